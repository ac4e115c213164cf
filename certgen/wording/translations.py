"""Finds a job's languages among the supplied catalogues and the lab's own."""

from collections.abc import Mapping, Sequence

from certgen.errors import InputError, nearest
from certgen.wording import american
from certgen.wording.gettext_language import SUFFIX, supplied_catalogues, translated
from certgen.wording.language import ENGLISH, Language
from certgen.wording.phrases import Translator


def supplied_codes() -> list[str]:
    return [ENGLISH.code, american.CODE, *supplied_catalogues()]


def translator_for(typed: Sequence[str], lab_catalogues: Mapping[str, str], key: str) -> Translator:
    """`lab_catalogues` are the texts of the lab's files by name, and `key` is where the job asked."""
    own = {name.casefold().removesuffix(SUFFIX): (name, text) for name, text in lab_catalogues.items()}
    for code, (name, _) in own.items():
        if not (len(code) == 2 and code.isascii() and code.isalpha()):
            raise InputError(
                "would not be used",
                file=name,
                key="lab.languages",
                remedy="Name it by its language's two-letter code, as in de.po",
            )
    codes = [code.casefold().replace("_", "-") for code in typed] or [ENGLISH.code]
    if len({code.partition("-")[0] for code in codes}) < len(codes):
        raise InputError("a language is named twice", key=key, remedy="Name it once, or name two languages")
    return Translator(tuple(_language(code, own, key) for code in codes))


def _language(code: str, own: Mapping[str, tuple[str, str]], key: str) -> Language:
    if code == american.CODE.casefold():
        return american.American(_language(ENGLISH.code, own, key))
    if code == ENGLISH.code and code not in own:
        return ENGLISH
    known = list(dict.fromkeys([*supplied_codes(), *own]))
    if code not in known:
        close = nearest(code[:2], known)
        choices = f"The languages are {', '.join(known)}; a lab can add others"
        raise InputError(
            f"{code[:40]!r} is no known language",
            key=key,
            remedy=f'Did you mean "{close}"? {choices}' if close else choices,
        )
    return translated(code, own.get(code))
