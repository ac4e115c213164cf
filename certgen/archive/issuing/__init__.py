"""From an evaluation to a numbered record, and what may stand in the way."""
