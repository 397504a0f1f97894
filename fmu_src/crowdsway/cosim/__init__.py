"""The two masters that step a crowd and a bridge together, and what they record."""
