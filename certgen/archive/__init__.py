"""Unchangeable records of what was issued: a hash chain of events, and the files that they name."""
