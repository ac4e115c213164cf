"""Plates of known shape, walked by a perfect level. Places are in metres from the middle, heights in µm."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from certgen.evaluation import Evaluation
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.validation.jobs.running import as_printed, evaluated, length, value
from certgen.validation.reference_check import ReferenceCheck

Shape = Callable[[Array, Array], Array]
Line = tuple[Array, Array, int]

_STEP = 0.1
_KEYS = {"readings": "readings.csv", "unit": "µrad", "step": "100 mm", "repeatability": "0.1 µrad"}
_PLANES = ("EDPL", "LSPL", "MZPL")
_QUADRATIC = "Closed form: a bowl's depth, or the rise of a twist from its low corners to its high ones"


def checks() -> Iterator[ReferenceCheck]:
    yield from _methods()
    yield from _patterns()
    yield from _planes()
    yield from _grades()


def _bowl(x: Array, y: Array) -> Array:
    """6 µm deep over a diagonal of 1 m."""
    return 24 * (x**2 + y**2)


def _twist(across: int, deep: int) -> Shape:
    """Two corners stand 5 µm high, and two as low."""
    return lambda x, y: 20 * x * y / (across * deep * _STEP**2)


def _union_jack(diagonal: int, across: int, deep: int) -> dict[str, Line]:
    nodes = (np.array([x * across, y * deep]) * _STEP / 2 for y in (1, 0, -1) for x in (-1, 0, 1))
    at = dict(zip("ABCDIEGFH", nodes, strict=True))
    counts = {"AH CG": diagonal, "AC GH DE": across, "AG CH BF": deep}
    return {
        line: (at[line[0]], at[line[1]], count) for lines, count in counts.items() for line in lines.split()
    }


def _read(
    shape: Shape, lines: dict[str, Line], step: float = _STEP, is_centred: bool = True
) -> dict[str, Array]:
    """In µrad. The feet keep their length, so a diagonal may miss its corners."""
    readings = {}
    for name, (start, end, count) in lines.items():
        distance = math.dist(start, end)
        along = np.arange(count + 1) * step + is_centred * (distance - count * step) / 2
        readings[name] = np.diff(shape(*(start + np.outer(along / distance, end - start)).T)) / step
    return readings


def _plate(readings: dict[str, Array], keys: dict[str, Any] | None = None, **tables: Any) -> Evaluation:
    return evaluated("surface-plate", readings, _KEYS | (keys or {}), **tables)


def _methods() -> Iterator[ReferenceCheck]:
    lines = _union_jack(10, 8, 6)
    for name, shape, expected in (("bowl", _bowl, 6), ("twist", _twist(8, 6), 10)):
        found = _plate(_read(shape, lines), {"common_reference": True}).to_dict()["details"]["flatness_um"]
        for method in ("moody", "least-squares", "common-reference"):
            for plane in _PLANES:
                yield length(f"A {name}: {method}, {plane}", _QUADRATIC, expected, found[method][plane])
    bowl = _read(_bowl, lines)
    for name, readings, sign in (
        ("walked from A", bowl, 1),
        ("walked the other way", {line[::-1]: -each[::-1] for line, each in bowl.items()}, 1),
        ("by an instrument that reads downhill", {line: -each for line, each in bowl.items()}, -1),
    ):
        heights = _plate(readings, {"sign": sign}).to_dict()["details"]["heights_um"]
        yield length(f"A bowl {name}: corner A above the middle", _QUADRATIC, 6, heights["AH"][0])
    source = "Closed form, from the eight equations: only DE has a ridge, e = 3 µm high at its middle"
    ridge = _read(lambda x, y: 0 * x, lines) | {"DE": np.repeat([7.5, -7.5], 4)}
    for method, corner in (("moody", 0), ("least-squares", -0.6)):
        found = _plate(ridge, evaluation={"method": method}).to_dict()["details"]
        yield length(
            f"Corner A by {method}: {'−e/5' if corner else 0}", source, corner, found["heights_um"]["AH"][0]
        )
    yield length("The closure error of DE: e", source, 3, found["closure_um"]["DE"])


def _patterns() -> Iterator[ReferenceCheck]:
    for counts, placement in (((8, 8, 4), "centred"), ((8, 8, 4), "from-start"), ((5, 4, 3), "centred")):
        readings = _read(_twist(*counts[1:]), _union_jack(*counts), is_centred=placement == "centred")
        name = f"A twist on {'/'.join(map(str, counts))} steps, stations placed, diagonals {placement}"
        yield value(name, _QUADRATIC, 10, _plate(readings, {"diagonal_placement": placement}))
    xs, ys = np.linspace(-0.4, 0.4, 5), np.linspace(-0.3, 0.3, 4)
    grid = {f"X{n}": (np.array([-0.4, y]), np.array([0.4, y]), 8) for n, y in enumerate(ys, 1)}
    grid |= {f"Y{n}": (np.array([x, -0.3]), np.array([x, 0.3]), 6) for n, x in enumerate(xs, 1)}
    diagonals = {name: line for name, line in _union_jack(10, 8, 6).items() if name in ("AH", "CG")}
    for name, lines, keys in (
        ("diagonals", diagonals, {}),
        ("a common reference", {}, {"common_reference": True}),
    ):
        found = _plate(_read(_twist(8, 6), grid | lines), {"pattern": "grid", **keys})
        yield value(f"A twist on a grid with {name}", _QUADRATIC, 10, found)
    large = {name: (6 * start, 6 * end, count) for name, (start, end, count) in _union_jack(10, 8, 6).items()}
    readings = _read(lambda x, y: (x**2 + y**2) * (1 / (2 * 6.371) - 1 / 3), large, 0.6)
    source = "Closed form: a level adds a bowl of D²/8R, with R = 6371 km"
    found = _plate(readings, {"step": "600 mm", "instrument": "level"})
    yield value("A dome of 3 µm over a diagonal of 6 m, by a level", source, 3, found)


def _points(x: Array, y: Array, z: Array, **tables: Any) -> Evaluation:
    keys = {"readings": "readings.csv", "pattern": "points", "unit": "µm", "position_unit": "mm"}
    columns = {"x": x.ravel(), "y": y.ravel(), "z": z.ravel()}
    return evaluated("surface-plate", columns, keys | {"repeatability": "0.01 µm"}, **tables)


def _planes() -> Iterator[ReferenceCheck]:
    x, y = np.meshgrid(np.arange(5) * 200.0, np.arange(3) * 250.0)
    wave = np.tile([0, 3, 0, -3, 0], (3, 1)) + x / 100 - y / 125
    source = "Closed form: heights of 0, 3, 0, −3 and 0 µm, whose planes slope by 0, −0.6 and −1 µm a step"
    for plane, expected in zip(_PLANES, (6, 4.8, 4), strict=True):
        yield value(
            f"Points on a tilted wave: {plane}",
            source,
            expected,
            _points(x, y, wave, evaluation={"plane": plane}),
        )
    x, y = np.meshgrid(np.arange(9) * 75.0 + 15, np.arange(6) * 75.0 + 12.5)
    tables = {
        "item": {"length": "630 mm", "width": "400 mm"},
        "conformity": {"standard": "ISO 8512-2", "grade": "0"},
    }
    found = _points(x, y, -4.5 * ((x == x[2, 4]) & (y == y[2, 4])), **tables)
    name, source = "One point 4.5 µm low", "ISO 8512-2 grade 0: 5 µm over 630 × 400 mm, and 3.5 µm locally"
    yield value(f"{name}: local flatness", source, 4.5, found, 1)
    yield from as_printed(name, source, found, statement="The item does not conform")


def _grades() -> Iterator[ReferenceCheck]:
    """A plate of 36 × 24 in, read in arc seconds in steps of 3.5 in, with U = 20 µin."""
    step, microinch, second = 3.5 * 0.0254, 0.0254, math.pi / 0.648
    lines = {
        name: (start * step / _STEP, end * step / _STEP, n)
        for name, (start, end, n) in _union_jack(10, 8, 6).items()
    }
    for depth, standard, grade, tolerance, statement in (
        (509, "ASME B89.3.7", "B", "400", "The item does not conform"),
        (120, "GGG-P-463c", "A", "200", "The item conforms"),
    ):
        bowl = depth * microinch / (5 * step) ** 2
        readings = _read(lambda x, y, bowl=bowl: bowl * (x**2 + y**2), lines, step)  # type: ignore[misc]
        found = _plate(
            {name: each / second for name, each in readings.items()},
            {"unit": "arcsec", "step": "3.5 in", "repeatability": "0.001 arcsec"},
            item={"length": "36 in", "width": "24 in"},
            uncertainty={"contribution": [{"source": "Reference", "value": "10 µin"}]},
            conformity={"standard": standard, "grade": grade},
        )
        yield from as_printed(
            f"A bowl of {depth} µin in arc seconds, {standard} grade {grade}",
            "Closed form, and the standards' row for 24 × 36 in (second-hand)",
            found,
            value=str(depth),
            uncertainty="20",
            tolerance=tolerance,
            statement=statement,
        )
