"""Lines measured step by step: their readings, runs and blunders, for plates and straightedges."""
