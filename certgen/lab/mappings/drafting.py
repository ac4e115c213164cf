"""A mapping that is being made: tried on the job at each change, and written once it is confirmed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from certgen.errors import InputError
from certgen.job.cell_report import Roles, named
from certgen.job.files import Memory
from certgen.job.resolved import mapping_key, value_at
from certgen.kinds.proposals import Trial, mapping_changes, sketch
from certgen.lab.jobs.drafts import READINGS_KEY, Draft
from certgen.lab.mappings import saved
from certgen.lab.mappings.grid import GridSheet, can_be_mapped, checked, sheets_of
from certgen.lab.mappings.pointing import all_dismissed, left_in
from certgen.lab.workspace.folders import JOB_FILE
from certgen.lab.workspace.job_keys import has_key
from certgen.reading.mapping.proposal import Entry, as_toml, labelled

# The job's keys that say what a file's numbers mean. A saved mapping keeps all but the step.
KEYS = ("pattern", "unit", "position_unit", "step", "values")
MOST_CELLS_TRIED = 100_000
_OF_LINES = (
    "step",
    "width_step",
    "diagonal_step",
    "diagonal_placement",
    "values",
    "first_row",
    "lines",
    "drift_check",
)


@dataclass(frozen=True)
class MappingDraft:
    """`table` is the job key that names the file, and `keys` are those of `KEYS` as they were typed."""

    job: Draft
    table: str
    entries: list[Entry]
    keys: Mapping[str, str]
    is_final: bool = False

    @classmethod
    def empty(cls, job: Draft, table: str) -> "MappingDraft":
        if not can_be_mapped(job, table):
            raise InputError("These readings do not come from a file. Drop one on the Readings page.")
        own = [name for name in KEYS if table == READINGS_KEY and has_key(job.model, f"measurement.{name}")]
        return cls(job, table, [], {name: job.values.get(f"measurement.{name}", "") for name in own})

    @classmethod
    def of(cls, job: Draft, table: str) -> "MappingDraft":
        """With the job's own mapping, or else with what detection finds."""
        draft, own = cls.empty(job, table), own_mapping(job, table)
        if own:
            return draft.given(own, {})
        return draft.detected() if draft.is_tried else draft

    def given(self, entries: Any, keys: Mapping[str, str]) -> "MappingDraft":
        """`entries` come from outside, and are checked. One table may stand for a list of them."""
        checked(entries)
        listed = [dict(each) for each in (entries if isinstance(entries, list) else [entries])]
        for entry in listed:
            entry |= {"points": [entry["points"]]} if isinstance(entry.get("points"), dict) else {}
        return replace(
            self, entries=listed, keys={name: keys.get(name, old) for name, old in self.keys.items()}
        )

    @cached_property
    def sheets(self) -> Sequence[GridSheet]:
        return sheets_of(self.job, self.table)

    @property
    def is_tried(self) -> bool:
        """Reading a large file takes too long for every change, so that waits until it is confirmed."""
        return self.is_final or sum(len(sheet.texts) for sheet in self.sheets) <= MOST_CELLS_TRIED

    @cached_property
    def detection(self) -> Trial:
        """The job without a mapping of this table."""
        return Trial.of(
            Memory(self.job.files), JOB_FILE, self._key_changes() | {str(mapping_key(self.table)): ""}
        )

    def detected(self) -> "MappingDraft":
        entries = sketch(self.detection, self.table)
        if self.keys.get("pattern") == "points" and not self.detection.job:
            entries = self._or_matrix(entries)
        return replace(self, entries=entries)

    def _or_matrix(self, points: list[Entry]) -> list[Entry]:
        """Detection sees a bare matrix only if it has a step. So it is lent one, and the user is asked."""
        is_settled = not any(left_in(points, sheet) for sheet in self.sheets)
        if is_settled or any("matrix" in entry for entry in points):
            return points
        lent = self.detection.changed({"measurement.values": "heights", "measurement.step": "1 mm"})
        found = replace(self, entries=sketch(lent, self.table)).with_options({"step": "", "width_step": ""})

        def cells(entries: list[Entry]) -> int:
            return sum(len(each.named_cells()) for each in checked(entries))

        return found.entries if cells(found.entries) > cells(points) else points

    def with_options(self, options: Mapping[str, Any]) -> "MappingDraft":
        """What marks a missing value, whether blank rows count, and a matrix's spacing: for every sheet."""
        entries = []
        for entry in self.entries:
            own = {key: options[key] for key in ("missing", "blank_rows") if key in options}
            if "matrix" in entry:
                steps = {key: options[key] for key in ("step", "width_step") if key in options}
                own["matrix"] = {key: value for key, value in (entry["matrix"] | steps).items() if value}
            entries.append({key: value for key, value in (entry | own).items() if value})
        return self.given(entries, self.keys)

    @cached_property
    def trial(self) -> Trial:
        """As if the numbers that are still marked were dismissed, so that other faults show at once."""
        if not self.is_tried:
            # A job says which roles it has before it opens its file.
            without = {**self.job.files, self.job.values[self.table]: b""}
            return Trial.of(Memory(without), JOB_FILE, self._changes([{}]))
        changes = self._changes(self._labelled(all_dismissed(self.entries, self.sheets)) or [{}])
        return Trial.of(Memory(self.job.files), JOB_FILE, changes)

    @property
    def roles(self) -> Roles:
        return self.trial.files.cell_report.roles.get(self.table, Roles())

    @property
    def fault(self) -> InputError | None:
        """A table that is read after this one may be refused: it gets its own mapping."""
        report = self.trial.files.cell_report
        is_later = self.table in self.trial.files.resolved and report.sheets[-1].key != self.table
        return (
            None if is_later or not (self.is_tried or self.table not in report.roles) else self.trial.refusal
        )

    def offers(self) -> list[saved.Offer]:
        """The lab's saved mappings that suit the file. The job's own comes first, if the file has shifted."""
        own = own_mapping(self.job, self.table)
        moved = own and saved.fitted("", self.given(own, {}).entries, {}, self.sheets)
        return [*([moved] if moved and moved.has_shifted else []), *saved.offers(self.job, self.sheets)]

    def confirm(self, name: str = "") -> Draft:
        """Writes it into the job, and with a `name` saves it for the next file."""
        for sheet in self.sheets:
            if left := left_in(self.entries, sheet):
                raise InputError(
                    f"Nothing uses the numbers in {named(left)}. Say what they are, or dismiss them."
                )
        if fault := replace(self, is_final=True).fault:
            raise fault
        entries = self._labelled(self.entries)
        if name.strip():
            saved.save(
                self.job, name, entries, {key: text for key, text in self.keys.items() if key != "step"}
            )
        return self.job.measuring().write(self.job.edited(self._changes(as_toml(entries))))

    def _labelled(self, entries: Sequence[Entry]) -> list[Entry]:
        """An entry for a sheet that is not there stays as it is, for the reader to refuse."""
        found = ((entry, next((each for each in self.sheets if each.has(entry)), None)) for entry in entries)
        return [labelled(entry, sheet.texts) if sheet else entry for entry, sheet in found]

    def _changes(self, entries: Any) -> dict[str, Any]:
        return self._key_changes() | mapping_changes(self.job.document, {self.table: entries})

    def _key_changes(self) -> dict[str, Any]:
        """Lines and points each refuse the other's keys."""
        keys = {name: text.strip() for name, text in self.keys.items()}
        was_points, is_points = (
            each == "points" for each in (self.job.values.get("measurement.pattern"), keys.get("pattern"))
        )
        if is_points and not was_points:
            keys |= dict.fromkeys(_OF_LINES, "")
        elif was_points and not is_points and "pattern" in keys:
            keys["position_unit"] = ""
        changes = {f"measurement.{name}": text for name, text in keys.items()}
        return {
            key: text for key, text in changes.items() if text != self.job.values.get(key, "") or not text
        }


def own_mapping(job: Draft, table: str) -> Any:
    return value_at(job.document, mapping_key(table))


def offered_names(job: Draft, table: str) -> list[str]:
    """The saved mappings that suit a file which has no mapping yet."""
    if not (can_be_mapped(job, table) and saved.has_any(job)) or own_mapping(job, table):
        return []
    try:
        return [offer.name for offer in saved.offers(job, sheets_of(job, table))]
    except InputError:
        return []
