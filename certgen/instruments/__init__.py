"""Readings straight from an instrument on a serial line. No driver has met real hardware."""
