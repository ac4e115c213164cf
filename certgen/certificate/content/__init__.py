"""What a certificate says, in whichever format."""
