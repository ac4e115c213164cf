"""What a certificate shows of a ball bar survey."""
