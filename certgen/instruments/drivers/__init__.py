"""One module for each way in which instruments speak."""
