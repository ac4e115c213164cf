"""What an instrument's scale error means for the certificates since its last good calibration."""

import tomllib
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

import tomli_w

from certgen import kinds
from certgen.archive.queries.certificates import stored_bundle, stored_resolved, trace
from certgen.archive.queries.instruments import calibrations_of
from certgen.archive.queries.near_spellings import near_trace
from certgen.archive.store.database import Archive
from certgen.archive.store.records import Record, describe_result
from certgen.archive.store.register_entries import RegisterEntry
from certgen.archive.store.register_view import RegisterView
from certgen.errors import InputError
from certgen.job.quantities.dates import parse_date
from certgen.register.instruments import find_instrument, reads_slopes
from certgen.register.keys import scale_error
from certgen.wording.rounding import UNIT_SIZES

MOST_CERTIFICATES = 500

Results = dict[str, Any]


@dataclass(frozen=True)
class Again:
    """A certificate, and its job's results with the error corrected. `obstacle` says why there are none."""

    record: Record
    results: Results | None
    obstacle: str = ""
    is_near_spelling: bool = False

    @property
    def decisions(self) -> tuple[str | None, str | None]:
        """As left, and as found."""
        if not self.results:
            return None, None
        return self.results["decision"], (self.results["as_found"] or self.results)["decision"]

    @property
    def changes(self) -> bool | None:
        if not self.results:
            return None
        pairs = zip(self.record.results, self.results["results"], strict=False)
        is_other = any(old["decision"] != new["decision"] for old, new in pairs)
        return is_other or self.decisions != (self.record.decision, self.record.as_found_decision)

    @property
    def as_printed(self) -> tuple[str, str]:
        """The first result as it was issued, and as it is with the correction."""
        record = self.record
        issued = describe_result(record, record.results[0]) if record.results else ""
        if not (self.results and self.results["results"]):
            return issued, ""
        value = self.results["results"][0]["value_um"] / 1e6 / UNIT_SIZES[record.unit]
        return issued, f"{value:.3g} {record.unit}"

    @property
    def finding(self) -> str:
        left, found = self.decisions
        words = self.obstacle or (f"Stays {left}." if left else "It states no verdict.")
        if self.changes:
            words = f"CHANGES: {self.record.decision} would be {left}."
            if self.record.as_found:
                words += f" As found, {self.record.as_found_decision} would be {found}."
        return f"{words} Its serial is only a near spelling." if self.is_near_spelling else words

    def to_dict(self) -> dict[str, Any]:
        keys = ("number", "status", "customer", "serial", "calibrated", "decision", "as_found_decision")
        first = self.results["results"][0] if self.results and self.results["results"] else {}
        return {key: each for key, each in self.record.to_dict().items() if key in keys} | {
            "value_um": self.record.results[0]["value_um"] if self.record.results else None,
            "corrected_value_um": first.get("value_um"),
            "corrected_decision": self.decisions[0],
            "corrected_as_found_decision": self.decisions[1],
            "changes": self.changes,
            "obstacle": self.obstacle or None,
            "near_spelling": self.is_near_spelling,
        }


@dataclass(frozen=True)
class Recall:
    """`since` is None where no good calibration with a date is on record, so that all are looked at."""

    instrument: RegisterEntry
    error: float
    since: date | None
    until: date | None
    certificates: list[Again]

    @property
    def summary(self) -> str:
        changes = [each.changes for each in self.certificates]
        unknown = f" Not evaluated again: {changes.count(None)}." if None in changes else ""
        return (
            f"Valid certificates that relied on {self.instrument.title} from {self.since or 'the start'} to "
            f"{self.until or 'today'}: {len(changes)}. Verdicts that a scale error of "
            f"{100 * self.error:+g} % would change: {changes.count(True)}.{unknown}"
        )


