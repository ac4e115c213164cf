"""The sheets of a kind that is surveyed along lines.

A job that is being typed is seldom valid, so most methods take only `values`: its text by dotted key.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Generic

from certgen.errors import InputError
from certgen.evaluation import Evaluation
from certgen.job.document import validate
from certgen.job.files import JobFiles, SourceFile
from certgen.job.loaded_job import Job
from certgen.job.quantities.parsing import Quantity, parse_quantity
from certgen.kinds.type_variables import DataT, DetailsT, SettingsT
from certgen.kinds.workbench.fields import Field, Group
from certgen.kinds.workbench.placing import LINES_KEY, Placing
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.reading.survey import Survey
from certgen.reading.survey_keys import ReadingKeys
from certgen.reading.typed_sheet.entries import Scale
from certgen.reading.typed_sheet.model import Sheet
from certgen.wording.phrases import Phrase
from certgen.wording.rounding import format_distance

Values = Mapping[str, str]
LabFiles = Mapping[str, SourceFile]
# The number of steps, by line.
Steps = dict[str, int]
# In metres from the item's front left corner.
Point = tuple[float, float]

_UNIT_CLUES = ("item.length", "item.diameter", "measurement.step")
_SCALE_KEYS = ("unit", "sensitivity", "step", "width_step", "diagonal_step", "sign")


@dataclass(frozen=True)
class Layout:
    """The lines' steps, and the job `keys` that say where they lie, if their names do not."""

    steps: Steps
    keys: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class Blank:
    """An obstacle: a rectangle, or the disc within it."""

    centre: Point
    size: Point
    is_round: bool


@dataclass(frozen=True)
class Chart:
    """The item from above, with each line's first and last station.

    `labels` are names that stand round it, and `tags` names that stand on their lines.
    """

    size: Point
    lines: Mapping[str, tuple[Point, Point]]
    labels: Mapping[str, Point]
    caption: str
    remark: str = ""
    tags: Mapping[str, Point] = field(default_factory=dict)
    is_round: bool = False
    obstacles: tuple[Blank, ...] = ()


@dataclass(frozen=True)
class Gauge:
    """A single reading that is a key of `[measurement]` and `[as_found]`, and is taken with the survey."""

    name: str
    label: str
    hint: str
    is_usual: bool = False

    @property
    def key(self) -> str:
        return f"measurement.{self.name}"


@dataclass(frozen=True)
class Surface:
    """Heights `z` over `y` and `x`, NaN outside the survey, and each station's x, y and height; in metres."""

    x: Array
    y: Array
    z: Array
    stations: Array


