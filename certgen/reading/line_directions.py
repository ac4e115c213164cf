"""The names of the lines of a Union Jack, a grid and a straightedge, and which way each runs."""

UNION_JACK_LINES = ("AH", "CG", "AC", "GH", "AG", "CH", "DE", "BF")
MIDDLE_NODES = {"AH": "I", "CG": "I", "AC": "B", "GH": "F", "AG": "D", "CH": "E", "DE": "I", "BF": "I"}
DIAGONALS = ("AH", "CG")
# A straightedge, from its end A to its end B.
SINGLE_LINE = "AB"
LETTERED_LINES = (*UNION_JACK_LINES, SINGLE_LINE)


def direction(line: str) -> str:
    """Whether a line of a Union Jack or a grid runs along the "length", the "width" or a "diagonal"."""
    if line in DIAGONALS:
        return "diagonal"
    return "length" if line in ("AC", "GH", "DE", SINGLE_LINE) or line.startswith("X") else "width"


def return_name(line: str) -> str:
    """A line that is named by its ends is named the other way round when it is walked back."""
    return line[::-1] if line in LETTERED_LINES else f"{line} return"
