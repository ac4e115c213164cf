"""A plate's pictures, each drawn in millimetres on the paper."""
