"""A standard's data file: its model, and finding it among the lab's own files and those supplied."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from importlib import resources
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, model_validator

from certgen.errors import InputError, nearest
from certgen.job.document import read_document, validate
from certgen.job.files import SourceFile
from certgen.job.key_types import MAXIMUM_ENTRIES, Positive, Section, Text
from certgen.job.quantities.parsing import Length, parse_quantity
from certgen.job.sections import Rule

LAB_FOLDER = "standards/"


def _in_range(number: Decimal) -> Decimal:
    if number and not Decimal("1e-9") <= number <= 1_000_000:
        raise ValueError(f"{number} is out of range. Give a number from 1e-9 to 1,000,000")
    return number


# Decimal, because sizes and tolerances lie exactly on limits and on rounding steps.
Coefficient = Annotated[Decimal, AfterValidator(_in_range)]
Figure = Annotated[Decimal, Field(gt=0), AfterValidator(_in_range)]
ByGrade = tuple[Figure, ...]


class Row(Section):
    """For a rectangular plate of this `size`, or a round one of this `diameter`."""

    size: tuple[Figure, Figure] | None = None
    diameter: Figure | None = None
    tolerance: ByGrade

    @model_validator(mode="after")
    def _has_one_shape(self) -> "Row":
        if bool(self.size) == bool(self.diameter):
            raise ValueError("a row needs size = [length, width] or, for a round plate, diameter. Give one")
        return self

    @property
    def sides(self) -> tuple[Decimal, ...]:
        return self.size or (self.diameter or Decimal(0),) * 2


class Band(Section):
    """Plates up to and including `diagonal`; without one, all that are left."""

    diagonal: Figure | None = None
    tolerance: ByGrade


class Formula(Section):
    """constant + linear·m + quadratic·m², m being the `measure`; then rounded up, scaled and rounded."""

    measure: Literal["diagonal", "long side"]
    measure_unit: Literal["in", "mm", "m"]
    measure_round_up: Figure | None = None
    constant: Figure
    linear: Coefficient = Decimal(0)
    quadratic: Coefficient = Decimal(0)
    round_up: Figure | None = None
    factors: ByGrade
    round_nearest: ByGrade | None = None


class Figures(Section):
    """The figures in one system of units: inches and µin, or millimetres and µm."""

    table: Annotated[tuple[Row, ...], Field(max_length=MAXIMUM_ENTRIES)] = ()
    formula: Formula
    repeat_reading: Annotated[tuple[Band, ...], Field(max_length=MAXIMUM_ENTRIES)] = ()

    @model_validator(mode="after")
    def _is_unambiguous(self) -> "Figures":
        if len({(frozenset(row.sides), row.diameter) for row in self.table}) < len(self.table):
            raise ValueError("the table lists a size twice. Keep one row for each")
        limits = [band.diagonal or Decimal("Infinity") for band in self.repeat_reading]
        if limits and (limits != sorted(set(limits)) or limits[-1].is_finite()):
            raise ValueError(
                "the repeat_reading bands are out of order. List them by rising diagonal, "
                "and end with one that has none"
            )
        return self


class LocalFlatness(Section):
    area: Text
    tolerance: ByGrade

    @property
    def size(self) -> tuple[float, float] | None:
        """The area's sides in metres, if it reads like "250 × 250 mm"."""
        with suppress(ValueError):
            if found := re.fullmatch(r"([\d.,]+) ?(\D*?) ?[×x] ?([\d.,]+) ?(\D+)", self.area):
                first, second = f"{found[1]} {found[2] or found[4]}", f"{found[3]} {found[4]}"
                return parse_quantity(first, "length").si, parse_quantity(second, "length").si
        return None


class Acceptance(Section):
    rule: Rule
    ratio: Positive
    grades: tuple[Text, ...]


class Border(Section):
    """The strip along the edges that is not judged: `percent` of the short side, within these limits."""

    percent: Positive | None = None
    least: Length | None = None
    most: Length


class Procedure(Section):
    """What the standard asks of the measurement. Departures from it are noted, not refused."""

    plane: Literal["EDPL", "LSPL", "MZPL"] | None = None
    material: Literal["granite", "cast iron"] | None = None
    acceptance: Acceptance | None = None
    even_steps: bool = False
    fewest_stations: int = 0
    longest_step: Length | None = None
    crossing: Length | None = None
    border: Border | None = None


