"""Changing a job's sheet, so that no reading is ever lost."""
