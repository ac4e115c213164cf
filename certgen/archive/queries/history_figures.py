"""An item's history as figures: its trend, and the change between two calibrations."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from certgen import kinds
from certgen.archive.queries.certificates import stored_results
from certgen.archive.queries.items import GAUGE, Result, headline
from certgen.archive.store.database import Archive
from certgen.archive.store.records import Record
from certgen.drawing.trend import trend
from certgen.errors import InputError
from certgen.wording.rounding import fine_unit


def comparable(results: Sequence[Result]) -> list[Result]:
    """The valid and imported results that are of the newest one's item, and give its headline."""
    valid = [each for each in results if each.ending is None and headline(each).value is not None]
    valid = [each for each in valid if each.item_id == valid[-1].item_id]
    # A visit that only read a gauge must not hide the surveys.
    valid = [each for each in valid if headline(each).name != GAUGE] or valid
    return [each for each in valid if headline(each).name == headline(valid[-1]).name]


def trend_figure(records: Sequence[Result], tolerance: float | None = None) -> Figure:
    """From ``history``: the headline result with its U, as found too, against the newest tolerance."""
    shown = comparable(records)
    if not shown:
        raise InputError("There is no valid certificate with a result to draw. Check the serial number.")
    points = [
        (
            headline(each).calibrated,
            result["value_um"] / 1e6,
            (result["expanded_uncertainty_um"] or 0) / 1e6,
            each.number if isinstance(each, Record) else each.status,
        )
        for each in shown
        for result in (*each.as_found[:1], each.results[0])
        if result["name"] == headline(each).name
    ]
    return trend(points, tolerance or headline(shown[-1]).tolerance, fine_unit(shown[-1].unit))


def latest_pair(records: Sequence[Result]) -> tuple[Record, Record] | None:
    """The last two certificates, if a wear map can be drawn between them."""
    shown = [each for each in comparable(records) if isinstance(each, Record)]
    has_maps = len(shown) > 1 and kinds.find(shown[-1].kind).wear_map and headline(shown[-1]).name != GAUGE
    return (shown[-2], shown[-1]) if has_maps else None


def wear_figure(archive: Archive, earlier: Record, later: Record) -> Figure:
    if (earlier.item_id, earlier.kind) != (later.item_id, later.kind):
        raise InputError(
            f"{earlier.number} and {later.number} are not the same calibration of the same item."
        )
    if not (wear_map := kinds.find(later.kind).wear_map):
        raise InputError(f"A {later.kind} job has no wear map. Draw its trend instead.")
    earlier, later = sorted((earlier, later), key=lambda record: record.calibrated)
    if GAUGE in (
        headline(later).name,
        headline(earlier).name,
        *(each["name"] for each in later.as_found[:1]),
    ):
        raise InputError(
            "A wear map needs a survey of the plate as it was left, and one as it was next found."
        )
    before, after = (stored_results(archive, record) for record in (earlier, later))
    # Wear ends where lapping starts.
    return wear_map(before, after["as_found"] or after, fine_unit(later.unit))
