"""A plate's mathematics: arrays in, arrays out."""
