"""Profiles whose straightness has a closed form, and the standards' figures, for `certgen validate`."""

from collections.abc import Iterator
from typing import Any

import tomli_w

from certgen import kinds
from certgen.validation.reference_check import ReferenceCheck

# Steps of 100 mm, so that 10 µrad is a rise of 1 µm. The heights are in the comments, in µm.
_PROFILES: dict[str, tuple[tuple[int, ...], dict[str, float]]] = {
    # 0 3 4 3 0: a parabola, which every line gives alike.
    "bow": ((30, 10, -10, -30), {"MZLI": 4, "LSLI": 4, "EPLI": 4}),
    # 0 3 0 −3 0: the least-squares slope is −0.6 a step, and the minimum zone's −1.
    "wave": ((30, -30, -30, 30), {"MZLI": 4, "LSLI": 4.8, "EPLI": 6}),
}
_TOLERANCES = (
    ("JIS B 7514", "A", 300, 3, "JIS B 7514-1977, table"),
    ("JIS B 7514", "B", 3000, 64, "JIS B 7514-1977, table"),
    ("JIS B 7514", "A", 750, 5, "JIS B 7514-1977, 2 + L/250"),
    ("JIS B 7514", "B", 750, 19, "JIS B 7514-1977, 4 + L/50"),
    ("DIN 874-2", "00", 500, 4, "DIN 874-2, 2 + L/250 (second-hand)"),
)


def checks() -> Iterator[ReferenceCheck]:
    for name, (readings, expected) in _PROFILES.items():
        found = _evaluated(readings, "100 mm")["details"]["straightness_um"]
        for line, value in expected.items():
            yield ReferenceCheck(f"A {name}: {line}", "Closed form", value, found[line], 1e-6, "µm")
    for standard, grade, length, tolerance, source in _TOLERANCES:
        tables = {"item": {"length": f"{length} mm"}, "conformity": {"standard": standard, "grade": grade}}
        found = _evaluated(_PROFILES["bow"][0], "50 mm", **tables)["results"][0]["tolerance_um"]
        yield ReferenceCheck(f"{standard} grade {grade}, {length} mm", source, tolerance, found, 1e-9, "µm")


def _evaluated(readings: tuple[int, ...], step: str, **tables: dict[str, str]) -> dict[str, Any]:
    job = {
        "kind": "straightedge",
        "measurement": {"readings": "readings.csv", "unit": "µrad", "step": step, "repeatability": "1 µrad"},
        "evaluation": {"trials": 1000},
    }
    sheet = "\n".join(["AB", *map(str, readings)])
    files = {"job.toml": tomli_w.dumps(job | tables).encode(), "readings.csv": sheet.encode()}
    return kinds.evaluate(kinds.load_bundle(files)).to_dict()
