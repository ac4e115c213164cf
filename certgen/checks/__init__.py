"""Checks of a result against what else is known. Nothing here changes a reading or a result."""