class StandardFile(Section):
    name: Annotated[Text, Field(min_length=1)]
    edition: Text
    source: Text
    grades: Annotated[tuple[Text, ...], Field(min_length=1, max_length=20)]
    size_match_percent: Coefficient = Decimal(0)
    method: Procedure = Field(default_factory=Procedure)
    local_flatness: LocalFlatness | None = None
    inch: Figures | None = None
    metric: Figures

    @model_validator(mode="after")
    def _has_a_figure_for_each_grade(self) -> "StandardFile":
        if len({grade.casefold() for grade in self.grades}) < len(self.grades):
            raise ValueError("grades names a grade twice. Name each once, the best first")
        lists = {"local_flatness": self.local_flatness.tolerance} if self.local_flatness else {}
        for system, figures in (("inch", self.inch), ("metric", self.metric)):
            if figures is None:
                continue
            lists[f"{system}.formula.factors"] = figures.formula.factors
            for key in ("table", "repeat_reading"):
                rows = getattr(figures, key)
                lists |= {f"{system}.{key}[{number}]": row.tolerance for number, row in enumerate(rows, 1)}
            if (steps := figures.formula.round_nearest) is not None and len(steps) != len(self.grades):
                raise ValueError(f"{system}.formula.round_nearest needs one number for each grade")
        for key, numbers in lists.items():
            if len(numbers) != len(self.grades) or list(numbers) != sorted(numbers):
                raise ValueError(
                    f"{key} does not fit the grades {', '.join(self.grades)}. "
                    "Give one number for each, the tightest first"
                )
        return self


@dataclass(frozen=True)
class Standard:
    """`lab_file` names the lab's own file, where that was read instead of one supplied."""

    data: StandardFile
    lab_file: str | None = None

    @property
    def plane(self) -> str:
        """The plane that flatness is measured from: the minimum zone, unless the standard names another."""
        return self.data.method.plane or "MZPL"

    def grade(self, typed: str) -> str:
        """The standard's own spelling of a grade."""
        folded = re.sub(r"^grade\s*", "", typed.strip().casefold())
        for grade in self.data.grades:
            if grade.casefold() == folded:
                return grade
        raise InputError(
            f"{self.data.name} has no grade {typed[:80]!r}",
            key="conformity.grade",
            remedy=f"Choose one of {', '.join(self.data.grades)}, in quotes",
        )


@lru_cache(maxsize=32)
def _read(source: SourceFile) -> StandardFile:
    return validate(StandardFile, read_document(source), source.name)


@lru_cache(maxsize=1)
def _supplied_files() -> dict[str, SourceFile]:
    folder = resources.files("certgen.metrology.conformity") / "standards"
    paths = sorted((path for path in folder.iterdir() if path.name.endswith(".toml")), key=str)
    return {path.name: SourceFile(path.name, path.read_bytes()) for path in paths}


def _folded(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def standards(lab_files: Mapping[str, SourceFile]) -> list[Standard]:
    """Every standard. A lab's file replaces the supplied one of the same file name, or adds another."""
    found = {name: Standard(_read(source)) for name, source in _supplied_files().items()}
    for key, source in lab_files.items():
        if key.startswith(LAB_FOLDER):
            found[source.base_name.casefold()] = Standard(_read(source), source.base_name)
    owners: dict[str, str] = {}
    for name, standard in found.items():
        if (owner := owners.setdefault(_folded(standard.data.name), name)) != name:
            raise InputError(
                f"defines {standard.data.name}, and so does {owner}",
                file=standard.lab_file,
                key="lab.standards",
                remedy=f"To replace that file, call this one {owner}; to add a standard, change its name key",
            )
    return list(found.values())


def find_standard(name: str, lab_files: Mapping[str, SourceFile]) -> Standard:
    """The standard of that name or edition, in any letter case and spacing."""
    known = standards(lab_files)
    for key in ("name", "edition"):
        for standard in known:
            if _folded(name) == _folded(getattr(standard.data, key)):
                return standard
    names = [standard.data.name for standard in known]
    close = nearest(name, names)
    choices = f'The standards are {", ".join(names)}; or give a tolerance, as in tolerance = "8 µm"'
    raise InputError(
        f"{name[:80]!r} is no known standard",
        key="conformity.standard",
        remedy=f'Did you mean "{close}"? {choices}' if close else choices,
    )
