"""Closed forms that the trilateration, the error model and the simulation must reproduce."""

import math
from collections.abc import Iterator

import numpy as np

from certgen.kinds.ball_bar.model.alignment import deviations, distances
from certgen.kinds.ball_bar.model.error_model import (
    Bar,
    ErrorModel,
    Sizes,
    StatedLengths,
    Tube,
    initial_length,
)
from certgen.kinds.ball_bar.model.sag import GRAVITY
from certgen.kinds.ball_bar.model.simulation import simulate_survey
from certgen.kinds.ball_bar.model.trilateration import locate, propagate, sensitivities
from certgen.validation.reference_check import ReferenceCheck

_SIDE = 0.564


def checks() -> Iterator[ReferenceCheck]:
    yield from _tetrahedron()
    yield from _error_model()
    corners = np.array([[x, y, z] for x in (-0.15, 0.15) for y in (-0.2, 0.2) for z in (-0.6, 0.6)])
    turned = corners @ np.array([[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]])
    yield ReferenceCheck(
        "Volumetric error of a 300 × 400 × 1200 mm box, turned, shifted and 20 µm/m too large",
        "Closed form: the scale error times half the diagonal",
        20 * 0.65,
        float(distances(deviations(turned * (1 + 20e-6) + 0.3, corners)).max()) * 1e6,
        1e-6,
        "µm",
    )


def _tetrahedron() -> Iterator[ReferenceCheck]:
    base = np.full(3, _SIDE)
    apex, model = locate(base[None], base), StatedLengths(1e-6, 1e-6)
    height = _SIDE * 1e3 * math.sqrt(2 / 3)
    name = "Regular tetrahedron of 564 mm"
    yield ReferenceCheck(f"{name}: z", "Closed form: a√(2/3)", height, float(apex[0, 2]) * 1e3, 1e-9, "mm")
    gum = propagate(sensitivities(apex, base), model.covariance(base))[0] * 1e6
    simulated = simulate_survey(model, base[None], base, None, 20_000, 1).uncertainty[0] * 1e6
    # x = (L1² − L2² + L12²)/2L12 has the sensitivities 1, −1 and ½; z has 1/√6 thrice and −1/√54 thrice.
    for axis, index, formula, expected in (("x", 0, "3/2", 1.5), ("z", 2, "√5/3", math.sqrt(5) / 3)):
        case, source = f"{name}, u = 1 µm: u({axis})", f"Closed form: u·{formula}"
        yield ReferenceCheck(f"{case} by GUM", source, expected, float(gum[index]), 1e-9, "µm")
        yield ReferenceCheck(f"{case} by Monte Carlo", source, expected, float(simulated[index]), 0.03, "µm")


def _error_model() -> Iterator[ReferenceCheck]:
    rod, sliding = Tube(0.3, 0.3, 0.01, 0.0), Tube(0.0, 0.3, 0.01, 0.0)
    bar = Bar(rod, sliding, sliding, 200e9, reflector_offset=0.0, fixture_spacing=0.4, initial_length=0.45)

    def unseen(sizes: Sizes) -> float:
        lengths, level = np.array([0.9]), np.ones(1)
        errors = ErrorModel(bar, sizes).mechanical_error(np.random.default_rng(1), 20_000, lengths, level)
        return float(errors.mean()) * 1e9

    # For a solid rod w/EI = 16ρg/Ed².
    slope = 16 * 7900 * GRAVITY / (200e9 * 0.01**2) * 0.9**3 / 24
    for name, source, expected, sizes, tolerance in (
        (
            "sag of a uniform 10 mm steel rod",
            "Lθ²/2, θ = wL³/24EI",
            0.45 * slope**2,
            Sizes(density=7900),
            0.01,
        ),
        ("bearing play of 0.35 mrad", "Lθ²/2", 0.45 * 0.35e-3**2, Sizes(bearing_play=0.35e-3), 0.001),
        ("beam misalignment of 262 µrad", "α²s²/2L", 262e-6**2 * 0.2, Sizes(beam_misalignment=262e-6), 0.5),
    ):
        case = f"Mean length error at 900 mm: {name}"
        yield ReferenceCheck(case, f"Closed form: {source}", expected * 1e9, unseen(sizes), tolerance, "nm")
    yield ReferenceCheck(
        "Error of L0 = 450 mm with its socket 0.25 mm off line",
        "Canning, Ziegert and Schmitz (2007), equation 6, to second order in δ",
        0.25e-3**2 / 2 * (1 / 0.45 - 1 / 0.85) * 1e9,
        float(initial_length(0.4, np.array(0.45), 0.25e-3) - 0.45) * 1e9,
        0.001,
        "nm",
    )
