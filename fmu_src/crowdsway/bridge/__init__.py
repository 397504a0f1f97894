"""The modal bridge with its dampers, in NumPy alone. Travels inside the Python FMUs."""
