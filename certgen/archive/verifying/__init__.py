"""Whether records are whole, and still give their results."""
