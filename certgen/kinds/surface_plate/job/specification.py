"""The standard that a job names, as it applies to its plate."""

from collections.abc import Mapping
from dataclasses import dataclass

from certgen.errors import InputError
from certgen.job.files import SourceFile
from certgen.kinds.surface_plate.job.settings import Settings
from certgen.metrology.conformity import tolerances
from certgen.metrology.conformity.standard import Standard, find_standard
from certgen.metrology.conformity.tolerances import PlateSize, Tolerance


@dataclass(frozen=True)
class Specification:
    """A standard as it applies to one plate, and the grade asked for, if any."""

    standard: Standard
    size: PlateSize
    grade: str | None

    def limits(self, grade: str) -> dict[str, Tolerance]:
        """All that a grade needs, by result name."""
        limits = {
            "flatness": tolerances.flatness_tolerance(self.standard, grade, self.size),
            "repeat-reading": tolerances.repeat_reading_tolerance(self.standard, grade, self.size),
            "local-flatness": tolerances.local_flatness_tolerance(self.standard, grade),
        }
        return {name: limit for name, limit in limits.items() if limit}


def read_specification(settings: Settings, lab_files: Mapping[str, SourceFile]) -> Specification | None:
    """The standard that the job names, if any; InputError if `[conformity]` cannot be applied."""
    conformity, item = settings.conformity, settings.item
    if not conformity.standard:
        if conformity.grade:
            raise InputError(
                f"grade {conformity.grade[:80]!r} belongs to no standard",
                key="conformity.standard",
                remedy='Name it under [conformity], as in standard = "ASME B89.3.7", or remove the grade',
            )
        return None
    standard = find_standard(conformity.standard, lab_files)
    if conformity.tolerance:
        raise InputError(
            "the job gives both a standard and a tolerance",
            key="conformity.tolerance",
            remedy="Keep the standard and its grade, or the tolerance",
        )
    grade = standard.grade(conformity.grade) if conformity.grade else None
    if not (size := item.plate_size):
        raise InputError(
            f"the tolerances of {standard.data.name} depend on the plate's size",
            key="item.width" if item.length else "item.length",
            remedy='Give both sides under [item], as in length = "900 mm" and width = "700 mm", '
            "or a round plate's diameter",
        )
    return Specification(standard, size, grade)
