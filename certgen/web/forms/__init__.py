"""A job's keys as fields, and advice in the words of those fields."""
