"""Results as CSV, in which no text is taken for a formula."""

import csv
import io
from collections.abc import Sequence

from certgen.archive.queries.items import GAUGE, Result
from certgen.archive.store.records import Record

_KEYS = (
    *("number", "status", "customer", "site", "asset", "serial", "item", "manufacturer", "model", "size"),
    *("calibrated", "due", "decision", "as_found_decision", "reference", "technician", "item_id"),
    "origin",
)
_NUMBERS = (
    "result",
    "value_um",
    "expanded_uncertainty_um",
    "tolerance_um",
    "as_found_um",
    "repeat_reading_um",
)


def as_csv(results: Sequence[Result]) -> str:
    """A row each. The lab's own fields come last, under their names."""
    fields = list(dict.fromkeys(name for result in results for name in result.fields))
    stream = io.StringIO()
    writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(map(_inert, (*_KEYS, "grade", "doubts", *_NUMBERS, *fields)))
    for result in results:
        first = result.results[0] if result.results else {}
        found = next(
            (each for each in result.as_found if each["name"] == first.get("name", each["name"])), {}
        )
        gauge = next((each for each in result.results if each["name"] == GAUGE), {})
        row = (
            *(getattr(result, key) for key in _KEYS),
            result.grade if isinstance(result, Record) else None,
            ", ".join(result.doubts),
            *(first.get(key) for key in ("name", "value_um", "expanded_uncertainty_um", "tolerance_um")),
            found.get("value_um"),
            gauge.get("value_um"),
            *(result.fields.get(name) for name in fields),
        )
        writer.writerow(map(_inert, row))
    return stream.getvalue()


def _inert(cell: object) -> object:
    """A spreadsheet runs text that starts with one of these signs, even in quotes (OWASP, CSV injection)."""
    if isinstance(cell, int | float):
        return cell
    text = " ".join(str(cell or "").split())
    return f"'{text}" if text[:1] in tuple("=+-@＝＋－＠") else text
