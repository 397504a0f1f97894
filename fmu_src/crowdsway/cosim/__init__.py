"""Running a crowd against a bridge."""
