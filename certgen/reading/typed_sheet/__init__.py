"""A survey as it is being typed: a readings file that may still have empty cells, and its record."""
