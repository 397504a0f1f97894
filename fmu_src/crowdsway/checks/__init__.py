"""A guide's crowd or group on a structure, and a walker model's limit on it."""
