"""Taking the crowd to another solver: live coupling and exported loads."""
