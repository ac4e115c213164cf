"""Points that do not lie as their model assumes. The value is kept. Lengths are in metres.

The tests and their limits are certgen's own.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from certgen.kinds.cmm_deviation import sentences
from certgen.kinds.cmm_deviation.details import Finding
from certgen.kinds.cmm_deviation.feature import widest
from certgen.kinds.cmm_deviation.job import Characteristic
from certgen.kinds.cmm_deviation.models import TWO_POINT_FACES, Array, Vectors, multiply, sensitivities
from certgen.kinds.cmm_deviation.temperature import Thermal
from certgen.wording.notices import Notice
from certgen.wording.phrases import Distance, Length, Listed, Number, Numeral

# Across the diagonal of a datum that was probed in three of its corners, the gain is 2.
_LONGEST_LEVER = 2.5
_SHORTEST_REACH = 0.02  # of the datum's size
_NARROWEST_TRIANGLE = 0.1  # its height over KL
_NEARLY_A_DIAMETER = 0.9
_MOST_ASKEW = math.radians(1)
_NEIGHBOURS = 5


@dataclass(frozen=True)
class Breach:
    """`others` are values that the characteristic may really have.

    One that `is_slight` is worth a warning only where they would change the decision.
    """

    notice: Notice
    others: tuple[float, ...]
    is_slight: bool = False


def breaches(finding: Finding, probing_limit: float, unit: str) -> Iterator[Breach]:
    """`probing_limit` is the machine's permissible error, the least form error that it could miss."""
    characteristic = finding.characteristic
    if characteristic.model.is_form:
        if not (characteristic.keys.measured or characteristic.keys.feature):
            yield from _crowded(finding, unit)
        return
    yield from _lever(finding, probing_limit)
    # The machine's own result comes from other points than these.
    if characteristic.keys.measured:
        return
    if characteristic.model.is_position:
        yield from _astride(finding, unit)
        return
    points, letters = characteristic.points, characteristic.model.feature_points
    if characteristic.keys.feature:
        # The points that decide may be neighbours. What matters is how far they all reach.
        points = points | dict(zip(letters, widest(characteristic.feature), strict=False))
    yield from _triangle(finding, points, unit) if "L" in letters else _pair(finding, points, unit)


def misses_tilt(characteristic: Characteristic) -> bool:
    """Whether a face's points lie along one line, and so cannot show a tilt across it."""
    if characteristic.keys.measured or characteristic.model_name not in TWO_POINT_FACES:
        return False
    first, second, third = widest(characteristic.feature)
    return _size(np.cross(third - first, second - first)) < _NARROWEST_TRIANGLE * _size(second - first) ** 2


def uncorrected(finding: Finding, thermal: Thermal, unit: str) -> Iterator[Breach]:
    """A position that was probed away from 20 °C, and not brought back to it.

    Its distance l may be off by l·α·(t − 20 °C), and the position by twice that.
    """
    keys, value = finding.characteristic.keys, finding.value
    strain = thermal.unknown_strain(keys.measured is not None)
    if not (strain and finding.characteristic.model.is_position and thermal.temperature):
        return
    growth = abs(finding.distance.value) * strain
    if keys.nominal_distance and not keys.measured:
        # Each point of the feature moves by as much, and another of them may then be the worst.
        points = finding.characteristic.points
        normal = _direction(multiply(finding.characteristic.model.normal, finding.distance.vectors))
        offsets = np.abs((finding.characteristic.feature - points["A"]) @ normal) - keys.nominal_distance.si
        best = np.clip((offsets.min() + offsets.max()) / 2, min(0.0, growth), max(0.0, growth))
        others = tuple(finding.factor * float(np.abs(offsets - each).max()) for each in (best, growth))
    else:
        others = (max(value - finding.factor * abs(growth), 0.0), value + finding.factor * abs(growth))
    low, high = (Length(end([value, *others]), unit) for end in (min, max))
    notice = sentences.NOT_AT_20(
        name=finding.name, temperature=Numeral(thermal.temperature), low=low, high=high
    )
    yield Breach(notice, others, is_slight=finding.factor * abs(growth) < 2 * finding.gum)


def unprobed(finding: Finding, unit: str) -> Iterator[Breach]:
    """What a face may do between its points.

    If a point stands d off the plane of its neighbours, a paraboloid through them stands d/2 off in the
    middle of four. That is allowed for upwards and downwards.
    """
    characteristic, feature = finding.characteristic, finding.characteristic.feature
    if len(feature) <= _NEIGHBOURS or characteristic.keys.measured:
        return
    normal = _direction(multiply(characteristic.model.normal, finding.distance.vectors))
    offsets = feature[KDTree(feature).query(feature, _NEIGHBOURS + 1)[1][:, 1:]] - feature[:, None]
    heights = offsets @ normal
    places = (offsets - heights[..., None] * normal) / characteristic.span
    terms = np.concatenate([np.ones((*heights.shape, 1)), places], axis=2)
    departures = (np.linalg.pinv(terms, rcond=1e-3) @ heights[..., None])[:, 0]
    most = finding.value + float(np.ptp(departures)) / 2
    notice = sentences.BETWEEN_THE_POINTS(name=finding.name, most=Length(most, unit))
    yield Breach(notice, (most,), is_slight=True)


