"""Published and closed-form results, by subject."""
