"""A job's file: its keys, its quantities and the files that it names."""
