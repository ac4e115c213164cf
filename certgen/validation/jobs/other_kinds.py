"""A way, an edge, a part and a machine, each of known shape."""

import math
from collections.abc import Iterator

import numpy as np

from certgen.validation.jobs.running import as_printed, evaluated, length, value
from certgen.validation.reference_check import ReferenceCheck

_FILE = {"readings": "readings.csv"}
_MPE = {"constant": "2 µm"}
_FAILS, _PASSES = "The item does not conform", "The item conforms"


def checks() -> Iterator[ReferenceCheck]:
    yield from _way()
    yield from _edge()
    yield from _part()
    yield from _machine()


def _way() -> Iterator[ReferenceCheck]:
    along = np.linspace(-6, 6, 25)
    readings = {"AB": np.diff(along**2 * (1 / (2 * 6.371) - 1 / 3)) / 0.5}
    keys = _FILE | {"unit": "µrad", "step": "500 mm", "repeatability": "0.01 µrad", "instrument": "level"}
    found = evaluated(
        "straightedge", readings, keys, conformity={"tolerance": "10 µm", "local_length": "3 m"}
    )
    name, source = (
        "A way of 12 m, 12 µm convex, by a level",
        "Closed form: a parabola, and L²/8R with R = 6371 km",
    )
    yield value(name, source, 12, found)
    yield value(f"{name}: in any 3 m", source, 12 / 16, found, 1)
    yield from as_printed(f"{name}, against 10 µm", source, found, statement=_FAILS)


def _edge() -> Iterator[ReferenceCheck]:
    keys = _FILE | {"unit": "mm", "point_uncertainty": {"x": "0.01 µm", "y": "0.01 µm"}, "mpe": _MPE}
    along, across = np.arange(5) * 100.0, np.array([0, 3, 0, -3, 0]) / 100
    points = {"x": 0.8 * along - 0.6 * across, "y": 0.6 * along + 0.8 * across}
    source = "Closed form: an edge at 37° with heights of 0, 30, 0, −30 and 0 µm; U = 2 × 2 µm/√3"
    for line, printed, statement in (
        ("EPLI", "60.0", _FAILS),
        ("LSLI", "48.0", _FAILS),
        ("MZLI", "40.0", _PASSES),
    ):
        found = evaluated(
            "straightness", points, keys, evaluation={"line": line}, conformity={"tolerance": "45 µm"}
        )
        name = f"A wavy edge by {line}, against 45 µm"
        yield from as_printed(name, source, found, value=printed, uncertainty="2.3", statement=statement)
    # The waves fade out towards the ends, where the filter is one-sided.
    along = np.arange(161.0)
    points = {
        "x": along,
        "y": np.clip(np.minimum(along, 160 - along) / 40, 0, 1) * np.cos(along * math.pi / 8) / 200,
    }
    found = evaluated("straightness", points, keys, evaluation={"cutoff": "16 mm"})
    yield value(
        "Waves of 10 µm, as long as the filter's cut-off",
        "ISO 16610-21: half of their height is kept",
        5,
        found,
    )


def _part() -> Iterator[ReferenceCheck]:
    datum = {"A": [0, 0, 0], "B": [300, 0, 0], "C": [0, 200, 0]}
    face = {"model": "parallelism-planes", "points": datum | {"K": [0, 0, 50], "S": [0, 200, 50]}}
    height = {
        "model": "position-plane",
        "points": datum | {"S": [0, 0, 400.0468]},
        "nominal_distance": "400 mm",
    }
    found = evaluated(
        "cmm-deviation",
        {"x": [100, 300, 300], "y": [100, 0, 200], "z": [50.03, 50.09, 50.09]},
        {"unit": "mm", "mpe": _MPE, "expansion": "23 µm/m/K", "part_temperature": "24 °C"},
        characteristic=[
            face | {"name": "Face", "feature": "readings.csv", "tolerance": "20 µm"},
            height | {"name": "Height"},
        ],
    )
    source = "Closed form: a face that rises by 90 µm, and 2·(l/(1 + αΔT) − 400 mm)"
    yield value("A face that is tilted across its first two points", source, 90, found)
    yield from as_printed("That face, against 20 µm", source, found, statement=_FAILS)
    yield value("A height of 400.0468 mm at 24 °C, with α = 23 µm/m/K", source, 20 / 1.000092, found, 1)


def _machine() -> Iterator[ReferenceCheck]:
    commanded = np.array([[x, y, z] for z in (-60, 60) for y in (-80, 80) for x in (-240, 240)], dtype=float)
    sockets = np.array([[0, 0, 0], [600, 0, 0], [0, 800, 0]])
    # Runs that agreed to the last digit would be taken for copies.
    sides = (1.001, -0.999, 0.999, -1.001)
    stood = np.vstack([commanded * (1 + 50e-6) + [300 + side * 0.004, 300, 500] for side in sides])
    legs = np.linalg.norm(stood[:, None] - sockets, axis=2)
    columns = {"point": np.tile(np.arange(1, 9), 4), "run": np.repeat(np.arange(1, 5), 8)}
    columns |= dict(
        zip(("L1", "L2", "L3", "x", "y", "z"), (*legs.T, *np.tile(commanded, (4, 1)).T), strict=True)
    )
    base = {"L12": "600 mm", "L13": "800 mm", "L23": "1000 mm"}
    keys = _FILE | {"unit": "mm", "base": base, "length_uncertainty": "0.01 µm"}
    found = evaluated("ball-bar", columns, keys, conformity={"tolerance": "12 µm"})
    name, details = "A machine 50 µm/m too large", found.to_dict()["details"]
    source = "Closed form: the corners of a box with a diagonal of 520 mm, reached with 8 µm of reversal in x"
    yield value(f"{name}: volumetric error", source, 13, found)
    yield value(f"{name}: repeatability", source, 8, found, 1)
    yield length(f"{name}: reversal", source, 8, details["reversal"]["x"]["value_um"])
    yield ReferenceCheck(
        f"{name}: scale of y", source, 50, details["scale"]["y"]["value_um_per_m"], 0.01, "µm/m"
    )
    yield from as_printed(f"{name}, against 12 µm", source, found, statement=_FAILS)
