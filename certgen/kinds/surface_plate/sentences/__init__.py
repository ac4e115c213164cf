"""All that is said of a plate, as phrases. Its figures, report and plan keep their own."""
