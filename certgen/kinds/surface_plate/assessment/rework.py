"""What the survey as found says against the verdict as left."""

import dataclasses
from collections.abc import Iterator

from certgen.kinds.surface_plate.assessment.gauges import AnyPlateEvaluation, is_surveyed, settings_of
from certgen.kinds.surface_plate.assessment.verdict import GAUGE_KEYS, judge
from certgen.kinds.surface_plate.sentences import verdict as sentences
from certgen.wording.notices import Notice
from certgen.wording.phrases import Key


def with_rework(as_left: AnyPlateEvaluation, as_found: AnyPlateEvaluation) -> AnyPlateEvaluation:
    warnings = (*as_left.warnings, *_unchecked_gauges(as_left, as_found))
    return dataclasses.replace(as_left, warnings=warnings).after(as_found)


def _unchecked_gauges(as_left: AnyPlateEvaluation, as_found: AnyPlateEvaluation) -> Iterator[Notice]:
    """A gauge reading that was not taken again, and that would lower the verdict if it still held."""
    if not is_surveyed(as_left):
        return
    plate, flatness = as_left.details.plate, as_left.results[0]
    left, found = plate.settings.measurement, settings_of(as_found).measurement
    has_passed = as_left.decision in ("pass", "conditional-pass")
    for name, key in GAUGE_KEYS.items():
        if getattr(left, key) is not None or getattr(found, key) is None:
            continue
        carried = left.model_copy(update={each: getattr(found, each) for each in (key, f"{key}_uncertainty")})
        settings = plate.settings.model_copy(update={"measurement": carried})
        supposed = judge(
            settings,
            plate.specification,
            plate.pattern,
            flatness.value,
            flatness.budget,
            as_left.details.judgement.local,
        )
        verdict = next(result.verdict for result in supposed.results if result.name == name)
        if (has_passed and verdict and verdict.decision != "pass") or supposed.best_grade != as_left.grade:
            yield sentences.NOT_TAKEN_AGAIN[name](missing=Key(f"measurement.{key}"))
