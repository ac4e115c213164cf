"""Quantities and dates as people type them. pint checks and converts them here, at the edge."""
