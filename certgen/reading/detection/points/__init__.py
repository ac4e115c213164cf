"""Tables with a row for each point, and matrices of heights."""
