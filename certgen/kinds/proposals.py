"""Mappings for a job's tables: what detection finds in them, and whether the job loads by it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from certgen.errors import InputError
from certgen.job.cell_report import CellReport, Roles, SheetAccount, Use
from certgen.job.files import JobFiles, Place
from certgen.job.loaded_job import Job
from certgen.job.resolved import mapping_key, superseded_keys
from certgen.kinds import load_as_if
from certgen.reading.detection.by_shape import points_by_shape, runs_by_shape
from certgen.reading.detection.runs.line_names import LineNames
from certgen.reading.mapping.proposal import Entry, proposed
from certgen.reading.survey_keys import LineKeys
from certgen.wording.notices import doubts


@dataclass(frozen=True)
class Trial:
    """A job that was loaded as if its keys had `changes`. It has either a `job` or a `refusal`."""

    files: JobFiles
    name: str
    changes: Mapping[str, Any]
    job: Job | None
    refusal: InputError | None

    @classmethod
    def of(cls, place: Place, name: str, changes: Mapping[str, Any]) -> "Trial":
        files = JobFiles(place, CellReport())
        try:
            return cls(files, name, changes, load_as_if(files, name, changes), None)
        except InputError as error:
            return cls(files, name, changes, None, error)

    def changed(self, changes: Mapping[str, Any]) -> "Trial":
        return Trial.of(self.files.place, self.name, {**self.changes, **changes})

    def mapped(self, mappings: Mapping[str, Any]) -> "Trial":
        """`mappings` are by the key that names each table."""
        return self.changed(mapping_changes(self.files.document, mappings))

    def sheets(self, key: str) -> list[SheetAccount]:
        return [sheet for sheet in self.files.cell_report.sheets if sheet.key == key]

    @property
    def detected(self) -> list[str]:
        """The keys of the tables that were opened without a mapping."""
        opened = (*self.files.single, *self.files.folders)
        return [key for key in opened if mapping_key(key) and key not in self.files.cell_report.roles]


def mapping_changes(document: Mapping[str, Any], mappings: Mapping[str, Any]) -> dict[str, Any]:
    """Sets the mappings, and empties the keys that they take the place of."""
    changes = {str(mapping_key(key)): mapping for key, mapping in mappings.items()}
    return dict.fromkeys(superseded_keys(document, mappings), "") | changes


def line_names(roles: Roles) -> LineNames | None:
    return (
        LineNames(LineKeys.model_construct(lines=roles.lines), roles.pattern, roles.free)
        if roles.pattern
        else None
    )


def sketch(trial: Trial, key: str) -> list[Entry]:
    """How far detection came with one table, or else what its shape suggests. This was not tried."""
    sheets = trial.sheets(key)
    if any(sheet.taken for sheet in sheets) or not sheets:
        return proposed(sheets)
    roles = trial.mapped({key: [{}]}).files.cell_report.roles.get(key)
    if roles and (names := line_names(roles)):
        sheets = runs_by_shape(sheets, names)
    elif roles and "x" in roles.required:
        sheets = points_by_shape(sheets, roles.required)
    return proposed(sheets)


def proposals(first: Trial) -> dict[str, list[Entry]]:
    """By the key that names each table. There are none unless the job loads by them, and loses no doubt."""
    found: dict[str, list[Entry]] = {}
    trial = first
    # A refused table hides those that are read after it.
    while keys := [key for key in trial.detected if key not in found]:
        if doubts(trial.files.cell_report.warnings) != doubts(first.files.cell_report.warnings):
            return {}
        if any(_was_objected_to(trial, key) for key in keys):
            return {}
        found |= {key: sketch(trial, key) or [{}] for key in keys}
        trial = first.mapped(found)
    if not trial.job or set(doubts(first.files.cell_report.warnings)) - set(
        doubts(trial.job.cell_report.warnings)
    ):
        return {}
    is_same = all(trial.files.resolved[key] == first.files.resolved[key] for key in found if first.job)
    return found if is_same else {}


def _was_objected_to(trial: Trial, key: str) -> bool:
    """Detection took readings, and then refused them for a cause that its mapping would only silence."""
    sheets = trial.sheets(key)
    taken = [each for sheet in sheets for each in sheet.taken]
    is_refused = trial.refusal and any(sheet.key == key for sheet in trial.files.cell_report.sheets[-1:])
    is_mended = any(mark for each in taken for mark in each.missing)
    has_marks = taken or any(mark.use is Use.UNEXPLAINED for sheet in sheets for mark in sheet.marks.values())
    return bool(is_refused and has_marks and not is_mended)
