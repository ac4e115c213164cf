"""Files, quantities and tables as people save them, and the job's common sections."""
