"""Copies of records that leave the archive."""
