"""Walking crowds on footbridges, as FMI co-simulation FMUs."""
