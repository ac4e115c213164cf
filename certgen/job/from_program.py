"""A job that a program gives as a mapping, as the job file that says the same."""

import re
from collections.abc import Iterator
from typing import Any

from certgen.errors import InputError
from certgen.job.quantities import units
from certgen.job.quantities.from_pint import Measured
from certgen.job.resolved import holder
from certgen.job.sections import JobSettings

_UNIT, _POSITION_UNIT, _FOUND_UNIT = "measurement.unit", "measurement.position_unit", "as_found.unit"
# The keys under which a job file has bare numbers, whose unit another key gives.
_NUMBERS = re.compile(
    r"(measurement|as_found)\.(readings|repeated_point|span_check\.(reading|before))\b"
    r"|characteristic\[\d+\]\.(points|feature)\b"
)
_COUNTS = ("line", "run", "step", "point", "gaps")

Slot = tuple[Any, str | int]


def spell_quantities(document: dict[str, Any], settings: type[JobSettings]) -> dict[str, str]:
    """Replace each `Measured` by text or, in a table, by a bare number in the job's unit.

    Where the job states no such unit, the first quantity gives it, so that readings keep their digits.
    Returns the keys of those units, each with the key that gave it.
    """
    inferred: dict[str, str] = {}
    bare: list[tuple[str, tuple[str, ...]]] = []
    # A survey as found follows [measurement], whichever comes first.
    for key, slots in sorted(_columns(document, ""), key=lambda column: column[0].startswith("as_found")):
        is_numbers = _NUMBERS.match(key) and _name(key) not in _COUNTS
        if is_numbers and any(type(within[at]) in (int, float) for within, at in slots):
            bare.append((key, _unit_keys(document, key, settings)))
        elif _NUMBERS.fullmatch(key) and any(isinstance(within[at], str) for within, at in slots):
            # A file's numbers are bare too, and may be positions.
            bare += [(key, _unit_keys(document, f"{key}.{name}", settings)) for name in "xz"]
        measured = [(within, at) for within, at in slots if isinstance(within[at], Measured)]
        if measured and is_numbers:
            _to_numbers(document, key, measured, _unit_keys(document, key, settings)[0], inferred)
        else:
            for within, at in measured:
                within[at] = within[at].as_typed()
    for key, unit_keys in bare:
        unit_key = next((each for each in unit_keys if _stated(document, each)), None)
        if unit_key in inferred:
            raise InputError(
                f"this has no unit, though {inferred[unit_key]} has one",
                key=key,
                remedy=f"State the unit of bare numbers and files in {unit_key}, or give quantities here too",
            )
    return inferred


def _columns(value: dict[str, Any] | list[Any], key: str) -> Iterator[tuple[str, list[Slot]]]:
    """Where each single value stands, by its key. A list's values share the list's key."""
    own: list[Slot] = []
    for at, each in value.items() if isinstance(value, dict) else enumerate(value):
        is_single = not isinstance(each, dict | list)
        if is_single and isinstance(at, int):
            own.append((value, at))
            continue
        inner = f"{key}[{at + 1}]" if isinstance(at, int) else f"{key}.{at}".lstrip(".")
        yield from [(inner, [(value, at)])] if is_single else _columns(each, inner)
    if own:
        yield key, own


def _name(key: str) -> str:
    return key.rpartition(".")[2].strip().casefold()


def _unit_keys(document: dict[str, Any], key: str, settings: type[JobSettings]) -> tuple[str, ...]:
    """The keys that may give the unit of the numbers under `key`. The first that the job has holds."""
    # A survey in steps has no positions, though it may have a line called X.
    if _name(key) in settings.position_columns and not _stated(document, "measurement.step"):
        return _POSITION_UNIT, _UNIT
    return (_FOUND_UNIT, _UNIT) if key.startswith("as_found") and settings.has_found_unit else (_UNIT,)


def _table_of(document: dict[str, Any], unit_key: str) -> dict[str, Any]:
    section = unit_key.partition(".")[0]
    if not isinstance(document.setdefault(section, {}), dict):
        raise InputError("this is no table of keys", key=section, remedy="Give a mapping")
    return holder(document, unit_key)[0]


def _stated(document: dict[str, Any], unit_key: str) -> Any:
    section, _, name = unit_key.partition(".")
    return document[section].get(name) if isinstance(document.get(section), dict) else None


def _to_numbers(
    document: dict[str, Any], key: str, slots: list[Slot], unit_key: str, inferred: dict[str, str]
) -> None:
    factors: dict[str, float] = {}
    for within, at in slots:
        symbol = within[at].unit.symbol
        if symbol not in factors:
            if not (symbol in units.LENGTHS or symbol in units.ANGLES):
                raise InputError(
                    f"{symbol or 'a pure number'} is the wrong dimension",
                    key=key,
                    remedy="Give a length or, for a level's or an autocollimator's readings, an angle",
                )
            if _stated(document, unit_key) is None:
                _table_of(document, unit_key)[_name(unit_key)], inferred[unit_key] = symbol, key
            stated = str(_stated(document, unit_key))
            factors[symbol] = _factor(symbol, stated, key, inferred.get(unit_key, unit_key))
        within[at] = within[at].converted(factors[symbol])


def _factor(symbol: str, stated: str, key: str, source: str) -> float:
    wanted = units.find_unit(stated)
    if wanted is None or wanted.is_angle != (symbol in units.ANGLES):
        raise InputError(
            f"{symbol} is the wrong dimension: it does not convert to {stated[:40]}, the unit of {source}",
            key=key,
            remedy="Give both as angles, or both as lengths",
        )
    return units.convert(1, symbol, wanted.symbol)
