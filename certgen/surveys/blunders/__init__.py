"""Blunders that show in a line's own readings, whatever the lines lie on."""
