"""Finding the line that people walk on, or asking for it."""
