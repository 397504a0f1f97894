"""What a check or an assessment finds, as it is stored."""
