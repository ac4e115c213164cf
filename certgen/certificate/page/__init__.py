"""Filling in the templates of a printed page."""