class SurveyEntry(ABC, Generic[SettingsT, DataT, DetailsT]):
    # As in "another plate", and the item's description until someone gives a better one.
    noun: str
    description: Phrase
    # What the form for a new job asks about the item.
    size_fields: tuple[Field, ...]
    pattern_fields: tuple[Field, ...] = ()
    # The keys that `plan` lays the pattern out from.
    basis_keys: tuple[str, ...]
    gauges: tuple[Gauge, ...] = ()
    # If its lines may lie anywhere.
    placing: Placing | None = None

    @abstractmethod
    def grading(self, lab_files: LabFiles) -> tuple[Field, ...]:
        """The fields that name its standard and grade."""

    def groups(self) -> tuple[Group, ...]:
        """Panels of its own for the Details page."""
        return ()

    def has_lines(self, values: Values) -> bool:
        return True

    @abstractmethod
    def plan(self, values: Values, lab_files: LabFiles) -> Steps:
        """The layout for the item's size and the step. An InputError's `key` is the value at fault."""

    def laid_out(self, values: Values, lab_files: LabFiles, taken: Collection[str] = ()) -> Layout:
        """The `plan` in full. A line that it places anew gets no name that is `taken`."""
        return Layout(self.plan(values, lab_files))

    def implied(self, values: Values, lab_files: LabFiles) -> dict[str, str]:
        """Further values that a new job takes from those that were typed."""
        return {}

    @abstractmethod
    def counts(self, values: Values, steps: Steps) -> dict[Field, int | None]:
        """The numbers by which a technician states a layout, as they are for `steps`, which may be empty."""

    @abstractmethod
    def counted(self, values: Values, counts: Mapping[str, int]) -> Steps:
        """The layout for those numbers, by their fields' keys."""

    @abstractmethod
    def chart(self, values: Values, sheet: Sheet) -> Chart: ...

    @abstractmethod
    def surveys(self, job: Job[SettingsT, DataT]) -> dict[str, Survey]:
        """By the table that names their file: "measurement", and "as_found" if there is one."""

    def recognise(self, measurement: Mapping[str, object], files: JobFiles) -> dict[str, str]:
        """The values without which a dropped file cannot be read, where the file itself shows them."""
        return {}

    def readouts(self, evaluation: Evaluation[SettingsT, DataT, DetailsT]) -> dict[str, float]:
        """Lengths in metres that stand beside the result, by their labels."""
        return {}

    def surface(self, evaluation: Evaluation[SettingsT, DataT, DetailsT]) -> Surface | None:
        return None

    def lapping_map(self, evaluation: Evaluation[SettingsT, DataT, DetailsT]) -> str | None:
        """What lapping must take off, as a data URI, if it could help."""
        return None


def scale_of(values: Values) -> Scale:
    """Needs only the unit and the steps, so that a slip elsewhere in the job does not stop the typing."""
    scale = _scale(
        tuple((name, values[key]) for name in _SCALE_KEYS if (key := f"measurement.{name}") in values)
    )
    lines = (
        key.removesuffix("name") for key in values if key.startswith(LINES_KEY) and key.endswith("].name")
    )
    own = {values[f"{line}name"]: step.si for line in lines if (step := length_if_any(values, f"{line}step"))}
    return replace(scale, steps=scale.steps | own)


@lru_cache(maxsize=64)
def _scale(stated: tuple[tuple[str, str], ...]) -> Scale:
    own = dict(stated)
    sign = -1 if own.pop("sign", "") == "-1" else 1
    keys = validate(ReadingKeys, {"readings": "sheet", **own}, "job.toml", ("measurement",))
    (step,) = needed({f"measurement.{name}": text for name, text in stated}, "measurement.step")
    lengths = {"length": step, "width": keys.width_step or step, "diagonal": keys.diagonal_step or step}
    return Scale(keys.unit, {way: length.si for way, length in lengths.items()}, sign)


def needed(values: Values, *keys: str) -> list[Quantity]:
    """The lengths under these keys; InputError for all that are missing or wrong."""
    found, faults = [], []
    for key in keys:
        try:
            found.append(parse_quantity(values[key], "length"))
        except KeyError:
            faults.append(InputError("the pattern needs this", key=key))
        except ValueError as error:
            faults.append(InputError(str(error), key=key))
    if faults:
        faults[0].others = tuple(faults[1:])
        raise faults[0]
    return found


def length_if_any(values: Values, key: str, kind: str = "length") -> Quantity | None:
    try:
        return parse_quantity(values[key], kind)
    except (KeyError, ValueError):
        return None


def height_unit(values: Values) -> str:
    """That of the certificate, "µm" or "µin"."""
    clues = filter(None, (length_if_any(values, key) for key in _UNIT_CLUES))
    stated = values.get("certificate.unit", "")
    return (
        stated
        if stated in ("µm", "µin")
        else "µin"
        if next((clue.is_inch for clue in clues), False)
        else "µm"
    )


def distance(metres: float, values: Values) -> str:
    size = next(filter(None, (length_if_any(values, key) for key in _UNIT_CLUES)), None)
    unit = "in" if size and size.is_inch else "mm"
    return f"{format_distance(metres, unit)} {unit}"
