"""What a plate offers the workbench."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from certgen.drawing.export import svg
from certgen.errors import InputError
from certgen.job.document import validate
from certgen.job.files import JobFiles
from certgen.kinds.surface_plate.assessment.details import PlateDetails
from certgen.kinds.surface_plate.assessment.gauges import AnyPlateEvaluation, NoSurvey, is_surveyed
from certgen.kinds.surface_plate.job.loading import Plate, PlateData, PlateJob
from certgen.kinds.surface_plate.job.settings import Settings
from certgen.kinds.surface_plate.model.proposals import next_name
from certgen.kinds.surface_plate.planning.lines_plan import LinesPlan
from certgen.kinds.surface_plate.planning.planner import plan_plate
from certgen.kinds.surface_plate.planning.union_jack_plan import UnionJackPlan
from certgen.kinds.surface_plate.report.figures.interpolation import surface
from certgen.kinds.surface_plate.report.figures.maps import lapping_map
from certgen.kinds.surface_plate.report.figures.surface import surface_of
from certgen.kinds.surface_plate.workbench import layouts
from certgen.kinds.surface_plate.workbench.geometry import free_steps, has_placed_parts, settings_of
from certgen.kinds.surface_plate.workbench.placing import PlatePlacing
from certgen.kinds.workbench.fields import NO_OR_YES, Field, Group, choices, under
from certgen.kinds.workbench.placing import LINES_KEY, OBSTACLES_KEY, PATTERN_KEY
from certgen.kinds.workbench.sentences import SURFACE_PLATE
from certgen.kinds.workbench.survey_entry import (
    Chart,
    Gauge,
    LabFiles,
    Layout,
    Steps,
    Surface,
    SurveyEntry,
    Values,
    length_if_any,
    needed,
)
from certgen.metrology.conformity.standard import standards
from certgen.reading.read_survey import ReadingKeys, read_survey
from certgen.reading.survey import Survey
from certgen.reading.typed_sheet.model import Sheet
from certgen.wording.phrases import PLAIN

_GRID_COLUMNS, _GRID_ROWS = 57, 43
_PLAN_KEYS = {
    "step": "measurement.step",
    "length": "item.length",
    "width": "item.width",
    "obstacle": OBSTACLES_KEY,
}


class PlateEntry(SurveyEntry[Settings, PlateData, PlateDetails | NoSurvey]):
    noun = "plate"
    description = SURFACE_PLATE
    size_fields = under(
        "item",
        Field("length", "Length", "As in 900 mm or 36 in"),
        Field("width", "Width"),
        Field("diameter", "Diameter", "Of a round plate, in place of both"),
        Field("thickness", "Thickness"),
    )
    pattern_fields = (
        Field("measurement.pattern", "Pattern", choices=(("", "Union Jack"), ("grid", "Grid"))),
    )
    basis_keys = (
        "item.length",
        "item.width",
        "item.diameter",
        "measurement.step",
        "measurement.pattern",
        "conformity.border",
    )
    placing = PlatePlacing()
    gauges = (
        Gauge(
            "repeat_reading",
            "Repeat reading",
            "The gauge's range over the whole plate, or its readings, as in -10; 25",
            is_usual=True,
        ),
        Gauge("local_flatness", "Local flatness", "If it was measured"),
    )

    def grading(self, lab_files: LabFiles) -> tuple[Field, ...]:
        names = dict.fromkeys(standard.data.name for standard in standards(lab_files))
        return under(
            "conformity",
            Field("standard", "Standard", choices=choices("None", *names)),
            Field("grade", "Grade", "As in A, or 0"),
        )

    def groups(self) -> tuple[Group, ...]:
        lying = (("", "Not stated"), ("centred", "Centred"), ("from-start", "From their first corner"))
        fields = under(
            "measurement",
            Field("diagonal_placement", "Placing of the diagonals", choices=lying),
            Field("diagonal_step", "Step on the diagonals", "If it differs"),
            Field("width_step", "Step from front to back", "If it differs"),
            Field("common_reference", "Parallel lines share a zero", choices=NO_OR_YES),
        )
        border = Field("conformity.border", "Border", "Not judged; if empty, the standard's")
        (pattern,) = self.pattern_fields
        pattern = replace(pattern, choices=(*pattern.choices, ("points", "Points, from a file")))
        return (Group("Pattern", (pattern, *fields, border)),)

    def has_lines(self, values: Values) -> bool:
        return layouts.pattern_name(values) != "points"

    def plan(self, values: Values, lab_files: LabFiles) -> Steps:
        return self.laid_out(values, lab_files).steps

    def laid_out(self, values: Values, lab_files: LabFiles, taken: Collection[str] = ()) -> Layout:
        """A bare rectangle gets a frame, and keeps any further lines. Any other plate gets free lines."""
        plan = _plan(values, lab_files)
        if isinstance(plan, LinesPlan):
            entries: list[dict[str, object]] = []
            steps: Steps = {}
            for entry, count in zip(plan.entries, plan.steps.values(), strict=True):
                steps[name := next_name([*taken, *steps])] = count
                # The sheet counts the steps, so that a count can be corrected in one place.
                entries.append({"name": name, "from": entry["from"], "towards": entry["towards"]})
            unused = dict.fromkeys(("measurement.diagonal_step", "measurement.width_step"), "")
            return Layout(steps, {PATTERN_KEY: "lines", LINES_KEY: entries, **unused})
        counts = {line.way or "": line.steps for line in plan.pattern.lines.values()}
        steps = layouts.frame_steps(values, counts)
        if layouts.pattern_name(values) == "lines":
            return Layout(steps, {PATTERN_KEY: "", LINES_KEY: ""})
        return Layout(steps | free_steps(settings_of(values)) if has_placed_parts(values) else steps)

    def implied(self, values: Values, lab_files: LabFiles) -> dict[str, str]:
        """The sheet says where to start each diagonal, as the printed worksheet does."""
        plan, key = _plan(values, lab_files), "measurement.diagonal_placement"
        return {
            "conformity.standard": plan.standard.data.name if plan.standard else "",
            key: values.get(key, "centred") if plan.pattern.has_frame else "",
        }

    def counts(self, values: Values, steps: Steps) -> dict[Field, int | None]:
        return layouts.counts(values, steps)

    def counted(self, values: Values, counts: Mapping[str, int]) -> Steps:
        return layouts.counted(values, counts)

    def chart(self, values: Values, sheet: Sheet) -> Chart:
        first_walks = {column.line: column.walk for column in reversed(sheet.columns)}
        return layouts.chart(
            values, sheet.steps, [line for line, walk in first_walks.items() if walk != line]
        )

    def surveys(self, job: PlateJob) -> dict[str, Survey]:
        plates = {"measurement": job.data.as_left, "as_found": job.data.as_found}
        return {section: plate.survey for section, plate in plates.items() if isinstance(plate, Plate)}

    def recognise(self, measurement: Mapping[str, object], files: JobFiles) -> dict[str, str]:
        if measurement.get("pattern") == "lines":
            return {}
        own = {key: value for key, value in measurement.items() if key in ReadingKeys.model_fields}
        for pattern in ("union-jack", "grid"):
            with suppress(InputError):
                read_survey(validate(ReadingKeys, own | {"pattern": pattern}, "job.toml"), files)
                return {"measurement.pattern": "grid" if pattern == "grid" else ""}
        return {}

    def readouts(self, evaluation: AnyPlateEvaluation) -> dict[str, float]:
        if not is_surveyed(evaluation):
            return {}
        return {f"Closure {line}": error for line, error in evaluation.details.closure.items()}

    def surface(self, evaluation: AnyPlateEvaluation) -> Surface | None:
        if not is_surveyed(evaluation):
            return None
        pattern, heights = evaluation.details.pattern, evaluation.details.deviations
        obstacles = outline.obstacles if (outline := evaluation.details.plate.outline) else ()
        x, y, z = surface(pattern.x, pattern.y, heights, _GRID_COLUMNS, _GRID_ROWS, obstacles)
        return Surface(x[0], y[:, 0], z, np.column_stack([pattern.x, pattern.y, heights]))

    def lapping_map(self, evaluation: AnyPlateEvaluation) -> str | None:
        if not is_surveyed(evaluation):
            return None
        flatness = evaluation.results[0]
        if not (flatness.verdict and 0 < flatness.verdict.acceptance_limit < flatness.value):
            return None
        return svg(lapping_map(surface_of(evaluation, PLAIN), flatness.verdict.acceptance_limit))


def _plan(values: Values, lab_files: LabFiles) -> UnionJackPlan | LinesPlan:
    sizes = ("item.diameter",) if values.get("item.diameter") else ("item.length", "item.width")
    *_, step = needed(values, *sizes, "measurement.step")
    item = settings_of({key: text for key, text in values.items() if key.startswith("item.")}).item
    try:
        return plan_plate(
            item,
            step,
            standard=values.get("conformity.standard"),
            grade=values.get("conformity.grade"),
            border=length_if_any(values, "conformity.border", "small length"),
            lab_files=lab_files,
        )
    except InputError as error:
        error.key = error.key and _PLAN_KEYS.get(
            error.key, error.key if "." in error.key else f"conformity.{error.key}"
        )
        raise
