"""What the pictures of a plan and of a report share."""
