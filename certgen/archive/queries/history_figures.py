"""An item's history as figures: its trend, and the change between two calibrations."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from certgen import kinds
from certgen.archive.queries.certificates import stored_results
from certgen.archive.store.chain import fold
from certgen.archive.store.database import Archive
from certgen.archive.store.records import Record
from certgen.drawing.trend import trend
from certgen.errors import InputError

_GAUGE = "repeat-reading"


def comparable(records: Sequence[Record]) -> list[Record]:
    """The valid certificates that give the newest one's headline result, for an item of the same make."""
    valid = [record for record in records if record.ending is None and record.results]
    # A visit that only read a gauge must not hide the surveys.
    valid = [record for record in valid if _headline(record) != _GAUGE] or valid
    if not valid:
        return []
    newest = valid[-1]
    return [
        record for record in valid if _is_same_item(record, newest) and _headline(record) == _headline(newest)
    ]


def trend_figure(records: Sequence[Record]) -> Figure:
    """From ``history``: the headline result with its U, as found too, against the newest tolerance."""
    shown = comparable(records)
    if not shown:
        raise InputError("There is no valid certificate with a result to draw. Check the serial number.")
    points = [
        (
            each.calibrated,
            result["value_um"] / 1e6,
            (result["expanded_uncertainty_um"] or 0) / 1e6,
            each.number,
        )
        for each in shown
        for result in (*each.as_found[:1], each.results[0])
        if result["name"] == _headline(each)
    ]
    tolerance = shown[-1].results[0]["tolerance_um"]
    return trend(points, tolerance and tolerance / 1e6, shown[-1].unit)


def latest_pair(records: Sequence[Record]) -> tuple[Record, Record] | None:
    """The last two calibrations, if a wear map can be drawn between them."""
    shown = comparable(records)
    has_maps = len(shown) > 1 and kinds.find(shown[-1].kind).wear_map and _headline(shown[-1]) != _GAUGE
    return (shown[-2], shown[-1]) if has_maps else None


def wear_figure(archive: Archive, earlier: Record, later: Record) -> Figure:
    if not _is_same_item(earlier, later):
        raise InputError(
            f"{earlier.number} and {later.number} are not the same calibration of the same item."
        )
    if not (wear_map := kinds.find(later.kind).wear_map):
        raise InputError(f"A {later.kind} job has no wear map. Draw its trend instead.")
    earlier, later = sorted((earlier, later), key=lambda record: record.calibrated)
    if _GAUGE in (_headline(later), _headline(earlier), *(each["name"] for each in later.as_found[:1])):
        raise InputError(
            "A wear map needs a survey of the plate as it was left, and one as it was next found."
        )
    before, after = (stored_results(archive, record) for record in (earlier, later))
    # Wear ends where lapping starts.
    return wear_map(before, after["as_found"] or after, later.unit)


def _headline(record: Record) -> str:
    return str(record.results[0]["name"])


def _is_same_item(one: Record, other: Record) -> bool:
    makers = {fold(one.manufacturer), fold(other.manufacturer)} - {""}
    return one.kind == other.kind and fold(one.serial) == fold(other.serial) and len(makers) < 2