def evaluated_with(files: Mapping[str, bytes], correction: float) -> Results:
    """A stored job's results, with this scale correction in place of the one that it had."""
    document = tomllib.loads(files["job.toml"].decode())
    for table in ("measurement", "as_found"):
        if table in document:
            document[table]["scale_correction"] = correction
    job = kinds.load_bundle({**files, "job.toml": tomli_w.dumps(document).encode()})
    return kinds.evaluate(job).to_dict()


def recall(
    archive: Archive,
    serial: str,
    error: str = "",
    *,
    since: date | None = None,
    until: date | None = None,
    evaluate: Callable[[Mapping[str, bytes], float], Results] = evaluated_with,
    progress: Callable[[int, int], None] | None = None,
) -> Recall:
    """`error` is that of the raw readings, as in "+3 %". Without it, the last one on record is taken."""
    with archive.reading() as connection:
        view = RegisterView(connection)
        instrument = find_instrument(view, serial)
        calibrations = calibrations_of(view, instrument)
        serials = list(dict.fromkeys(each["serial"] for each in view.family(instrument) if each["serial"]))
    bad = next((each for each in reversed(calibrations) if each["scale_error"]), None)
    try:
        fraction = scale_error(error or (bad["scale_error"] if bad else ""))
    except ValueError as fault:
        cause = str(fault) if error else 'none is on record; give the one that was found, as in "+3 %"'
        raise InputError(cause, place="the scale error") from fault
    if bad and fraction == scale_error(bad["scale_error"]):
        until, calibrations = until or _day(bad), calibrations[: calibrations.index(bad)]
    else:
        # The newest calibration may be the very one that found the error.
        calibrations = [each for each in calibrations if _has_served(archive, serials, each)]
    since = since or next((_day(each) for each in reversed(calibrations) if not each["scale_error"]), None)

    exact = {each.number: each for own in serials for each in trace(archive, own, since=since, until=until)}
    near = {
        each.number: each for own in serials for each in near_trace(archive, own, since=since, until=until)
    }
    records = [each for each in (near | exact).values() if each.ending is None]
    if len(records) > MOST_CERTIFICATES:
        raise InputError(
            f"{len(records)} certificates relied on it in that period, and at most {MOST_CERTIFICATES} are "
            "evaluated at once. Take the period in parts."
        )
    found = []
    for record in sorted(records, key=lambda each: (each.calibrated, each.sequence)):
        results, obstacle = None, _obstacle(archive, instrument, record)
        try:
            files = stored_resolved(archive, record) or stored_bundle(archive, record)
            results = None if obstacle else evaluate(files, 1 / (1 + fraction))
        except InputError as fault:
            obstacle = f"Its job cannot be evaluated with another scale: {fault.explanation}"
        found.append(Again(record, results, obstacle, record.number not in exact))
        if progress:
            progress(len(found), len(records))
    return Recall(instrument, fraction, since, until, found)


def _day(calibration: RegisterEntry) -> date | None:
    with suppress(ValueError):
        return parse_date(calibration["date"])
    return None


def _has_served(archive: Archive, serials: list[str], calibration: RegisterEntry) -> bool:
    since = _day(calibration)
    return any(trace(archive, each, since=since) for each in serials)


def _obstacle(archive: Archive, instrument: RegisterEntry, record: Record) -> str:
    """The error is one of the survey's readings only if this instrument took them.

    Where none of the certificate's instruments is known to read slopes, the first that it lists did.
    """
    with archive.reading() as connection:
        view = RegisterView(connection)
        found = (view.instrument_for({"serial": each["serial"] or ""}) for each in record.equipment)
        used = [each and view.root(each) for each in found]
    is_first = used[:1] == [instrument] and not instrument["repeat_reading_uncertainty"]
    is_only_candidate = is_first and not any(each and reads_slopes(each.values) for each in used)
    if reads_slopes(instrument.values) or is_only_candidate:
        return ""
    return "The register does not say that this instrument took the survey's readings. Judge it by hand."
