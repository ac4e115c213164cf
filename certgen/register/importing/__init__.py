"""Bringing in a list that another system exported, or that was kept by hand."""
