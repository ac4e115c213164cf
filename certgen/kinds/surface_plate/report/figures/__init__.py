"""A plate's pictures. Each is drawn in millimetres on the paper, without matplotlib's costly axes."""
