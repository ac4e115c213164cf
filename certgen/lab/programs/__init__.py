"""What the lab does for its other systems: their orders, their evaluations and the lists they follow."""
