"""The files that a job starts from: a planned survey, the next item of a visit, or a next calibration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

from certgen import kinds
from certgen.errors import InputError
from certgen.job.document import flatten, validate
from certgen.job.files import JobFiles, Memory, SourceFile
from certgen.job.lab_files import merge_lab_file
from certgen.kinds.workbench.placing import LINES_KEY, OBSTACLES_KEY, PATTERN_KEY
from certgen.kinds.workbench.survey_entry import Layout
from certgen.lab.jobs import equipment
from certgen.lab.jobs.descriptions import described
from certgen.lab.jobs.drafts import READINGS_KEY, AnySurveyEntry, Draft, own_standards
from certgen.lab.laboratory import Actor
from certgen.lab.workspace import job_keys, toml_editing
from certgen.lab.workspace.folders import JOB_FILE
from certgen.lab.workspace.lab_profile import FOLDERS, LabProfile
from certgen.reading.typed_sheet.entries import copied_sheet
from certgen.reading.typed_sheet.model import Sheet, empty_sheet
from certgen.reading.typed_sheet.text import sheet_bytes
from certgen.reading.typed_sheet.walks import turned

SHEET_FILE = "readings.csv"
# How often each line is walked, and which way each time: True is back.
RUNS = {"": (False,), "twice": (False, False), "return": (False, True), "thrice": (False, False, False)}

# Of one item, or of one certificate.
_OWN = (
    "item.",
    "as_found.",
    "fields.",
    "calibration.due",
    "calibration.lapped",
    "calibration.top_temperature",
    "calibration.bottom_temperature",
    "measurement.span_check",
    "certificate.number",
    "certificate.issued",
    READINGS_KEY,
)
_OF_THE_ITEM = (
    "calibration.condition",
    "calibration.remarks",
    "calibration.customer_data",
    "conformity.border",
    "uncertainty.expansion",
)
_OF_THE_PATTERN = (
    PATTERN_KEY,
    LINES_KEY,
    "measurement.position_unit",
    "evaluation.method",
    "evaluation.stations",
)
_SIZES = ("item.length", "item.width", "item.diameter")
_OF_THE_LAYOUT = ("measurement.diagonal_step", "measurement.width_step")
_LASTING = ("calibration.location", "calibration.procedure", "calibration.interval", "calibration.accredited")


@dataclass(frozen=True)
class Start:
    """A job's values by dotted key, and the files that they name."""

    kind: str
    values: Mapping[str, Any] = field(default_factory=dict)
    files: Mapping[str, bytes] = field(default_factory=dict)

    @property
    def entry(self) -> AnySurveyEntry:
        if not (entry := kinds.find(self.kind).entry):
            raise InputError(
                "Only a survey along lines can be started here. Drop the new job's files instead."
            )
        return entry

    @property
    def model(self) -> job_keys.Model:
        return kinds.find(self.kind).settings

    @cached_property
    def texts(self) -> dict[str, str]:
        return toml_editing.shown(toml_editing.read(self.written(), JOB_FILE))

    def changed(self, changes: Mapping[str, Any]) -> "Start":
        return replace(self, values={**self.values, **changes})

    def without(self, *starts: str) -> "Start":
        return replace(
            self, values={key: each for key, each in self.values.items() if not key.startswith(starts)}
        )

    def written(self, sheet: Sheet | None = None) -> dict[str, bytes]:
        changes = {"kind": self.kind} | {
            key: each for key, each in self.values.items() if job_keys.has_key(self.model, key)
        }
        if not sheet:
            return {**self.files, JOB_FILE: toml_editing.edit({}, JOB_FILE, changes)}
        texts = self.texts
        sheet = replace(sheet, basis={key: texts.get(key, "") for key in self.entry.basis_keys})
        named = self.changed({READINGS_KEY: SHEET_FILE, **dict.fromkeys(job_keys.LAYOUT_KEYS, "")})
        return named.written() | {SHEET_FILE: sheet_bytes(sheet)}


def fresh(kind: str, lab: LabProfile, *, actor: Actor) -> Start:
    return _for_today(Start(kind, lab.job_values(), lab.job_files()), lab, actor)


def next_of_visit(kind: str, lab: LabProfile, earlier: Draft) -> Start:
    """What all items of a visit share: customer, order, place, people, conditions and set-up."""
    start = _taken_from(kind, earlier.portable_files(), lab).without(*_OWN, *_OF_THE_ITEM, *_OF_THE_LAYOUT)
    start = start.without(*_OF_THE_PATTERN, *job_keys.LAYOUT_KEYS)
    if kind != earlier.kind:
        start = start.without("conformity.", "evaluation.")
    if not earlier.has_lines:
        start = start.without("measurement.", "uncertainty.")
    alike = ("evaluation.trials", *(("item.description",) if kind == earlier.kind else ()))
    own = toml_editing.leaves(earlier.document)
    return _for_today(start.changed({key: own[key] for key in alike if key in own}), lab, earlier.actor)


