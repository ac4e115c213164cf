"""The ways in which people lay out a survey's lines, one in each file."""
