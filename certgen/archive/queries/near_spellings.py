"""Near spellings, so that a recall misses no certificate for the way in which a serial was typed.

These queries read a whole column, and never give a record that the exact query gives.
"""

import dataclasses
import re
import unicodedata
from collections.abc import Callable
from datetime import date
from difflib import SequenceMatcher
from functools import cache, lru_cache
from itertools import islice

from sqlalchemy import ColumnElement, select

from certgen.archive.queries.certificates import (
    OLDEST_FIRST,
    RECORDS,
    SEARCHED,
    Filters,
    between,
    conditions_of,
    records_of,
)
from certgen.archive.store.chain import fold, serial_key
from certgen.archive.store.database import Archive
from certgen.archive.store.records import Record
from certgen.archive.store.schema import certificates, equipment

MOST_NEAR_MATCHES = 50
# Letters that pass for digits, and Cyrillic and Greek capitals (folded) that pass for Latin ones.
_LOOK_ALIKES = str.maketrans("oilаверкмнстхоαβεζηικμνορτχ", "011abepkmhctx0abezh1kmn0ptx")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_ACCENT = re.compile("[\u0300-\u036f]")
_PART = re.compile(r"\d+|[^\W\d_]+")
_SHORTEST_WITH_A_TYPO = 6


@lru_cache(maxsize=256)
def _parts(text: str) -> tuple[str, ...]:
    """Runs of letters and of digits, without case or accents."""
    return tuple(_PART.findall(_ACCENT.sub("", unicodedata.normalize("NFKD", text)).casefold()))


@lru_cache(maxsize=256)
def _forms(parts: tuple[str, ...]) -> frozenset[str]:
    """With leading zeros, for an O that was typed as one, and without."""
    unpadded = (part.lstrip("0") or "0" for part in parts)
    return frozenset("".join(each).translate(_LOOK_ALIKES) for each in (parts, unpadded)) - {""}


def spellings(text: str) -> frozenset[str]:
    """Two texts that share one of these are alike."""
    return _forms(_parts(text))


def is_alike(one: str, other: str) -> bool:
    """The same but for case, spaces, punctuation, accents, leading zeros and look-alike characters."""
    return fold(one) == fold(other) or not spellings(one).isdisjoint(spellings(other))


def is_near(one: str, other: str) -> bool:
    """Alike, or one within the other as in "S/N EL-9". Another digit makes another serial: EL-90 is not."""
    return is_alike(one, other) or _holds(one, other) or _holds(other, one)


def _holds(longer: str, shorter: str) -> bool:
    parts, wanted = _parts(longer), _parts(shorter)
    # A word alone, or a digit or two, would be found in too many.
    if not any(part.isdigit() for part in wanted) or len("".join(wanted)) < 3:
        return False
    forms = _forms(wanted)
    return any(
        not forms.isdisjoint(_forms(parts[start : start + len(wanted)]))
        for start in range(len(parts) - len(wanted) + 1)
    )


def near_history(archive: Archive, serial: str) -> tuple[Record, ...]:
    query = RECORDS.where(certificates.c.serial.in_(_near_serials(archive, certificates.c.serial, serial)))
    return records_of(archive, query.order_by(*OLDEST_FIRST))


def near_trace(
    archive: Archive, serial: str, *, since: date | None = None, until: date | None = None
) -> tuple[Record, ...]:
    used = select(equipment.c.sequence).where(*between(equipment.c.calibrated, since, until))
    near = used.where(equipment.c.serial.in_(_near_serials(archive, equipment.c.serial, serial)))
    exact = used.where(equipment.c.serial == serial_key(serial))
    query = RECORDS.where(certificates.c.sequence.in_(near.except_(exact)))
    return records_of(archive, query.order_by(*OLDEST_FIRST))


def near_search(archive: Archive, filters: Filters) -> tuple[Record, ...]:
    """The newest that match only if ``search`` or ``serial`` is spelt another way."""
    words, serial = fold(filters.search).split(), serial_key(filters.serial)
    if not (words or serial):
        return ()
    conditions = conditions_of(dataclasses.replace(filters, search=None, serial=None))
    if serial:
        serials = [serial, *_near_serials(archive, certificates.c.serial, serial)]
        conditions.append(certificates.c.serial.in_(serials))
    columns = RECORDS.with_only_columns(
        certificates.c.sequence, certificates.c.serial, SEARCHED.label("search")
    )
    with archive.reading() as connection:
        rows = connection.execute(columns.where(*conditions).order_by(certificates.c.sequence.desc())).all()
    tests = [_nearly_in(word) for word in words]
    found = (
        row.sequence
        for row in rows
        if not (serial in ("", row.serial) and all(word in row.search for word in words))
        and all(any(map(test, row.search.split("\n"))) for test in tests)
    )
    query = RECORDS.where(certificates.c.sequence.in_(list(islice(found, MOST_NEAR_MATCHES))))
    return records_of(archive, query.order_by(certificates.c.sequence.desc()))


def _nearly_in(word: str) -> Callable[[str], bool]:
    """A test of whether a field holds the word, in any spelling or with one slip of the finger."""
    forms = _forms(_parts(word)) | _forms(_parts(word.translate(_UMLAUTS)))
    may_have_a_typo = word.isalpha() and len(word) >= _SHORTEST_WITH_A_TYPO

    @cache
    def test(field: str) -> bool:
        parts = _parts(field)
        spellings = _forms(parts) | _forms(_parts(field.translate(_UMLAUTS)))
        if word in field or any(form in spelling for form in forms for spelling in spellings):
            return True
        return may_have_a_typo and any(SequenceMatcher(None, word, part).ratio() >= 0.83 for part in parts)

    return test


def _near_serials(archive: Archive, column: ColumnElement[str], serial: str) -> list[str]:
    with archive.reading() as connection:
        held = connection.scalars(select(column).distinct()).all()
    key = serial_key(serial)
    return [each for each in held if each != key and is_near(each, key)]
