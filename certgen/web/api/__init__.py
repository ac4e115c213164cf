"""`/api/v1`: the interface for the lab's other systems. It knows tokens, and no cookie."""
