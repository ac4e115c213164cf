"""The Lab page's instruments, as they go into a job."""

from collections.abc import Mapping, Sequence

from certgen.archive.store.chain import serial_key
from certgen.lab.jobs.drafts import Draft
from certgen.lab.workspace import job_keys
from certgen.lab.workspace.lab_profile import LabProfile
from certgen.lab.workspace.toml_editing import count_entries

Instrument = Mapping[str, str]

ENTRY_KEYS = ("name", "serial", "certificate", "due")
# An instrument's own keys, each with the job key that it fills.
SURVEYING_KEYS = {
    **{
        name: f"measurement.{name}"
        for name in ("instrument", "unit", "step", "resolution", "repeatability", "sign", "sensitivity")
    },
    "scale": "uncertainty.scale",
    "step_uncertainty": "uncertainty.step",
    "drift": "uncertainty.drift",
}
GAUGE_KEYS = {"repeat_reading_uncertainty": "measurement.repeat_reading_uncertainty"}
_PAPERS = ("certificate", "due")


def named(lab: LabProfile) -> dict[str, str]:
    """By number. Those with a unit come first: a thermometer or a gauge does not take a survey."""
    found = sorted(enumerate(lab.instruments, 1), key=lambda each: "unit" not in each[1])
    return {
        str(number): " ".join(filter(None, (each.get("name"), each.get("serial")))) or f"Instrument {number}"
        for number, each in found
    }


def by_number(lab: LabProfile) -> dict[str, Instrument]:
    return {str(number): instrument for number, instrument in enumerate(lab.instruments, 1)}


def is_same(one: Instrument, other: Instrument) -> bool:
    """By serial number, or by name where neither has one."""
    key = "serial" if one.get("serial") or other.get("serial") else "name"
    return serial_key(one.get(key)) == serial_key(other.get(key))


def equipment_of(values: Mapping[str, str]) -> list[Instrument]:
    entries = (
        {key: text for key in ENTRY_KEYS if (text := values.get(f"equipment[{number}].{key}"))}
        for number in range(1, count_entries(values, "equipment") + 1)
    )
    return [entry for entry in entries if entry]


def surveyed_with(lab: LabProfile, values: Mapping[str, str]) -> str:
    """The number of the lab's instrument that takes a job's readings, if it is one of them."""
    surveying = {number: each for number, each in by_number(lab).items() if "unit" in each}
    return next(
        (
            number
            for used in equipment_of(values)
            for number, each in surveying.items()
            if is_same(each, used)
        ),
        "",
    )


def set_up(model: job_keys.Model, instrument: Instrument) -> dict[str, object]:
    """The keys for measuring with it. What it does not state is removed: it was another instrument's."""
    stated = {key: instrument.get(name, "") for name, key in SURVEYING_KEYS.items()}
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


def current(lab: LabProfile, used: Sequence[Instrument]) -> list[Instrument]:
    """An instrument has usually been calibrated again since."""
    return [next((own for own in lab.instruments if is_same(own, each)), each) for each in used]


def picked(job: Draft, lab: LabProfile, instrument: Instrument, *, takes_readings: bool) -> dict[str, object]:
    """The changes that put it into a job; if it takes the readings, in place of the one that did."""
    former = by_number(lab).get(surveyed_with(lab, job.values)) if takes_readings else None
    kept = [
        each
        for each in equipment_of(job.values)
        if not any(is_same(each, gone) for gone in (instrument, former or instrument))
    ]
    if takes_readings:
        return set_up(job.model, instrument) | listed(job.model, [instrument, *kept])
    return listed(job.model, [*kept, instrument])


def renewals(job: Draft, lab: LabProfile) -> dict[int, Instrument]:
    """The lab's instruments that have a new certificate, by their number in the job's equipment.

    What was issued once keeps the certificates of its day.
    """
    found: dict[int, Instrument] = {}
    for number in range(1, 1 if job.certificate else count_entries(job.values, "equipment") + 1):
        used = {key: job.values.get(f"equipment[{number}].{key}", "") for key in ENTRY_KEYS}
        for own in lab.instruments:
            is_new = any(own.get(key) and own[key] != used[key] for key in _PAPERS)
            if used["serial"] and is_same(own, used) and is_new:
                found[number] = own
    return found


def renewed(job: Draft, lab: LabProfile) -> dict[str, object]:
    return {
        f"equipment[{number}].{key}": own.get(key, "")
        for number, own in renewals(job, lab).items()
        for key in _PAPERS
    }
