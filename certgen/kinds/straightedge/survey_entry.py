"""What a straightedge offers the workbench."""

import math
from collections.abc import Mapping

from certgen.errors import InputError
from certgen.kinds.straightedge.details import LineDetails
from certgen.kinds.straightedge.job import LineJob, Settings, SurveyedLine
from certgen.kinds.workbench.fields import Field, Group, choices, under
from certgen.kinds.workbench.sentences import STRAIGHTEDGE
from certgen.kinds.workbench.survey_entry import (
    Chart,
    LabFiles,
    Steps,
    SurveyEntry,
    Values,
    distance,
    length_if_any,
    needed,
    scale_of,
)
from certgen.metrology.conformity.straightedges import edge_standards
from certgen.reading.line_directions import SINGLE_LINE
from certgen.reading.survey import Survey
from certgen.reading.typed_sheet.model import MOST_STEPS, Sheet

_STEPS = Field("length", "Steps")
_DRAWN_WIDTH = 0.08  # of its length


class EdgeEntry(SurveyEntry[Settings, SurveyedLine, LineDetails]):
    noun = "straightedge"
    description = STRAIGHTEDGE
    size_fields = under(
        "item", Field("length", "Length", "As in 1000 mm or 48 in"), Field("thickness", "Thickness")
    )
    basis_keys = ("item.length", "measurement.step")

    def grading(self, lab_files: LabFiles) -> tuple[Field, ...]:
        return under(
            "conformity",
            Field("standard", "Standard", choices=choices("None", *(each.name for each in edge_standards()))),
            Field("grade", "Grade", "As in A"),
        )

    def groups(self) -> tuple[Group, ...]:
        return (
            Group("Set-up", (Field("measurement.supports", "How it was supported", input_type="lines"),)),
            Group(
                "Local straightness",
                under(
                    "conformity",
                    Field("local_tolerance", "Local tolerance", "As in 5 µm"),
                    Field("local_length", "Over any length of", "As in 1000 mm"),
                ),
            ),
        )

    def plan(self, values: Values, lab_files: LabFiles) -> Steps:
        length, step = needed(values, *self.basis_keys)
        count = math.floor(round(length.si / step.si, 9))
        if not 2 <= count <= MOST_STEPS:
            raise InputError(
                f"{length} takes {count:,} step{'s' * (count != 1)} of {step}, "
                f"and a line has from 2 to {MOST_STEPS:,}",
                key="measurement.step",
                remedy="Check the units",
            )
        return {SINGLE_LINE: count}

    def counts(self, values: Values, steps: Steps) -> dict[Field, int | None]:
        return {_STEPS: steps.get(SINGLE_LINE)}

    def counted(self, values: Values, counts: Mapping[str, int]) -> Steps:
        if not 2 <= counts[_STEPS.key] <= MOST_STEPS:
            raise InputError(f"A line has from 2 to {MOST_STEPS:,} steps. Check the count.")
        return {SINGLE_LINE: counts[_STEPS.key]}

    def chart(self, values: Values, sheet: Sheet) -> Chart:
        if set(sheet.steps) != {SINGLE_LINE}:
            raise InputError(
                "this sheet is not of one line", key="measurement.readings", remedy="Check the kind"
            )
        walked = sheet.steps[SINGLE_LINE] * scale_of(values).steps["length"]
        stated = length_if_any(values, "item.length")
        length = max(walked, stated.si if stated else 0.0)
        end, width = (length - walked) / 2, _DRAWN_WIDTH * length
        ends = (end, width / 2), (end + walked, width / 2)
        caption = f"{distance(walked, values)}; {distance(end, values)} is left at each end"
        return Chart((length, width), {SINGLE_LINE: ends}, dict(zip(SINGLE_LINE, ends, strict=True)), caption)

    def surveys(self, job: LineJob) -> dict[str, Survey]:
        lines = {"measurement": job.data, "as_found": job.data.as_found}
        return {section: line.survey for section, line in lines.items() if line}
