"""Documents made from an evaluation. Nothing here knows one kind of job from another."""
