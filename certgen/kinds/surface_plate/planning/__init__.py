"""Laying out a survey before it is walked."""
