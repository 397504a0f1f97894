"""The bridge as one structure: its walkway, resonances and response."""
