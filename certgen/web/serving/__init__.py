"""The server round the workbench: where it listens, and the processes that do its heavy work."""
