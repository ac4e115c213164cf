"""An item's description is the user's text. The one that the workbench fills in must suit the certificate."""

import re
from collections.abc import Mapping

from certgen.wording.phrases import Phrase
from certgen.wording.translations import supplied_codes, translator_for

KEY = "item.description"
LANGUAGE_KEYS = ("certificate.language", "lab.language")


def described(usual: Phrase, texts: Mapping[str, str], before: Mapping[str, str]) -> dict[str, str]:
    """The change that words it for the job's `texts`, unless it is other than was filled in `before`."""
    if texts.get(KEY, "") not in ("", usual.english, _worded(usual, before)):
        return {}
    return {KEY: _worded(usual, texts)}


def _worded(usual: Phrase, texts: Mapping[str, str]) -> str:
    """In the certificate's first language, if that is a supplied one."""
    codes = re.findall(r"[a-z]+", " ".join(texts.get(key, "") for key in LANGUAGE_KEYS).lower())[:1]
    return translator_for([code for code in codes if code in supplied_codes()], {}, KEY).say(usual())
