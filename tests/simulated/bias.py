"""How often U covers the truth under each rule for the bias, with noise as the only error."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr

from certgen.kinds.surface_plate.assessment.closure import closure_test
from certgen.kinds.surface_plate.job.loading import plate_of
from certgen.kinds.surface_plate.job.settings import Settings
from certgen.kinds.surface_plate.model.flatness import Planes
from certgen.kinds.surface_plate.model.methods import height_map
from certgen.kinds.surface_plate.model.pattern import line_pattern
from certgen.kinds.surface_plate.model.simulation import Trials, simulate_flatness
from certgen.metrology.uncertainty.budget import Budget
from certgen.reading.line_directions import UNION_JACK_LINES, direction
from certgen.reading.survey import Run, Survey
from certgen.surveys.budget import noise_lines
from certgen.surveys.repeatability import choose_repeatability

TARGET_COVERAGE = 0.93
TARGET_EXCESS = 2.2
TRIALS = 1000
NOISE = 1e-6  # metres a step
METHODS = ("moody", "least-squares", "common-reference")
LEVELS = (0.5, 1, 2, 5, 10)  # the true flatness, over that of noise alone
SHAPES = {  # x and y run from −1 to 1
    "bowl": lambda x, y: x**2 + y**2,
    "twisted": lambda x, y: x * y,
    "cylindrical": lambda x, y: x**2,
    "worn": lambda x, y: -np.exp(-((x - 0.2) ** 2 + (y + 0.3) ** 2) / 0.3),
    "wavy": lambda x, y: np.sin(5 * x) * np.cos(3 * y),
}
CASES = [("flat", 0), *itertools.product(SHAPES, LEVELS)]
STEPS = {"diagonal": 10, "length": 8, "width": 6}
PATTERN = line_pattern("union-jack", {line: STEPS[direction(line)] for line in UNION_JACK_LINES}, 0.1)


class Outcome(NamedTuple):
    coverage: float
    excess: float  # the median U, over the smallest U that would cover 95 %


def study(method: str, shape: str, level: float, is_stated: bool, surveys: int) -> dict[str, Outcome]:
    """The outcome under each rule for the bias, through the functions that `evaluate` calls."""
    planes, sigmas = Planes(PATTERN), np.full(sum(PATTERN.steps.values()), NOISE)
    mapping = height_map(PATTERN, method, sigmas)
    truth = np.zeros(len(PATTERN.x))
    if level:
        alone = simulate_flatness(Trials(mapping, sigmas, 20_000, 0), truth, ["MZPL"])["MZPL"].bias
        truth = SHAPES[shape](2 * PATTERN.x / PATTERN.length - 1, 2 * PATTERN.y / PATTERN.width - 1)
        truth *= level * alone / planes.flatness(truth, "MZPL").value
    true_flatness = planes.flatness(truth, "MZPL").value

    measurement = {"readings": "simulated", "unit": "µm", "step": "100 mm"}
    measurement |= {"repeatability": "1 µm"} if is_stated else {}
    measurement |= {"common_reference": method == "common-reference"}
    settings = Settings.model_validate(
        {"kind": "surface-plate", "measurement": measurement, "evaluation": {"method": method}}
    )
    generator = np.random.default_rng([METHODS.index(method), CASES.index((shape, level))])
    errors, expanded = [], {"measured": [], "guarded": []}
    for seed in range(surveys):
        lines = {
            line: (Run(line, generator.normal(np.diff(truth[stations]), NOISE) * 1e6),)
            for line, stations in PATTERN.slices.items()
        }
        plate = plate_of(settings, Survey("union-jack", "µm", 1e-6, False, 1e-9, lines), None)
        rises = plate.rises
        heights = mapping.apply(rises.values)
        flatness = planes.flatness(heights, "MZPL").value
        reading = choose_repeatability(plate.survey, settings.measurement, rises, closure_test(plate))
        noise = rises.sigmas * reading.value
        simulation = simulate_flatness(Trials(mapping, noise, TRIALS, seed), heights, ["MZPL"], threads=1)[
            "MZPL"
        ]
        errors.append(abs(flatness - true_flatness))
        for rule, bias in (("measured", simulation.bias), ("guarded", simulation.guarded_bias)):
            budget = Budget(tuple(noise_lines(simulation.summary.standard_deviation, bias, reading)))
            expanded[rule].append(budget.expanded_uncertainty)
    smallest = np.quantile(errors, 0.95)
    return {
        bias: Outcome(float(np.mean(np.array(errors) <= values)), float(np.median(values) / smallest))
        for bias, values in expanded.items()
    }


def could_be_target(coverage: float, surveys: int) -> bool:
    """Whether so few covered surveys can be sampling error: a one-sided binomial test at 1 %."""
    return bool(bdtr(round(coverage * surveys), surveys, TARGET_COVERAGE) >= 0.01)
