"""From a loaded plate to its results, findings and verdict."""
