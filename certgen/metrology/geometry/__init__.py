"""Reference planes and lines: arrays in, arrays out."""
