"""The bridge as one structure: its walkway, resonances and response. It knows no guide or walker."""
