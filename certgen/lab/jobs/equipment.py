"""The register's instruments, as they go into a job."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date

from certgen.archive.queries.instruments import FIGURES
from certgen.archive.store.register_entries import instrument_key
from certgen.errors import InputError
from certgen.job.quantities.dates import parse_date
from certgen.lab.jobs.drafts import READINGS_KEY, Draft
from certgen.lab.workspace import job_keys
from certgen.lab.workspace.lab_profile import LabProfile
from certgen.lab.workspace.toml_editing import count_entries
from certgen.register.instruments import PAPERS, reads_slopes

Instrument = Mapping[str, str]

ENTRY_KEYS = ("name", "serial", *PAPERS)
# An instrument's own keys, each with the job key that it fills.
SURVEYING_KEYS = {
    **{
        name: f"measurement.{name}"
        for name in (
            "instrument",
            "unit",
            "step",
            "feet",
            "resolution",
            "repeatability",
            "sign",
            "sensitivity",
        )
    },
    "scale_correction": "measurement.scale_correction",
    "scale": "uncertainty.scale",
    "step_uncertainty": "uncertainty.step",
    "drift": "uncertainty.drift",
}
GAUGE_KEYS = {"repeat_reading_uncertainty": "measurement.repeat_reading_uncertainty"}
_UNCERTAINTIES = ("resolution", "repeatability", "scale", "step_uncertainty", "drift")


def surveying_first(instruments: Iterable[Instrument]) -> list[Instrument]:
    """A thermometer or a gauge does not take a survey."""
    return sorted(instruments, key=lambda each: (not reads_slopes(each), "unit" not in each))


def named(lab: LabProfile) -> dict[str, str]:
    """By id."""
    return {
        each["id"]: " ".join(filter(None, (each.get("name"), each.get("serial"))))
        or f"Instrument {each['listed']}"
        for each in surveying_first(lab.instruments)
    }


def chosen(lab: LabProfile, id: str, day: date | None = None) -> Instrument:
    """By its id or, as earlier releases' forms sent it, by its number on the Lab page."""
    for each in lab.instruments_on(day) if day else lab.instruments:
        if id in (each["id"], each["listed"]):
            return each
    raise InputError("That instrument is no longer on the Lab page. Choose another.", key="instrument")


def is_same(one: Instrument, other: Instrument) -> bool:
    return instrument_key(one) == instrument_key(other)


def equipment_of(values: Mapping[str, str]) -> list[Instrument]:
    entries = (
        {key: text for key in ENTRY_KEYS if (text := values.get(f"equipment[{number}].{key}"))}
        for number in range(1, count_entries(values, "equipment") + 1)
    )
    return [entry for entry in entries if entry]


def surveyed_with(lab: LabProfile, values: Mapping[str, str]) -> Instrument | None:
    """The lab's instrument that takes a job's readings, if it is one of them."""
    own = (each for used in equipment_of(values) for each in lab.instruments if is_same(each, used))
    return next((each for each in surveying_first(own) if "unit" in each), None)


def set_up(model: job_keys.Model, instrument: Instrument) -> dict[str, object]:
    """The keys for measuring with it. What it does not state is removed: it was another instrument's."""
    stated = {key: instrument.get(name, "") for name, key in SURVEYING_KEYS.items()}
    stated["measurement.step"] = stated["measurement.step"] or stated["measurement.feet"]
    needed = ("measurement.unit", "measurement.step")
    return {
        key: job_keys.stored(model, key, text)
        for key, text in stated.items()
        if job_keys.has_key(model, key) and (text or key not in needed)
    }


def listed(model: job_keys.Model, used: Sequence[Instrument]) -> dict[str, object]:
    """The job's equipment, and what its gauges say of their own readings."""
    entries = [{key: each[key] for key in ENTRY_KEYS if each.get(key)} for each in used]
    changes: dict[str, object] = {"equipment": [entry for entry in entries if entry] or ""}
    stated = {key: each[name] for name, key in GAUGE_KEYS.items() for each in used if name in each}
    return changes | {key: text for key, text in stated.items() if job_keys.has_key(model, key)}


