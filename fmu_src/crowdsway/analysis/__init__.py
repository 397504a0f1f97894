"""Questions answered by stepping a case through time: one run, the onset, synchrony."""
