"""Where the user says the readings are, and the strict reader that follows it."""
