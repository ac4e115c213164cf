"""From cells that may be runs to the runs that were measured."""
