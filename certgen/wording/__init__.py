"""Findings as data, the catalogue of warnings, and the one place where they become words."""
