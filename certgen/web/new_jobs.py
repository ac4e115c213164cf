"""The files that a job starts from: a planned survey, or a plate's next calibration."""

from collections.abc import Mapping, Sequence
from datetime import date

import tomli_w

from certgen import kinds
from certgen.errors import InputError
from certgen.inputs.document import validate
from certgen.kinds.surface_plate.job.loading import PlateData
from certgen.kinds.surface_plate.job.settings import Settings
from certgen.kinds.surface_plate.planning.plan import plan_survey
from certgen.web import documents, fields
from certgen.web.drafts import PLATE, READINGS_KEY
from certgen.web.lab import LabProfile
from certgen.web.sheet import empty_sheet, step_counts
from certgen.web.store import JOB_FILE

SHEET_FILE = "readings.csv"
# They describe one file's layout, and would misread a typed sheet.
LAYOUT_KEYS = ("sheet", "decimal_mark", "first_row", "lines", "order", "column", "reference_column")

_OBSERVED_KEYS = ("repeat_reading", "local_flatness")
_LASTING_KEYS = ("location", "procedure", "interval")


def planned_job(
    lab: LabProfile,
    typed: Mapping[str, str],
    instrument: Mapping[str, str],
    used: Sequence[Mapping[str, str]],
) -> dict[str, bytes]:
    """`typed` is the form's text by job key. `instrument` takes the readings; `used` is all the equipment."""
    surveying = {field.key for field in fields.SURVEYING}
    values = {f"measurement.{key}": text for key, text in instrument.items() if key in surveying}
    values |= {key: text for key, text in typed.items() if text.strip()}
    values |= {READINGS_KEY: SHEET_FILE, "item.description": "Surface plate"}
    changes = fields.as_stored({"kind": PLATE, **values})
    settings = validate(
        Settings, documents.read({JOB_FILE: documents.edit({}, JOB_FILE, changes)}, JOB_FILE), JOB_FILE
    )
    length, width, step = settings.item.length, settings.item.width, settings.measurement.step
    if not (length and width and step):
        needed = {"item.length": length, "item.width": width, "measurement.step": step}
        first, *others = (InputError("the pattern needs this", key=key) for key in needed if not needed[key])
        first.others = tuple(others)
        raise first
    standard, grade = settings.conformity.standard, settings.conformity.grade
    try:
        plan = plan_survey(length, width, step, standard=standard, grade=grade)
    except InputError as error:
        error.key = f"{'measurement' if error.key == 'step' else 'conformity'}.{error.key}"
        raise
    changes |= lab.job_values() | _equipment(used) | {"calibration.date": date.today()}
    if plan.standard:
        changes["conformity.standard"] = plan.standard.data.name
    return lab.job_files() | {
        JOB_FILE: documents.edit({}, JOB_FILE, changes),
        SHEET_FILE: empty_sheet(step_counts(plan.steps)).to_bytes(),
    }


def repeated_job(lab: LabProfile, bundle: Mapping[str, bytes]) -> dict[str, bytes]:
    """An issued plate's job without anything that was observed on the day, and with today's lab."""
    job = kinds.load_bundle(bundle)
    if not isinstance(job.data, PlateData):
        raise InputError("Only a surface plate's job can be repeated. Drop the new job's files instead.")
    document = documents.read(bundle, JOB_FILE)
    document.pop("as_found", None)
    calibration = document.get("calibration", {})
    document["calibration"] = {key: calibration[key] for key in _LASTING_KEYS if key in calibration}
    changes: dict[str, object] = dict.fromkeys(
        ("certificate.number", "certificate.issued", "customer.reference"), ""
    )
    changes |= {"calibration.date": date.today(), READINGS_KEY: SHEET_FILE}
    changes |= {f"measurement.{key}": "" for key in _OBSERVED_KEYS}
    changes |= {f"measurement.{key}_uncertainty": "" for key in _OBSERVED_KEYS}

    if "lab.name" in lab.job_values():
        del document["lab"]
        changes |= lab.job_values()
        files = lab.job_files()
    else:
        named = documents.flatten(document.get("lab", {})).values()
        files = {name: content for name, content in bundle.items() if name in named}
    # An instrument has usually been calibrated again since.
    current = {instrument.get("serial"): instrument for instrument in lab.instruments}
    used = map(documents.flatten, document.get("equipment", []))
    changes |= _equipment([current.get(instrument.get("serial", ""), instrument) for instrument in used])

    survey = job.data.as_left.survey
    if survey.pattern == "union-jack":
        changes |= {f"measurement.{key}": "" for key in LAYOUT_KEYS}
        files[SHEET_FILE] = empty_sheet(step_counts(survey.steps)).to_bytes()
    return files | {JOB_FILE: documents.edit({JOB_FILE: tomli_w.dumps(document).encode()}, JOB_FILE, changes)}


def _equipment(instruments: Sequence[Mapping[str, str]]) -> dict[str, object]:
    return {
        f"equipment[{number}].{field.key}": instrument.get(field.key, "")
        for number, instrument in enumerate(instruments, 1)
        for field in fields.EQUIPMENT
    }
