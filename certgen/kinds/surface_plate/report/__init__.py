"""What a certificate shows of a plate: text, tables and figures."""
