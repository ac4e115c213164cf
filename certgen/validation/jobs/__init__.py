"""Whole jobs, from a file of readings to what the certificate prints, with results in closed form."""
