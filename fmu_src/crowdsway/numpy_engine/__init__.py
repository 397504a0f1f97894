"""What the crowd and the bridge share in the NumPy engine. Travels inside the Python FMUs."""
