"""The lab's customers, items and instruments, with their past."""
