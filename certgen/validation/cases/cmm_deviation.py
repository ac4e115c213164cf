"""Cases for every form of the point-plane model, for `certgen validate`.

The paper behind the models prints no numbers. The deviations follow from the points by inspection,
and the uncertainties were computed independently, by central differences.
"""

from collections.abc import Iterator

import tomli_w

from certgen import kinds
from certgen.validation.reference_check import ReferenceCheck

_SOURCE = "The models of Jakubiec and Płowucha (2013), computed independently"
_PLANE = {"A": [0, 0, 0], "B": [300, 0, 0], "C": [0, 200, 0]}
_AXIS = {"A": [0, 0, 0], "B": [200, 0, 0]}

# Points in mm; the deviation and its standard uncertainty in µm.
_CASES = {
    "flatness": (
        {"A": [50, 50, 0], "B": [350, 50, 0], "C": [200, 350, 0], "S": [200, 150, 0.01]},
        10,
        1.2766,
    ),
    "position-point": ({**_PLANE, "S": [100, 50, 120.008]}, 16, 3.0210),
    "perpendicularity-axes": (
        {"A": [0, 0, 0], "B": [0, 0, 200], "K": [20, 0, 100], "S": [170, 0, 100.012]},
        12,
        1.4434,
    ),
    "parallelism-axes-common-plane": ({**_AXIS, "K": [0, 80, 0], "S": [150, 80.015, 0]}, 15, 1.4434),
    "parallelism-planes": ({**_PLANE, "K": [20, 20, 50], "S": [280, 180, 50.009]}, 9, 1.7856),
    "parallelism-plane-axis": (
        {**_AXIS, "K": [10, -40, 30], "L": [10, 40, 30], "S": [190, 30, 30.011]},
        11,
        1.5602,
    ),
    "perpendicularity-planes": (
        {**_PLANE, "K": [0, 10, 10], "L": [0, 190, 10], "S": [0.014, 150, 160]},
        14,
        1.3163,
    ),
}


def checks() -> Iterator[ReferenceCheck]:
    job = {
        "kind": "cmm-deviation",
        "measurement": {"unit": "mm", "mpe": {"constant": "2 µm", "per_length": "4 µm/m"}},
        "characteristic": [
            {"name": model, "model": model, "points": points}
            | ({"nominal_distance": "120 mm"} if model == "position-point" else {})
            for model, (points, _, _) in _CASES.items()
        ],
    }
    evaluation = kinds.evaluate(kinds.load_bundle({"job.toml": tomli_w.dumps(job).encode()}))
    for result in evaluation.results:
        _, deviation, uncertainty = _CASES[result.name]
        for quantity, expected, obtained in (
            ("deviation", deviation, result.value),
            ("standard uncertainty", uncertainty, result.budget.standard_uncertainty),
        ):
            yield ReferenceCheck(
                f"{result.name}: {quantity}", _SOURCE, expected, obtained * 1e6, 0.00005, "µm"
            )