def planned_job(start: Start, runs: str = "", earlier: Mapping[str, bytes] | None = None) -> dict[str, bytes]:
    """With the `earlier` bundle of the same item, its pattern is walked again if it still suits."""
    entry = start.entry
    start = start.changed(described(entry.description, start.texts, start.texts))
    last = toml_editing.read(earlier, JOB_FILE) if earlier else {}
    before, placed = flatten(last), toml_editing.leaves(last)
    start = start.changed(still_in_place(last, start.texts, OBSTACLES_KEY))
    document = toml_editing.read(start.changed({READINGS_KEY: SHEET_FILE}).written(), JOB_FILE)
    validate(start.model, document, JOB_FILE)
    values = flatten(document)
    standards = own_standards(start.files, values)
    layout = entry.laid_out(values, standards)
    # Lines that the job places are no pattern to choose on a form.
    same = [
        key
        for key in (*entry.basis_keys, *_OF_THE_LAYOUT)
        if (key, before.get(key)) != (PATTERN_KEY, "lines")
    ]
    is_alike = before.get("kind") == start.kind and all(before.get(key) == values.get(key) for key in same)
    if earlier and is_alike and (walked := last_sheet(earlier)):
        layout = Layout(walked.steps, {key: placed.get(key, "") for key in (PATTERN_KEY, LINES_KEY)})
    start, sheet = start.changed(layout.keys), empty_sheet(layout.steps)
    walks = [
        turned(line) if is_back else line for line in sheet.steps for is_back in RUNS.get(runs, RUNS[""])
    ]
    if values.get("measurement.drift_check") == "true":
        walks.append(walks[0])
    return start.changed(entry.implied(values, standards)).written(empty_sheet(sheet.steps, walks))


def still_in_place(last: dict[str, Any], texts: Mapping[str, str], *keys: str) -> dict[str, Any]:
    """What the `last` job placed on its item under these keys, unless the job of `texts` has another size."""
    before, placed = flatten(last), toml_editing.leaves(last)
    is_alike = all(before.get(key) == texts.get(key) for key in ("kind", *_SIZES))
    return {key: placed.get(key, "") for key in keys if is_alike}


def outline(bundle: Mapping[str, bytes]) -> str:
    """As a job file, the item's size and obstacles, which say nothing of its owner. Empty if it has none."""
    last = toml_editing.leaves(toml_editing.read(bundle, JOB_FILE))
    kept = {key: last[key] for key in ("kind", *_SIZES, OBSTACLES_KEY) if key in last}
    return toml_editing.edit({}, JOB_FILE, kept).decode() if kept.get(OBSTACLES_KEY) else ""


def repeated_job(
    lab: LabProfile, bundle: Mapping[str, bytes], registered: Mapping[str, str], *, actor: Actor
) -> dict[str, bytes]:
    """An issued job without what was observed on the day, and with today's lab and `registered` values."""
    start = _taken_from(str(toml_editing.read(bundle, JOB_FILE)["kind"]), bundle, lab)
    of_the_day = [key for key in start.values if key.startswith("calibration.") and key not in _LASTING]
    start = start.without(*of_the_day, *_OWN[1:], "customer.reference")
    return _for_today(start.changed(registered), lab, actor).written(last_sheet(bundle))


def with_instruments(
    start: Start, surveying: equipment.Instrument | None, used: Sequence[equipment.Instrument]
) -> Start:
    set_up = equipment.set_up(start.model, surveying) if surveying else {}
    return start.changed(set_up | equipment.listed(start.model, used))


def last_sheet(bundle: Mapping[str, bytes]) -> Sheet | None:
    """The same runs, empty. A survey of points has none, and waits for its file."""
    try:
        job = kinds.load_bundle(bundle)
    except InputError:
        return None  # This release refuses the file that was read then, so the steps are asked for.
    survey = Start(job.kind).entry.surveys(job).get("measurement")
    sheet = copied_sheet(survey) if survey else None
    return sheet.blank() if sheet else None


def _taken_from(kind: str, files: Mapping[str, bytes], lab: LabProfile) -> Start:
    """Another job's values without its gauge readings, and its lab unless the Lab page has one."""
    document = toml_editing.read(files, JOB_FILE)
    merge_lab_file(document, JobFiles(Memory(files)))
    start = Start(kind, toml_editing.leaves(document) | {"kind": kind})
    start = start.changed({gauge.key: "" for gauge in start.entry.gauges})
    if "lab.name" in lab.job_values():
        return replace(start.without("lab").changed(lab.job_values()), files=lab.job_files())
    named = {SourceFile(str(text), b"").base_name for text in document.get("lab", {}).values()}
    return replace(
        start,
        files={
            name: each for name, each in files.items() if name in named or name.partition("/")[0] in FOLDERS
        },
    )


def _for_today(start: Start, lab: LabProfile, actor: Actor) -> Start:
    changes = equipment.as_of_today(start.model, lab, start.texts) | {"calibration.date": date.today()}
    if actor.full_name:
        changes["calibration.technician"] = actor.full_name
    return start.changed(changes)
