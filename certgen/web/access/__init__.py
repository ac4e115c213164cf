"""Signing in, permissions, review, and the pages about people. None of it acts until there is an account."""
