"""What `import certgen` hands to a program: results with pint quantities, and the archive."""
