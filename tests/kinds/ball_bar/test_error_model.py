"""Each source alone against its closed form, and the sag against a finite-element beam."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from certgen.kinds.ball_bar.model.chain import Transform, unseen_length
from certgen.kinds.ball_bar.model.error_model import SOURCES, Bar, ErrorModel, Sizes, Tube
from certgen.kinds.ball_bar.model.sag import Section, bends

OUTER, MIDDLE, INNER, REFLECTOR = 0.33, 0.29, 0.30, 0.01
LONGEST = OUTER + MIDDLE + INNER  # here the middle tube has no freedom
BAR = Bar(
    outer=Tube(OUTER, OUTER, 0.025, 0.022),
    middle=Tube(0.03, MIDDLE, 0.016, 0.013),
    inner=Tube(0.04, INNER, 0.010, 0.007),
    modulus=200e9,
    reflector_offset=REFLECTOR,
    fixture_spacing=0.42,
    initial_length=0.45,
)
BASE = np.array([0.5, 0.564, 0.6])
LEGS = np.array([[0.5, 0.6, 0.7], [0.8, 0.75, 0.65]])
HEIGHTS = np.array([0.4, 0.6])
TRIALS = 100_000


def mechanical(length=LONGEST, level=1.0, trials=TRIALS, **sizes):
    model, random = ErrorModel(BAR, Sizes(**sizes)), np.random.default_rng(1)
    return model.mechanical_error(random, trials, np.array([length]), np.array([level]))[:, 0]


def lengths(bar=BAR, trials=TRIALS, **sizes):
    """Errors of six legs and then three base lengths, one trial a row."""
    model = ErrorModel(bar, Sizes(**sizes))
    legs, base = model.draw(np.random.default_rng(1), trials, LEGS, HEIGHTS, BASE)
    return np.hstack([legs.reshape(trials, 6), base[:, 0]])


def close(expected, rel):
    return pytest.approx(expected, rel=rel, abs=1e-15)


def test_no_source_gives_no_error():
    assert np.abs(lengths(trials=10)).max() < 1e-15


def test_a_straight_chain_gives_no_error():
    assert np.abs(lengths(trials=10, density=1e-12)).max() < 1e-15


def test_each_source_holds_one_part_of_the_model_and_none_is_left_out():
    sizes = Sizes(*range(1, 12))
    parts = ErrorModel(BAR, sizes).each_source()
    assert list(parts) == list(SOURCES)
    total = np.sum([list(vars(part.sizes).values()) for part in parts.values()], axis=0)
    assert total.tolist() == list(vars(sizes).values())


def test_the_chain_is_a_product_of_homogeneous_matrices():
    def matrix(transform):
        result = np.eye(4)
        angles = np.arcsin([transform.about_y, transform.about_z])
        result[:3, :3] = Rotation.from_euler("yz", angles).as_matrix()
        result[:3, 3] = transform.origin
        return result

    middle = Transform((0.5, 0.002, -0.001), 0.03, -0.02)
    inner = Transform((0.2, -0.003, 0.004), -0.01, 0.05)
    whole = matrix(middle) @ matrix(inner)
    expected = np.linalg.norm(whole[:3, 3]) - (whole @ [-REFLECTOR, 0, 0, 1])[0] - REFLECTOR
    assert unseen_length(middle, inner, REFLECTOR) == close(expected, 1e-9)


def test_straightness_alone():
    # (y² + z²)/2L with normal y and z is exponential: its mean and deviation are both σ²/L.
    errors = mechanical(middle_straightness=2.5e-6, inner_straightness=1.25e-6)
    expected = (2.5e-6**2 + 1.25e-6**2) / LONGEST
    assert (errors.mean(), errors.std()) == close((expected, expected), 0.02)


@pytest.mark.parametrize(("source", "arm"), [("middle_rotation", MIDDLE + INNER), ("inner_rotation", INNER)])
def test_rotation_alone(source, arm):
    # A turn θ moves the far ball aside by θ·arm and swings the reflector toward it.
    errors = mechanical(**{source: 61.5e-6})
    expected = 61.5e-6**2 * (arm**2 / LONGEST - REFLECTOR)
    assert (errors.mean(), errors.std()) == close((expected, expected), 0.02)


@pytest.mark.parametrize("level", [1.0, 0.5, 0.0])
def test_bearing_play_alone(level):
    angle = 0.35e-3 * level
    aside = angle * (MIDDLE + 2 * INNER)
    expected = aside**2 / (2 * LONGEST) - REFLECTOR * (2 * angle) ** 2 / 2
    assert mechanical(level=level, trials=1, bearing_play=0.35e-3)[0] == close(expected, 1e-5)


def test_the_middle_tube_is_uniform_within_its_travel():
    # At 700 mm it stands out 70 to 290 mm. Play then puts the ball θ(2·370 mm − middle) aside.
    errors = mechanical(length=0.7, bearing_play=1e-3)
    middle = 0.74 - np.sqrt((errors / 1e-6 + 2 * REFLECTOR) * 1.4)
    assert np.quantile(middle, [0, 0.25, 0.5, 1]) == pytest.approx([0.07, 0.125, 0.18, 0.29], abs=1e-3)


def test_beam_misalignment_alone():
    # α²s²/2L, for the travel s from the closed bar, is χ² with one degree of freedom.
    errors = mechanical(length=0.7, beam_misalignment=262e-6)
    mean = 262e-6**2 * 0.3**2 / (2 * 0.7)
    assert (errors.mean(), errors.std()) == close((mean, mean * np.sqrt(2)), 0.02)


def test_a_length_carries_the_chains_error_in_all_four_poses():
    # With one α a trial: e(L) − e(L0) + e(L12 + L0) − e(L12), each e = α²s²/2L.
    def cosine(length):
        return (length - 0.4) ** 2 / (2 * length)

    pattern = cosine(np.append(LEGS, BASE)) - cosine(0.45) + cosine(0.87) - cosine(0.42)
    errors = lengths(beam_misalignment=262e-6)
    assert errors.mean(axis=0) == close(262e-6**2 * pattern, 0.02)
    assert errors[0] / errors[0, 0] == close(pattern / pattern[0], 1e-5)


def test_gravity_acts_across_a_leg_by_the_cosine_of_its_slope():
    model = ErrorModel(BAR, Sizes(bearing_play=0.35e-3))
    legs, heights = np.full((3, 3), LONGEST), LONGEST * np.array([0, 0.6, 1])
    errors, _ = model.draw(np.random.default_rng(1), 1, legs, heights, BASE)
    level, sloping, upright = errors[0, :, 0]
    assert (sloping - upright) / (level - upright) == pytest.approx(0.8**2, rel=1e-5)


@pytest.mark.parametrize(("source", "size"), [("heat", 0.147e-6), ("interferometer", 0.125e-6)])
def test_noise_alone_enters_once_through_the_shared_initial_length_and_once_more(source, size):
    covariance = np.cov(lengths(**{source: size}).T) / size**2
    assert covariance == pytest.approx(np.ones((9, 9)) + np.eye(9), abs=0.03)


def test_initialisation_alone():
    # Equation 6 to second order: δ²/2 · (1/L0 − 1/(L12 + L0)), the same in every length.
    errors = lengths(socket_offset=0.125e-3)
    mean = 0.125e-3**2 / 2 * (1 / 0.45 - 1 / 0.87)
    assert (errors.mean(), errors.std()) == close((mean, mean * np.sqrt(2)), 0.02)
    assert np.ptp(errors, axis=1).max() == 0


def test_base_expansion_alone():
    errors = lengths(base_strain=12e-6)
    assert np.abs(errors[:, :6]).max() < 1e-15
    assert errors[:, 6:].std(axis=0) == close(12e-6 * BASE / np.sqrt(3), 0.01)
    assert np.abs(errors[:, 6:]).max(axis=0) == close(12e-6 * BASE, 0.001)


def finite_element_beam(steps):
    """Deflection and slope at the ends of (length, weight, stiffness) steps, on two supports."""
    size = 2 * len(steps) + 2
    matrix, load = np.zeros((size, size)), np.zeros(size)
    for index, (h, weight, stiffness) in enumerate(steps):
        block = slice(2 * index, 2 * index + 4)
        matrix[block, block] += (stiffness / h**3) * np.array(
            [
                [12, 6 * h, -12, 6 * h],
                [6 * h, 4 * h * h, -6 * h, 2 * h * h],
                [-12, -6 * h, 12, -6 * h],
                [6 * h, 2 * h * h, -6 * h, 4 * h * h],
            ]
        )
        load[block] -= weight * h * np.array([1 / 2, h / 12, 1 / 2, -h / 12])
    free = [index for index in range(size) if index not in (0, size - 2)]
    solution = np.zeros(size)
    solution[free] = np.linalg.solve(matrix[np.ix_(free, free)], load[free])
    return solution[0::2], solution[1::2]


@pytest.mark.parametrize("seed", range(5))
def test_bends_match_a_finite_element_beam(seed):
    steps = np.random.default_rng(seed).uniform([0.05, 1, 50], [0.4, 10, 2000], (3, 3))
    deflection, slope = finite_element_beam(steps)
    found = bends([Section(*step[1:]) for step in steps], list(steps[:, 0]))
    assert [bend.turn for bend in found] == close(np.diff(slope), 1e-8)
    rises = np.diff(deflection) - slope[:-1] * steps[:, 0]
    assert [bend.rise for bend in found] == close(rises, 1e-8)


@pytest.mark.parametrize("level", [1.0, 0.6, 0.0])
def test_sag_alone_matches_a_finite_element_beam(level):
    steps = [
        (
            tube.longest,
            level * 7900 * 9.80665 * np.pi / 4 * (tube.diameter**2 - tube.bore**2),
            200e9 * np.pi / 64 * (tube.diameter**4 - tube.bore**4),
        )
        for tube in (BAR.outer, BAR.middle, BAR.inner)
    ]
    _, slope = finite_element_beam(steps)
    # The laser leaves along the tangent at the near ball, at the angle slope[0] to the chord.
    expected = LONGEST * slope[0] ** 2 / 2 - REFLECTOR * (slope[-1] - slope[0]) ** 2 / 2
    assert mechanical(level=level, trials=1, density=7900)[0] == close(expected, 1e-5)


def test_a_stiffer_bar_sags_less():
    soft = lengths(trials=5, density=7900)
    stiff = lengths(replace(BAR, modulus=400e9), trials=5, density=7900)
    assert stiff == close(soft / 4, 1e-4)
