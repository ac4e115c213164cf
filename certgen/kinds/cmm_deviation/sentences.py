"""What is said of geometric deviations."""

from certgen.wording.notices import Concern
from certgen.wording.phrases import Advice, Phrase

TITLE = Phrase("Geometric deviations")

FLATNESS = Phrase("Flatness")
AXES_IN_THE_NORMAL_PLANE = Phrase("Parallelism of axes, normal to their common plane")
AXES_IN_THE_COMMON_PLANE = Phrase("Parallelism of axes, in their common plane")
AXIS_PARALLEL_TO_A_PLANE = Phrase("Parallelism of an axis to a plane")
PLANE_PARALLEL_TO_AN_AXIS = Phrase("Parallelism of a plane to an axis")
PARALLEL_PLANES = Phrase("Parallelism of planes")
POSITION_OF_A_POINT = Phrase("Position of a point")
POSITION_OF_AN_AXIS = Phrase("Position of an axis")
POSITION_OF_A_PLANE = Phrase("Position of a plane")
SQUARE_AXES = Phrase("Perpendicularity of axes")
PLANE_SQUARE_TO_AN_AXIS = Phrase("Perpendicularity of a plane to an axis")
SQUARE_PLANES = Phrase("Perpendicularity of planes")
RUN_OUT = Phrase("Total axial run-out")
NAMED = Phrase("{name} · {characteristic}")

ON_THE_FACE = Phrase("{points} on the face")
DATUM_AXIS_AND_AXIS = Phrase("A and B on the datum axis; {points} on the toleranced axis")
DATUM_AXIS_AND_FACE = Phrase("A and B on the datum axis; {points} on the face")
DATUM_PLANE_AND_POINT = Phrase("A, B and C on the datum plane; S the point")
DATUM_PLANE_AND_AXIS = Phrase("A, B and C on the datum plane; {points} on the axis")
DATUM_PLANE_AND_FACE = Phrase("A, B and C on the datum plane; {points} on the face")

METHOD = Phrase(
    "The points were probed on a coordinate measuring machine. Each deviation is modelled as the distance "
    "of a point S from a plane that the other points define."
)
OF_A_POSITION = Phrase("A position deviation is twice that distance's departure from its nominal.")
OF_A_FLATNESS = Phrase(
    "A flatness is the minimum zone of its points, lettered so that this distance is its width."
)
OF_A_FEATURE = Phrase(
    "Where further points of a feature were probed, the value is that of them all, and the model takes those "
    "that decide it."
)
COMPENSATED = Phrase("The points were compensated to 20 °C when they were probed.")
CORRECTED = Phrase(
    "The probed distances of positions were corrected from {temperature} to 20 °C, for an expansion of "
    "{expansion}."
)
NOT_CORRECTED = Phrase(
    "Positions hold at the temperature of the measurement. They were not corrected to 20 °C."
)
FROM_THE_MACHINE = Phrase(
    "The uncertainty follows from the machine's maximum permissible error, {mpe}, applied to each "
    "coordinate difference and divided by {divisor}."
)
PROBED_POINTS_ONLY = Phrase(
    "The statement concerns the probed points only: form error between them was not assessed."
)
PROBED_POINTS_ONLY_FOR = Phrase(
    "For {names}, the statement concerns the probed points only: form error between them was not assessed."
)
PROBED_POINTS_MOSTLY = Phrase(
    "Except where a value is marked as the machine's own result, the statement concerns the probed points "
    "only: form error between them was not assessed."
)
TILT_UNSEEN = Phrase(
    "For {names}, the points lie along one line, and cannot show a tilt of the face across it."
)
QUOTED = Phrase("“{name}”")

COMPONENT = Phrase("{vector}, {axis} component")
NON_LINEARITY = Phrase("Non-linearity, by Monte Carlo")
TEMPERATURE = Phrase("Temperature of the part")
EXPANSION = Phrase("Expansion coefficient")
SUMMARY = Phrase("{characteristic}, P = {point}; u {gum}, by Monte Carlo {simulated}")
DEVIATION = Phrase("Deviation")

UNUSED_POINTS = Concern(
    "geometry",
    Phrase(
        "{name}: the model makes no use of point {points}.",
        plural="{name}: the model makes no use of points {points}.",
    ),
    Advice("Check the model, {model}, which takes {roles}."),
)
PAST_THE_MEASURED_VALUE = Concern(
    "measured",
    Phrase(
        "{name}: the probed points alone deviate by {probed}, more than the machine's own result of {value}."
    ),
    Advice("Check both."),
)
NOT_AT_20 = Concern(
    "expansion",
    Phrase(
        "{name}: the part was at {temperature}, and nothing shows that this was corrected. At 20 °C, the "
        "deviation of a metal part may be anything from {low} to {high}."
    ),
    Advice(
        "If the machine corrected the points, set {key:measurement.compensated} to true. If not, give "
        "{key:measurement.expansion}, and probed points in place of a measured value."
    ),
)
NOT_LINEAR = Concern(
    "geometry",
    Phrase(
        "{name}: the points define their plane poorly. Monte Carlo gives a standard uncertainty of "
        "{simulated} and the linear budget {gum}; the larger is used."
    ),
    Advice("Probe them farther apart."),
)
LONG_LEVER = Concern(
    "geometry",
    Phrase(
        "{name}: S lies far outside the points that define the plane. An error of form at {point} moves the "
        "result {gain} times as much, and is not in U."
    ),
    Advice("Probe those points farther apart."),
)
SHORT_REACH = Concern(
    "geometry",
    Phrase(
        "{name}: the points span only {reach} in the direction that shows this deviation, so the whole "
        "feature may deviate by more."
    ),
    Advice("Probe S farther from {points}."),
)
CROWDED = Concern("geometry", SHORT_REACH.finding, Advice("Probe the other points farther from {point}."))
ASTRIDE = Concern(
    "geometry",
    Phrase("{name}: the points lie on both sides of the datum, so the position is out by at least {least}."),
    Advice("Check that they all belong to one feature."),
)
NARROWER_ZONE = Concern(
    "geometry",
    Phrase(
        "{name}: S does not lie between K and L, so the value is too high. The three points fit into a zone "
        "of {zone}."
    ),
    Advice("Take the two outer points as K and L."),
)
ASKEW = Concern(
    "geometry",
    Phrase(
        "{name}: the probed axis lies at {angle} to the datum axis. The value holds for one plane only, and "
        "does not show that the axes are parallel."
    ),
    Advice("Check the points and the model."),
)
PART_OF_THE_FACE = Concern(
    "geometry",
    Phrase(
        "{name}: K and S span less than the face's diameter. If the face is tilted, its run-out over a "
        "whole turn is at least {whole}."
    ),
    Advice("Probe the highest and the lowest point of a whole turn."),
)
BETWEEN_THE_POINTS = Concern(
    "area",
    Phrase("{name}: neighbouring points differ so much that the deviation between them may reach {most}."),
    Advice("Probe more points on the feature."),
)
