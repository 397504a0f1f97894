"""From the checks' limits to one verdict and one occupancy."""
