"""The mathematics and the rules that all kinds share."""
