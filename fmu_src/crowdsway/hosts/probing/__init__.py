"""Measuring a host from the displacement history of its run with the probe."""
