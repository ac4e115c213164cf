"""The standards for straightedges, from their data files. Those give lengths in mm and tolerances in µm."""

import re
from decimal import Decimal
from functools import cache
from importlib import resources

from pydantic import Field

from certgen.errors import InputError
from certgen.job.document import read_document, validate
from certgen.job.files import SourceFile
from certgen.job.key_types import Section, Text
from certgen.metrology.conformity.standard import Figure


class Grade(Section):
    """A length in `table` takes its value, and any other constant + L/length_divisor."""

    name: Text
    constant: Figure
    length_divisor: Figure
    table: dict[Figure, Figure] = Field(default_factory=dict)

    def tolerance(self, length: Decimal) -> float:
        """In metres."""
        return float(self.table.get(length, self.constant + length / self.length_divisor) / 10**6)


class EdgeStandard(Section):
    """The best grade comes first."""

    name: Text
    edition: Text
    source: Text
    longest: Figure | None = None
    grade: tuple[Grade, ...]

    def find_grade(self, typed: str) -> Grade:
        for grade in self.grade:
            if _folded(typed).removeprefix("grade") == _folded(grade.name):
                return grade
        raise InputError(
            f"{self.name} has no grade {typed[:80]!r}",
            key="conformity.grade",
            remedy=f"Choose {' or '.join(grade.name for grade in self.grade)}, in quotes",
        )


@cache
def edge_standards() -> tuple[EdgeStandard, ...]:
    folder = resources.files("certgen.metrology.conformity") / "standards" / "straightedges"
    sources = [SourceFile(path.name, path.read_bytes()) for path in sorted(folder.iterdir(), key=str)]
    return tuple(
        validate(EdgeStandard, read_document(one), one.name) for one in sources if one.suffix == ".toml"
    )


def find_edge_standard(name: str) -> EdgeStandard:
    """By its name or edition, in any letter case and spacing."""
    for standard in edge_standards():
        if _folded(name) in (_folded(standard.name), _folded(standard.edition)):
            return standard
    names = " and ".join(f'"{standard.name}"' for standard in edge_standards())
    raise InputError(
        f"{name[:80]!r} is no known standard for straightedges",
        key="conformity.standard",
        remedy=f'The standards are {names}; or give a tolerance, as in tolerance = "8 µm"',
    )


def _folded(name: str) -> str:
    return "".join(re.findall(r"[^\W_]", name.casefold()))
