"""Vertical vibration: the guides' crowds and groups, a simulated crowd, and the remedy."""
