"""The runs in time that test a verdict or inform it, and where they are done and kept."""
