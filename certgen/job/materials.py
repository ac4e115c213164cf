"""What an item is made of, from the words that people use for it."""

import re

GRANITE, CAST_IRON, STEEL = "granite", "cast iron", "steel"
_WORDS = {
    GRANITE: r"granit|diabas|gabbro|hartgestein",
    CAST_IRON: r"\biron\b|gusseisen|grauguss|\bfonte\b|\bhierro\b|fundición",
    STEEL: r"\bsteel\b|stahl|\bacier\b|\bacero\b",
}
# The most that each expands, per kelvin: granites range from 2 to 8 × 10⁻⁶, and irons from 10 to 12.
EXPANSIONS = {GRANITE: 8e-6, CAST_IRON: 12e-6, STEEL: 12e-6}


def material_named(text: str | None) -> str | None:
    """None unless the text names exactly one known material."""
    found = [name for name, words in _WORDS.items() if re.search(words, text or "", re.IGNORECASE)]
    return found[0] if len(found) == 1 else None
