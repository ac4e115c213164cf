"""A plate's job file, read and checked."""
