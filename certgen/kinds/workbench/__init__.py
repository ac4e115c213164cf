"""What a kind offers the workbench, which knows no kind: its fields, its layouts and its pictures."""
