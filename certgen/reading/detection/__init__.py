"""Working out how a table is laid out, where the job does not say."""
