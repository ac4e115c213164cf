"""Tolerances, decision rules and their wording."""
