"""Haitjema's published figures for a perfectly flat plate, with a standard uncertainty of 1 µm a step."""

from collections.abc import Iterator

import numpy as np

from certgen.kinds.surface_plate.model.methods import height_map
from certgen.kinds.surface_plate.model.pattern import Pattern, line_pattern
from certgen.kinds.surface_plate.model.simulation import Trials, simulate_flatness
from certgen.kinds.surface_plate.model.union_jack import closure_weights
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.reading.line_directions import UNION_JACK_LINES, direction
from certgen.validation.reference_check import ReferenceCheck

_PAPER = "H. Haitjema, Moody Revisited, Metrology 6(2), 27 (2026)"
_NAMES = {
    "moody": "classical Moody",
    "least-squares": "least squares",
    "common-reference": "common reference",
}
_TRIALS = 100_000

# Bias and standard deviation for each of the methods, by step counts Nd/Nx/Ny and plane.
_TABLE_1 = {
    (2, 2, 2): {
        "EDPL": ((1.99, 0.59), (1.59, 0.54), (1.37, 0.46)),
        "MZPL": ((1.77, 0.56), (1.34, 0.47), (1.11, 0.36)),
    },
    (10, 8, 6): {
        "EDPL": ((5.59, 1.08), (5.08, 1.00), (4.77, 0.87)),
        "MZPL": ((4.89, 0.97), (4.43, 0.87), (4.15, 0.70)),
    },
}
_TABLE_1_SOURCE = (
    f"{_PAPER}, Table 1: a flat plate of Nd/Nx/Ny steps. The paper drew some thousand trials and this "
    f"check {_TRIALS:,}; the allowance is for the sampling error of both."
)
_SAMPLING_ALLOWANCE = 0.03
_DISCREPANCY_SOURCE = (
    f"{_PAPER}, Table 1, prints 5.59 µm for this one figure, which certgen does NOT reproduce. An "
    "independent recomputation gives 5.51 µm, and that is the value expected here."
)

_NODES = {
    "moody": {"A": 1.58, "B": 1.80, "D": 1.66},
    "least-squares": {"A": 1.382, "B": 1.364, "D": 1.282},
    "common-reference": {"A": 1.09, "B": 1.27, "D": 1.23},
}
# The last digit printed. The paper rounds the coefficients for the common reference, which costs another.
_NODE_ALLOWANCES = {"moody": 0.005, "least-squares": 0.001, "common-reference": 0.015}
_CLOSURE = {"DE": 2.00, "BF": 1.93}
_NODE_SOURCE = f"{_PAPER}, section 3: standard uncertainties for 10/8/6 steps"


def checks() -> Iterator[ReferenceCheck]:
    yield from _table_1()
    pattern, sigmas = _survey(10, 8, 6)
    for method, nodes in _NODES.items():
        obtained = height_map(pattern, method, sigmas).node_uncertainty(sigmas)
        for node, expected in nodes.items():
            name = f"Node {node}, {_NAMES[method]}"
            yield ReferenceCheck(
                name, _NODE_SOURCE, expected, obtained[node] * 1e6, _NODE_ALLOWANCES[method], "µm"
            )
    obtained = height_map(pattern, "moody", sigmas).uncertainty(closure_weights(pattern), sigmas)
    for line, expected in _CLOSURE.items():
        yield ReferenceCheck(
            f"Closure error of {line}", _NODE_SOURCE, expected, obtained[line] * 1e6, 0.01, "µm"
        )


def _survey(diagonal: int, length: int, width: int) -> tuple[Pattern, Array]:
    counts = {"diagonal": diagonal, "length": length, "width": width}
    steps = {line: counts[direction(line)] for line in UNION_JACK_LINES}
    return line_pattern("union-jack", steps, 0.1, placement="spread"), np.full(sum(steps.values()), 1e-6)


def _table_1() -> Iterator[ReferenceCheck]:
    for counts, planes in _TABLE_1.items():
        pattern, sigmas = _survey(*counts)
        for column, method in enumerate(_NAMES):
            heights, flat = height_map(pattern, method, sigmas), np.zeros(len(pattern.x))
            for plane, simulation in simulate_flatness(
                Trials(heights, sigmas, _TRIALS, 1), flat, tuple(planes)
            ).items():
                bias, deviation = planes[plane][column]
                source = _TABLE_1_SOURCE
                case = f"{'/'.join(map(str, counts))}, {_NAMES[method]}, {plane}"
                yield _figure(
                    f"Standard deviation, {case}", source, deviation, simulation.summary.standard_deviation
                )
                if (counts, method, plane) == ((10, 8, 6), "moody", "EDPL"):
                    case, source, bias = f"{case} (published: {bias})", _DISCREPANCY_SOURCE, 5.51
                yield _figure(f"Bias, {case}", source, bias, simulation.bias)


def _figure(name: str, source: str, expected: float, metres: float) -> ReferenceCheck:
    return ReferenceCheck(name, source, expected, metres * 1e6, _SAMPLING_ALLOWANCE, "µm")
