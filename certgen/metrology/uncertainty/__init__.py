"""Budgets, Monte Carlo simulation and rounding."""
