"""A ball bar's mathematics: arrays in, arrays out."""
