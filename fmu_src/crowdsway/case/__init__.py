"""Case files: validated, frozen descriptions of a bridge, a crowd and a run."""
