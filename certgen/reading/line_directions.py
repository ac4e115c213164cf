"""The names of a survey's lines, and which way each runs."""

UNION_JACK_LINES = ("AH", "CG", "AC", "GH", "AG", "CH", "DE", "BF")
MIDDLE_NODES = {"AH": "I", "CG": "I", "AC": "B", "GH": "F", "AG": "D", "CH": "E", "DE": "I", "BF": "I"}
DIAGONALS = ("AH", "CG")
# A straightedge, from its end A to its end B.
SINGLE_LINE = "AB"


def direction(line: str) -> str:
    """Whether a line runs along the "length", the "width" or a "diagonal"."""
    if line in DIAGONALS:
        return "diagonal"
    return "length" if line in ("AC", "GH", "DE", SINGLE_LINE) or line.startswith("X") else "width"
