"""Form, orientation and position deviations, from the fewest points that define them."""
