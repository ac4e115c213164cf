"""Findings as a template sees them: text in the first language, which prints itself in both."""

import copy
import dataclasses
import html
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from typing import Any

from markupsafe import Markup, escape

from certgen.wording.phrases import (
    PLAIN,
    Distance,
    Length,
    Listed,
    Message,
    Number,
    Numeral,
    Paragraph,
    Phrase,
    Translator,
    Value,
)

# Not a variable of the page, since imported macros see none.
_VOICE: ContextVar[Translator] = ContextVar("translator", default=PLAIN)
_FINDINGS = (Message, Paragraph, Numeral, Length, Distance, Number, Listed)
_SECOND = re.compile(r"<small class=second .*?</small>", re.DOTALL)
_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")
# Noncharacters, which no job's text may hold, mark a symbol until the text around it has been escaped.
_OPEN, _CLOSE = "\ufffe", "\uffff"
PAGE, PAGES = "\x01", "\x02"


class _Symbol(str):
    """A quantity's symbol, which is set in italics."""


_SYMBOLS = {letter: _Symbol(letter) for letter in "UTuktxyz"}


class Said(str):
    """To a filter, a method or a comparison it is plain text in the first language."""

    _finding: Value

    def __new__(cls, finding: Value) -> "Said":
        said = super().__new__(cls, _VOICE.get().say(finding))
        said._finding = finding
        return said

    def __html__(self) -> Markup:
        if isinstance(self._finding, Numeral):  # as most cells are
            return Markup(html.escape(self))
        return _stacked(_versions(self._finding))


class PlainDay(date):
    """A date that prints as 2026-03-02 in every language."""


@contextmanager
def speaking(translator: Translator) -> Iterator[None]:
    token = _VOICE.set(translator)
    try:
        yield
    finally:
        _VOICE.reset(token)


def spoken(value: Any) -> Any:
    """A template's variable, with every finding in it turned into text."""
    if isinstance(value, _FINDINGS):
        return Said(value)
    if isinstance(value, Mapping):
        return {key: spoken(each) for key, each in value.items()}
    if type(value) in (list, tuple):
        return type(value)(map(spoken, value))
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        twin = copy.copy(value)
        for field in dataclasses.fields(value):
            object.__setattr__(twin, field.name, spoken(getattr(value, field.name)))
        return twin
    return value


def finalize(value: Any) -> Any:
    """What `{{ value }}` prints."""
    if type(value) is str:
        return _isolated(value)
    return Said(value) if isinstance(value, _FINDINGS) or type(value) is date else value


def gettext(english: str, /, **values: Any) -> Said:
    return _said(Phrase(english), values)


def ngettext(english: str, plural: str, count: int, /, **values: Any) -> Said:
    return _said(Phrase(english, plural), values | {"count": count})


def pgettext(context: str, english: str, /, **values: Any) -> Said:
    return _said(Phrase(english, context=context), values)


def paragraph(*sentences: Any) -> Said:
    """Sentences, or lists of them, that run on in each language. What is none or false is left out."""
    flat = [each for part in sentences for each in (part if isinstance(part, list | tuple) else [part])]
    return Said(Paragraph(*(_finding(each) for each in flat if each)))


def listed(items: Any, conjunction: Any = "and") -> Said:
    return Said(Listed([_finding(each) for each in items if each], conjunction))


def headed(heading: Any, text: Any) -> Markup:
    """A heading in bold that runs into its text. A user's own text stands once, after both headings."""
    headings, texts = _versions(_finding(heading)), _versions(_finding(text))
    first = next(iter(texts))
    line = Markup("<strong>{}</strong> {}")
    if len(texts) == 1:
        return line.format(in_line(heading), texts[first])
    return _stacked({code: line.format(headings.get(code, headings[first]), texts[code]) for code in texts})


def in_line(value: Any) -> Markup:
    """Both languages on one line, for a word or two that other text follows."""
    return _stacked(_versions(_finding(value)), "beside")


def first_language(value: Any) -> str:
    """Plain text, for an attribute, a title or wherever there is no room."""
    return _VOICE.get().say(_finding(value))


def margin_text(value: Any) -> Markup:
    """Plain text as the `content` of a page's margin, in which PAGE and PAGES count."""
    text = " ".join(first_language(value).split())
    quoted = re.sub(r'["\\<>]', lambda found: f"\\{ord(found[0]):06x} ", text)
    return Markup('"' + quoted.replace(PAGE, '" counter(page) "').replace(PAGES, '" counter(pages) "') + '"')


def _said(phrase: Phrase, values: Mapping[str, Any]) -> Said:
    return Said(Message(phrase, _SYMBOLS | {name: _finding(value) for name, value in values.items()}))


def _finding(value: Any) -> Any:
    if isinstance(value, Said):
        return value._finding
    if isinstance(value, Markup):
        return html.unescape(re.sub(r"<[^>]*>", "", _SECOND.sub("", str(value))))
    # An undefined variable raises its error here.
    return value if isinstance(value, (*_FINDINGS, str, int, date)) else str(value)


def _versions(finding: Value) -> dict[str, Markup]:
    versions = _VOICE.get().versions(_with_texts(finding, _marked))
    return {
        code: Markup(str(escape(text)).replace(_OPEN, "<i>").replace(_CLOSE, "</i>"))
        for code, text in versions.items()
    }


def _stacked(versions: Mapping[str, Markup], place: str = "second") -> Markup:
    # No quotes, so that a lab's template may still put the text into an attribute.
    (_, first), *others = versions.items()
    second = Markup(" <small class={} lang={}>{}{}</small>")
    stroke = "/\u00a0" if place == "beside" else ""
    return first + Markup().join(second.format(place, code, stroke, text) for code, text in others)


def _marked(text: str) -> str:
    return f"{_OPEN}{text}{_CLOSE}" if isinstance(text, _Symbol) else _isolated(text)


def _isolated(text: str) -> str:
    """Right-to-left text would otherwise reorder the numbers and punctuation beside it (Unicode UAX #9)."""
    if text.isascii() or not _RIGHT_TO_LEFT.search(text):
        return text
    return "\n".join(f"\u2068{line}\u2069" for line in text.split("\n"))


def _with_texts(finding: Any, change: Callable[[str], str]) -> Any:
    """The finding, with each symbol and each user's text in it changed."""
    match finding:
        case Message(phrase, values):
            return Message(phrase, {name: _with_texts(value, change) for name, value in values.items()})
        case Paragraph(sentences):
            return Paragraph(*(_with_texts(sentence, change) for sentence in sentences))
        case Listed(items, conjunction):
            return Listed([_with_texts(item, change) for item in items], conjunction)
        case str() if not isinstance(finding, Numeral):
            return change(finding)
    return finding
