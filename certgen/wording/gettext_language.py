"""A language from gettext catalogues, with Babel's customs for numbers, dates and lists."""

import gettext
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, lru_cache
from importlib import resources
from io import StringIO
from string import Formatter

from babel import Locale, UnknownLocaleError
from babel.dates import format_date
from babel.lists import format_list
from babel.messages.catalog import Catalog, Message
from babel.messages.pofile import PoFileError, read_po
from babel.numbers import get_decimal_symbol

from certgen.errors import InputError
from certgen.wording.language import ENGLISH, Language, Wording

SUFFIX = ".po"

MAXIMUM_CHARACTERS = 2_000_000
# Counts that take every plural form of any language.
_TRIED_COUNTS = (*range(200), 1_000_000)

_compiled = lru_cache(maxsize=16)(gettext.c2py)

Identity = tuple[str | None, str]


@dataclass(frozen=True)
class _Translation:
    forms: tuple[str, ...]
    plural_rule: str


class Translated(Language):
    """A phrase that no catalogue holds is said in English."""

    def __init__(self, code: str, locale: Locale | None, found: Mapping[Identity, _Translation]) -> None:
        self.code, self._locale, self._found = code, locale, found
        self.decimal_mark = get_decimal_symbol(locale) if locale else ENGLISH.decimal_mark
        every = {identity(message) for message in reference_catalogue() if message.id}
        self.untranslated = 0 if code == ENGLISH.code else len(every - found.keys())
        self.unused = tuple(english for context, english in found if (context, english) not in every)

    def pattern(self, phrase: Wording, count: int | None) -> str:
        translation = self._found.get((phrase.context, phrase.english))
        if translation is None:
            return super().pattern(phrase, count)
        has_forms = count is not None and len(translation.forms) > 1
        return translation.forms[_compiled(translation.plural_rule)(abs(count or 0)) if has_forms else 0]

    def day(self, day: date) -> str:
        return format_date(day, "long", self._locale) if self._locale else super().day(day)

    def listed(self, items: Sequence[str], conjunction: str) -> str:
        if not self._locale:
            return super().listed(items, conjunction)
        return format_list(items, "or" if conjunction == "or" else "standard", self._locale)


def identity(message: Message) -> Identity:
    return message.context, message.id if isinstance(message.id, str) else message.id[0]


def places(pattern: str) -> set[str]:
    """Each place as it is written. ValueError if a brace is unmatched."""
    return {
        "".join(("{", name, f"!{conversion}" if conversion else "", f":{form}" if form else "", "}"))
        for _, name, form, conversion in Formatter().parse(pattern)
        if name is not None
    }


@lru_cache(maxsize=8)
def supplied_catalogue(code: str) -> Catalog:
    return _parsed(f"{code}.po", supplied_catalogues()[code].decode())


def reference_catalogue() -> Catalog:
    """Any supplied catalogue lists every phrase."""
    return supplied_catalogue(next(iter(supplied_catalogues())))


@lru_cache(maxsize=8)
def translated(code: str, own: tuple[str, str] | None) -> Translated:
    """The lab's `own` file, as name and text, goes over the supplied one."""
    layers = [(f"{code}.po", supplied_catalogue(code))] if code in supplied_catalogues() else []
    if own:
        layers.append((own[0], _parsed(*own)))
    found = {key: value for name, layer in layers for key, value in _translations(name, layer).items()}
    name, top = layers[-1]
    return Translated(code, _locale(code, str(top.locale_identifier or code), name), found)


def _locale(code: str, declared: str, name: str) -> Locale | None:
    """A file's Language header can name a region, as es_MX does, whose customs then hold."""
    if declared == code == ENGLISH.code:
        return None
    try:
        locale = Locale.parse(declared.replace("-", "_"))
    except (UnknownLocaleError, ValueError):
        locale = None
    if locale is None or locale.language != code:
        raise InputError(
            f"is named for the language {code!r}, but no such language is known as {declared[:40]!r}",
            file=name,
            remedy="Give the file and its Language header the same ISO 639-1 code",
        )
    return locale


def _parsed(name: str, text: str) -> Catalog:
    if len(text) > MAXIMUM_CHARACTERS:
        raise InputError(
            f"is longer than the limit of {MAXIMUM_CHARACTERS:,} characters",
            file=name,
            remedy="Check that it is the right file",
        )
    remedy = 'Write each entry as msgid "English" and msgstr "translation", in straight quotes'
    for number, line in enumerate(text.splitlines(), 1):
        # Babel would drop the first and last character of a line whose quotes are curly or missing.
        quoted = line.strip() if line.lstrip().startswith('"') else line.strip().partition(" ")[2].strip()
        is_quoted = len(quoted) > 1 and quoted[0] == quoted[-1] == '"'
        if line.strip() and not line.lstrip().startswith("#") and not is_quoted:
            cause = f"{line.strip()[:80]!r} is not a line of a catalogue"
            raise InputError(cause, file=name, place=f"line {number}", remedy=remedy)
    try:
        return read_po(StringIO(text, newline=None), abort_invalid=True)
    except PoFileError as error:
        place = f"line {error.lineno + 1}"
        raise InputError("is not a gettext catalogue", file=name, place=place, remedy=remedy) from error
    except (ValueError, LookupError) as error:
        raise InputError(f"has a faulty header ({error})", file=name, remedy="Correct it") from error


def _translations(name: str, catalogue: Catalog) -> dict[Identity, _Translation]:
    """As in gettext, an entry that is empty or marked fuzzy is not used."""
    try:
        needed = 1 + max(map(_compiled(catalogue.plural_expr), _TRIED_COUNTS))
    except (ValueError, ArithmeticError) as error:
        raise InputError("has a faulty Plural-Forms header", file=name, remedy="Correct it") from error
    found = {}
    for message in catalogue:
        forms = (message.string,) if isinstance(message.string, str) else tuple(message.string or ())
        if message.id and any(forms) and not message.fuzzy:
            if message.pluralizable and (len(forms) < needed or not all(forms)):
                raise _fault(name, message, f"needs {needed} plural forms", "Give them all")
            _check_places(name, message, forms)
            found[identity(message)] = _Translation(forms, catalogue.plural_expr)
    return found


def _check_places(name: str, message: Message, forms: Sequence[str]) -> None:
    """A translation must show every value, but for a count that its plural form already tells."""
    originals = (message.id,) if isinstance(message.id, str) else message.id
    try:
        allowed = set().union(*map(places, originals))
        optional = {"{count}"} if message.pluralizable else set()
        required = set.intersection(*map(places, originals)) - optional
        is_sound = all(required <= places(form) <= allowed | optional for form in forms)
    except ValueError:
        raise _fault(name, message, "has an unmatched brace", "Correct it") from None
    if not is_sound:
        remedy = f"Keep {', '.join(sorted(allowed))} as they are" if allowed else "Remove the braces"
        raise _fault(name, message, "does not have the places in braces that the English has", remedy)


def _fault(name: str, message: Message, cause: str, remedy: str) -> InputError:
    cause = f"the translation of {identity(message)[1][:80]!r} {cause}"
    return InputError(cause, file=name, place=f"line {message.lineno}", remedy=remedy)


@cache
def supplied_catalogues() -> dict[str, bytes]:
    folder = resources.files("certgen.wording") / "languages"
    paths = sorted((path for path in folder.iterdir() if path.name.endswith(SUFFIX)), key=str)
    return {path.name.removesuffix(SUFFIX): path.read_bytes() for path in paths}
