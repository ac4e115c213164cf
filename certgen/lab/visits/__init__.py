"""One customer's jobs of one occasion, and what that customer receives."""
