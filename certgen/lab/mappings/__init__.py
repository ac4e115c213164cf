"""Pointing at the readings in a dropped file, and the mappings that the lab has saved."""
