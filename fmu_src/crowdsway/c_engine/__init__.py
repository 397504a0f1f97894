"""The C engine: its sources, and the driver that compiles them."""
