"""Work away from the office: laptops, and the packages that travel between them and the office."""
