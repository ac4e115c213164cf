"""From a job's tables to its readings, with every number accounted for."""