def _crowded(finding: Finding, unit: str) -> Iterator[Breach]:
    """Two of a flatness's points in nearly one place leave three, and those always lie in a plane."""
    points = finding.characteristic.points
    gaps = sorted((math.dist(points[a], points[b]), a) for a, b in itertools.combinations("ABCS", 2))
    (reach, first), size = gaps[0], gaps[-1][0]
    if reach < _SHORTEST_REACH * size:
        notice = sentences.CROWDED(name=finding.name, reach=Distance(reach, unit), point=first)
        yield Breach(notice, (math.inf,))


def _astride(finding: Finding, unit: str) -> Iterator[Breach]:
    """A distance has no sign, yet a feature's nominal place lies on only one side of its datum."""
    characteristic, nominal = finding.characteristic, finding.characteristic.keys.nominal_distance
    normal = _direction(multiply(characteristic.model.normal, finding.distance.vectors))
    heights = (characteristic.feature - characteristic.points["A"]) @ normal
    if nominal and nominal.si and heights.min() < 0 < heights.max():
        least = finding.factor * (nominal.si + float(min(-heights.min(), heights.max())))
        if least > finding.value:
            yield Breach(sentences.ASTRIDE(name=finding.name, least=Length(least, unit)), (least,))


def _lever(finding: Finding, probing_limit: float) -> Iterator[Breach]:
    distance = finding.distance
    by_point: dict[str, Array] = defaultdict(lambda: np.zeros(3))
    slopes = sensitivities(finding.characteristic.model, distance.plane_point, distance.vectors)
    for vector, slope in slopes.items():
        by_point[vector[1]] += slope
        by_point[vector[0]] -= slope
    gain, point = max((round(_size(slope), 6), name) for name, slope in by_point.items())
    if gain > _LONGEST_LEVER:
        gain *= finding.factor
        notice = sentences.LONG_LEVER(name=finding.name, point=point, gain=Number(gain, ".1f"))
        shift = 0.0 if finding.characteristic.keys.measured else gain * probing_limit
        yield Breach(notice, (max(finding.value - shift, 0.0), finding.value + shift))


def _triangle(finding: Finding, points: Vectors, unit: str) -> Iterator[Breach]:
    """K, L and S on a face, whose zone may turn about the datum's axis or normal."""
    vectors = finding.characteristic.model.vectors(points, "K")
    pivot = _direction(multiply(("AB", "AC") if "C" in points else "AB", vectors))
    base, offset = vectors["KL"], points["S"] - points["K"]
    normal = _direction(np.cross(base, pivot))
    reach = abs(float(offset @ np.cross(normal, _direction(base))))
    if reach < _NARROWEST_TRIANGLE * _size(base):
        line = Listed("KL")
        notice = sentences.SHORT_REACH(name=finding.name, reach=Distance(reach, unit), points=line)
        yield Breach(notice, (math.inf,))
    # Seen along the pivot the points form a triangle, whose least width is its height over the longest side.
    sides = [_size(np.cross(side, pivot)) for side in (base, offset, offset - base)]
    zone = finding.value * sides[0] / max(sides)
    if zone < finding.value and not finding.characteristic.keys.feature:
        notice = sentences.NARROWER_ZONE(name=finding.name, zone=Length(zone, unit))
        yield Breach(notice, (zone,), is_slight=finding.value - zone < finding.gum)


def _pair(finding: Finding, points: Vectors, unit: str) -> Iterator[Breach]:
    """S and one other point on the toleranced feature."""
    characteristic, name = finding.characteristic, finding.name
    first = "K" if "K" in points else "C"
    offset, axis = points["S"] - points[first], _direction(points["B"] - points["A"])
    normal = _direction(multiply(characteristic.model.normal, finding.distance.vectors))
    reach = _size(np.cross(offset, normal))
    datum = max(math.dist(points["A"], points[other]) for other in "BC" if other in points.keys() - {first})
    if reach < _SHORTEST_REACH * datum:
        yield Breach(sentences.SHORT_REACH(name=name, reach=Distance(reach, unit), points=first), (math.inf,))
    if characteristic.model_name.startswith("parallelism-axes"):
        angle = math.atan2(abs(offset @ np.cross(normal, axis)), abs(offset @ axis))
        if angle > _MOST_ASKEW:
            degrees = Numeral(f"{math.degrees(angle):.1f}°")
            yield Breach(sentences.ASKEW(name=name, angle=degrees), (math.inf,))
    if characteristic.model_name == "total-axial-runout" and reach:
        radius = max(_size(np.cross(points[each] - points["A"], axis)) for each in "KS")
        whole = finding.value * 2 * radius / reach
        if reach < _NEARLY_A_DIAMETER * 2 * radius:
            notice = sentences.PART_OF_THE_FACE(name=name, whole=Length(whole, unit))
            yield Breach(notice, (whole,), is_slight=True)


def _size(vector: Array) -> float:
    return float(np.linalg.norm(vector))


def _direction(vector: Array) -> Array:
    return vector / _size(vector)
