"""Finding what was issued."""
