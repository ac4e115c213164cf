"""A plate in the workbench: its fields, its patterns and its pictures."""
