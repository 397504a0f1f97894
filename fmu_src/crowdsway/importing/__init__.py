"""From FE exports to a case."""
