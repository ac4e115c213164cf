"""The database, and the hash chain of events in it."""
