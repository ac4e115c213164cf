"""Text as it is pasted from a mail or a web page, without what cannot be seen in it."""

import re
import unicodedata

_LINE_ENDS = re.compile("\r\n?|[\u2028\u2029]")
# Soft hyphen, grapheme joiner, fillers, zero-width space, word joiner and its like, and byte order mark.
_INVISIBLE = re.compile("[\u00ad\u034f\u115f\u1160\u180e\u200b\u2060-\u2064\u2800\u3164\ufeff\uffa0]")
# Windows and mail programs put these round what is copied. An override, which can garble text, is refused.
_WRAPPING = re.compile("[\u202a-\u202c\u2066-\u2069]")
# Joiners and marks of direction shape scripts such as Persian and Hindi, and do nothing in Latin.
_SHAPING = re.compile("[\u200c-\u200f\u061c]")
_SHAPED_SCRIPT = re.compile("[\u0590-\u061b\u061d-\u18af\ufb1d-\ufefc]")


def normalised(text: str) -> str:
    """So that two texts which look the same are the same, and one that looks empty is empty."""
    text = _WRAPPING.sub("", _INVISIBLE.sub("", _LINE_ENDS.sub("\n", text)))
    if not _SHAPED_SCRIPT.search(text):
        text = _SHAPING.sub("", text)
    return unicodedata.normalize("NFC", text.strip())
