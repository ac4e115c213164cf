"""Flatness of a surface plate."""
