"""What would make a failing bridge pass: more damping, tuned dampers, or dashpots."""
