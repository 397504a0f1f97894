"""The modal bridge with its tuned dampers, in NumPy alone. Travels inside the Python FMUs."""