def as_of_today(model: job_keys.Model, lab: LabProfile, values: Mapping[str, str]) -> dict[str, object]:
    """The changes that give a copy of a job its instruments' certificates and figures of today.

    The step is the job's own choice, and so is a figure that the register does not state. A correction is
    not: it belongs to the certificate that found it.
    """
    used = equipment_of(values)
    changes = listed(
        model, [next((own for own in lab.instruments if is_same(own, each)), each) for each in used]
    )
    if not (surveying := surveyed_with(lab, values)):
        return changes
    then = next(each for each in used if is_same(each, surveying))
    stale = ["measurement.scale_correction"] * (then.get("certificate") != surveying.get("certificate"))
    if values.get("measurement.unit") != surveying["unit"]:
        stale.append("measurement.sensitivity")
    figures = {key: each for key, each in set_up(model, surveying).items() if each != "" or key in stale}
    figures.pop("measurement.step", None)
    return figures | changes


def day_of(job: Draft) -> date:
    with suppress(ValueError):
        return parse_date(job.values.get("calibration.date"))
    return date.today()


def picked(job: Draft, lab: LabProfile, instrument: Instrument, *, takes_readings: bool) -> dict[str, object]:
    """The changes that put it into a job; if it takes the readings, in place of the one that did."""
    former = surveyed_with(lab, job.values) if takes_readings else None
    kept = [
        each
        for each in equipment_of(job.values)
        if not any(is_same(each, gone) for gone in (instrument, former or instrument))
    ]
    if takes_readings:
        return set_up(job.model, instrument) | listed(job.model, [instrument, *kept])
    return listed(job.model, [*kept, instrument])


def renewals(job: Draft, lab: LabProfile) -> dict[int, Instrument]:
    """The lab's instruments that had another certificate on the job's day, by their number in its equipment.

    What was issued once keeps the certificates of its day.
    """
    found: dict[int, Instrument] = {}
    count = 0 if job.certificate else count_entries(job.values, "equipment")
    for own in lab.instruments_on(day_of(job)) if count else ():
        for number in range(1, count + 1):
            used = {key: job.values.get(f"equipment[{number}].{key}", "") for key in ENTRY_KEYS}
            is_new = any(own.get(key) and own[key] != used[key] for key in PAPERS)
            if used["serial"] and is_same(own, used) and is_new:
                found[number] = own
    return found


def uncertainties(job: Draft, lab: LabProfile) -> dict[str, str]:
    """What the register states for the job's instruments on its day, by job key.

    Nothing while a new certificate is on offer, which brings its own, nor for what was issued once.
    """
    if job.certificate or renewals(job, lab):
        return {}
    used, on_its_day = equipment_of(job.values), lab.instruments_on(day_of(job))
    own = [each for one in used for each in on_its_day if is_same(each, one)]
    stated = {key: each[name] for name, key in GAUGE_KEYS.items() for each in own if name in each}
    surveying = next((each for each in surveying_first(own) if "unit" in each), {})
    if job.has_lines and READINGS_KEY in job.values:
        stated |= {SURVEYING_KEYS[name]: surveying[name] for name in _UNCERTAINTIES if name in surveying}
    return {key: text for key, text in stated.items() if job_keys.has_key(job.model, key)}


def renewed(job: Draft, lab: LabProfile) -> dict[str, object]:
    """A certificate comes with the figures that it found."""
    changes: dict[str, object] = {}
    surveying = surveyed_with(lab, job.values)
    for number, own in renewals(job, lab).items():
        changes |= {f"equipment[{number}].{key}": own.get(key, "") for key in PAPERS}
        fills = SURVEYING_KEYS | GAUGE_KEYS if surveying and is_same(own, surveying) else GAUGE_KEYS
        for name, key in fills.items():
            if (
                name in FIGURES
                and job_keys.has_key(job.model, key)
                and (name in own or name == "scale_correction")
            ):
                changes[key] = job_keys.stored(job.model, key, own.get(name, ""))
    return changes
