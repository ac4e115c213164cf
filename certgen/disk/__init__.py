"""Writing to the disk safely, on any system."""
