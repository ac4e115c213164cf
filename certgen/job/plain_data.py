"""A program's data, or JSON's, as the plain tables, lists and values that a TOML file could hold."""

import datetime
import json
import math
import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
from pint.facets.plain import PlainQuantity, PlainUnit

from certgen.errors import InputError
from certgen.job.pandas_indexes import check_indexes
from certgen.job.quantities.from_pint import Measured, Spelling, spelling_of

MAXIMUM_NESTING = 20
MAXIMUM_VALUES = 3_000_000
_LARGEST_INTEGER = 10**30
_NO_GAPS = (
    "Give only the values that were read. Drop the empty cells that end a short column, and list a step "
    "that was not read under gaps"
)


def parse_json(text: str | bytes) -> Any:
    """Stricter than `json.loads`, which keeps the last of two equal keys without a word."""
    try:
        return json.loads(text, object_pairs_hook=_each_key_once)
    except json.JSONDecodeError as error:
        raise InputError(
            f"this is not valid JSON ({error.msg.removesuffix(' at').lower()})",
            place=f"line {error.lineno}, column {error.colno}",
            remedy='Put keys and text in straight double quotes ("), and leave out comments and last commas',
        ) from None
    except RecursionError:
        raise _too_deep() from None
    except InputError:
        raise
    except ValueError:
        raise InputError(
            "this is not JSON in UTF-8, or one of its numbers is far too long", remedy="Check how it was made"
        ) from None


def _each_key_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        raise _twice((name for name, _ in pairs), "")
    return table


def _twice(names: Iterable[Any], key: str) -> InputError:
    ((name, _),) = Counter(names).most_common(1)
    return InputError(
        f"the key {repr(name)[:80]} is given twice",
        key=key or None,
        remedy='Give each key once. Give several runs of a line as [{"line": "AH", "values": [...]}, ...]',
    )


def _too_deep(key: str | None = None) -> InputError:
    return InputError(
        f"nests deeper than the limit of {MAXIMUM_NESTING} levels", key=key, remedy="Check its brackets"
    )


def plain_document(given: Any) -> dict[str, Any]:
    """A copy, without the keys that are None. Each number of a pint quantity becomes a `Measured`."""
    if not isinstance(given, Mapping):
        raise InputError(
            "this is no table of keys", remedy='Give one, as in {"kind": "surface-plate", "measurement": ...}'
        )
    return _Copier().table(given.items(), "", 0)


class _Copier:
    def __init__(self) -> None:
        self.count = 0

    def table(self, pairs: Iterable[tuple[Any, Any]], key: str, depth: int) -> dict[str, Any]:
        table, pairs = {}, list(pairs)
        for name, value in pairs:
            if not isinstance(name, str):
                raise InputError(
                    f"the key {repr(name)[:40]} is not text", key=key or None, remedy="Give each key a name"
                )
            name = _text(name, key)
            if value is not None:
                table[name] = self.copy(value, f"{key}.{name[:80]}" if key else name[:80], depth + 1)
        check_indexes(dict(pairs), key)
        return table

    def copy(self, value: Any, key: str, depth: int, unit: Spelling | None = None) -> Any:
        """`unit` is that of the quantity whose magnitude `value` is."""
        self._count(key)
        if depth > MAXIMUM_NESTING:
            raise _too_deep(key)
        if isinstance(value, bool | str) and not unit:
            return _text(value, key) if isinstance(value, str) else value
        if isinstance(value, PlainQuantity):
            return self.copy(value.magnitude, key, depth + 1, spelling_of(value.units))
        if isinstance(value, np.ndarray | np.generic):
            self._count(key, ahead=value.size)
            return self.copy(_from_numpy(value, key), key, depth, unit)
        if isinstance(value, float | int | Real | Decimal) and not isinstance(value, bool):
            return Measured(_number(value, key), unit) if unit else _number(value, key)
        if isinstance(value, Mapping):
            return self.table(value.items(), key, depth)
        if isinstance(value, Sequence) and not isinstance(value, str | bytes | bytearray):
            return [self.copy(each, f"{key}[{at}]", depth + 1, unit) for at, each in enumerate(value, 1)]
        # Data frames and their columns are known by what they can do, so that pandas need not be installed.
        if hasattr(value, "columns"):
            if len(set(value.columns)) < len(value.columns):
                raise _twice(value.columns, key)
            return self.table(((name, value[name]) for name in value.columns), key, depth)
        if hasattr(value, "to_list"):
            is_numpy = isinstance(getattr(value, "dtype", None), np.dtype)
            return self.copy(np.asarray(value) if is_numpy else value.to_list(), key, depth + 1, unit)
        return _other(value, key)

    def _count(self, key: str, ahead: int = 0) -> None:
        self.count += 1
        if self.count + ahead > MAXIMUM_VALUES:
            raise InputError(
                f"the job passes the limit of {MAXIMUM_VALUES:,} values", key=key, remedy="Give fewer"
            )


def _from_numpy(array: Any, key: str) -> Any:
    if hasattr(array, "unit") or hasattr(array, "units"):
        raise InputError(
            "this array has a unit that is not pint's",
            key=key,
            remedy="Give a pint quantity, or plain numbers",
        )
    if array.dtype.names:
        return {name: array[name] for name in array.dtype.names}
    if array.dtype.kind == "M":
        return array.astype("datetime64[D]").tolist()
    if array.dtype.kind == "m":
        raise InputError("this is a span of time", key=key, remedy='Give text, such as "12 months"')
    if array.dtype.kind == "f" and array.dtype != np.float64:
        # As printed: widened, a single-precision 0.1 would claim the digits 0.10000000149.
        array = array.astype(str).astype(float)
    return array.tolist()


def _number(value: Any, key: str) -> int | float:
    if isinstance(value, int | Integral):
        if abs(int(value)) > _LARGEST_INTEGER:
            raise InputError("the number is out of range", key=key, remedy="Check it, or give it as text")
        return int(value)
    if not math.isfinite(value):
        raise InputError(f"{value} is not a finite number", key=key, remedy=_NO_GAPS)
    return float(value)


def _text(text: str, key: str) -> str:
    try:
        return text.encode().decode()
    except UnicodeEncodeError:
        raise InputError(
            "the text holds half of a character", key=key or None, remedy="Check its encoding"
        ) from None


def _other(value: Any, key: str) -> Any:
    if isinstance(value, PlainUnit):
        return spelling_of(value).exact
    if isinstance(value, os.PathLike):
        return _text(os.fsdecode(value), key)
    # pandas' missing date is a date that differs from itself.
    if isinstance(value, datetime.date) and value == value:
        return datetime.date(value.year, value.month, value.day)
    if value is None or repr(value) in ("<NA>", "NaT"):
        raise InputError("this value is missing", key=key, remedy=_NO_GAPS)
    raise InputError(
        f"{repr(value)[:40]} is a {type(value).__name__}, which a job cannot hold",
        key=key,
        remedy="Give text, a number, a date, a list, an array, a mapping or a pint quantity",
    )
