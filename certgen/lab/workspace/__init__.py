"""The folders that hold jobs in progress and the lab's own details."""
