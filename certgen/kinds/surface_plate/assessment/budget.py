"""The uncertainty budget of a plate's flatness. Lengths are in metres."""

import math

from certgen.evaluation.statement import listed
from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.model.flatness import PlaneSimulation
from certgen.uncertainty.budget import Budget, Contribution, complete_budget
from certgen.wording.notices import Notice
from certgen.wording.rounding import DISTANCE_SIZES

EARTH_RADIUS = 6_371_000.0
# Granites range from 2 to 8 × 10⁻⁶/K; not knowing which, take the worst.
GRANITE_EXPANSION = 8e-6

_USUAL_LINES = {
    "scale": "the instrument's scale",
    "step": "the step length",
    "thermal_gradient": "a thermal gradient",
    "drift": "drift",
}


def flatness_budget(
    plate: Plate, flatness: float, simulation: PlaneSimulation, degrees_of_freedom: float
) -> Budget:
    """Noise and its bias, then the effects that bend or scale the whole surface.

    A constant curvature κ over the pattern's diagonal D gives a sag of κ·D²/8. A gradient ΔT through the
    thickness h has κ = α·ΔT/h, a drift δ along one line has κ = δ/D, and the level surface has κ = 1/R.
    """
    settings, pattern = plate.settings, plate.pattern
    given, diagonal = settings.uncertainty, pattern.diagonal
    is_guarded = settings.evaluation.bias == "guarded"
    bias = simulation.guarded_bias if is_guarded else simulation.bias
    lines = [
        Contribution(source, abs(value), type_, degrees_of_freedom=degrees_of_freedom, group="reading")
        for source, value, type_ in (
            ("Reading noise", simulation.summary.standard_deviation, "A"),
            ("Bias from noise", bias, "B"),
        )
    ]
    if given.scale:
        value = given.scale.si * flatness
        lines.append(
            Contribution(
                "Instrument scale", value, stated=str(given.scale), sensitivity=flatness / 100, per="%"
            )
        )
    if given.step:
        ratio, per = flatness / min(pattern.step_lengths.values()), "in" if given.step.is_inch else "mm"
        value, sensitivity = ratio * given.step.si, ratio * DISTANCE_SIZES[per]
        lines.append(
            Contribution("Step length", value, stated=str(given.step), sensitivity=sensitivity, per=per)
        )
    if given.thermal_gradient and settings.item.thickness:
        expansion = given.expansion.si if given.expansion else GRANITE_EXPANSION
        sag = abs(expansion) * diagonal**2 / (8 * settings.item.thickness.si)
        stated = f"±{given.thermal_gradient} at {expansion * 1e6:.3g} µm/m/K"
        lines.append(_limit("Thermal gradient", sag * abs(given.thermal_gradient.si), stated, sag, "K"))
    if given.drift:
        lines.append(
            _limit("Drift", diagonal / 8 * given.drift.si, f"±{given.drift}", diagonal / 8e6, "µrad")
        )
    if settings.measurement.instrument == "level":
        lines.append(_limit("Earth's curvature", diagonal**2 / (8 * EARTH_RADIUS), None, 1.0, None))
    return complete_budget(lines, settings, diagonal)


def _limit(
    source: str, half_width: float, stated: str | None, sensitivity: float, per: str | None
) -> Contribution:
    value = half_width / math.sqrt(3)
    return Contribution(source, value, "B", "rectangular", stated=stated, sensitivity=sensitivity, per=per)


def omitted_lines(plate: Plate) -> tuple[Notice, ...]:
    keys = list(_USUAL_LINES) if plate.pattern.lines else ["scale", "thermal_gradient"]
    omitted = [key for key in keys if getattr(plate.settings.uncertainty, key) is None]
    if not omitted:
        return ()
    message = (
        f"The budget has no line for {listed([_USUAL_LINES[key] for key in omitted], 'or')}. "
        f"Give {listed(omitted)} under [uncertainty]; zero says that it is negligible."
    )
    return (Notice("budget", message),)
