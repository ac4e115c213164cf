"""Lines that lie anywhere. The feet walk on simulated surfaces, in metres from the plate's centre."""

import re
import tomllib

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from certgen import kinds
from certgen.errors import InputError
from certgen.kinds.surface_plate.report.wear_change import change
from tests.simulated import world

STEP = 0.1
DISC = {"diameter": "900 mm"}
PLATE = {"length": "900 mm", "width": "700 mm"}
CENTRES = {"diameter": 0.45 + 0.45j, "length": 0.45 + 0.35j}


def walk(name, first, degrees, steps, step=STEP):
    places = first + np.arange(steps + 1) * step * np.exp(1j * np.radians(degrees))
    return world.Walk(name, np.column_stack([places.real, places.imag]), name)


def turned(place, degrees):
    return place * np.exp(1j * np.radians(degrees))


DIAMETERS = [walk(f"L{n + 1}", turned(-0.4, 30 * n), 30 * n, 8) for n in range(6)]
STAR = DIAMETERS + [walk(f"L{n + 7}", turned(-0.35 + 0.2125j, 60 * n), 60 * n, 7) for n in range(6)]
JACK = world.union_jack(10, 8, 6, STEP)
ACROSS = walk("L1", -0.4 - 0.1j, 0, 8)


def bowl_and_twist(x, y):
    return 1e-5 * (2 * x**2 + y**2 + 3 * x * y)


def entries(walks, item):
    centre = CENTRES[next(iter(item))]
    ends = {each.name: each.places[[0, -1]] + (centre.real, centre.imag) for each in walks}
    return [
        {
            "name": name,
            "from": [f"{each:.9f} m" for each in first],
            "towards": [f"{each:.9f} m" for each in last],
        }
        for name, (first, last) in ends.items()
        if re.fullmatch(r"L\d+", name)
    ]


def job(walks, item=DISC, surface=bowl_and_twist, level=None, spoil=None, measurement=(), **tables):
    runs = (level or world.Level()).read(surface, walks)
    runs = [(name, spoil(name, readings) if spoil else readings) for name, readings in runs]
    keys = {"line": entries(walks, item), "repeatability": "0.5 µrad"}
    keys |= {"pattern": "lines"} if walks[0].name == "L1" else {}
    return world.bundle(runs, STEP, item=item, measurement=keys | dict(measurement), **tables)


def evaluated(*arguments, **keys):
    return kinds.evaluate(kinds.load_bundle(job(*arguments, **keys)))


def refusal(*arguments, **keys):
    with pytest.raises(InputError) as caught:
        kinds.load_bundle(job(*arguments, **keys))
    return caught.value


def noisy(seed=0):
    return world.Level(0.5e-6, decimals=2, generator=np.random.default_rng(seed))


def unexplained(evaluation, surface, walks):
    """The range of the heights' errors, less a plane."""
    x, y = world.stations(walks)
    errors, plane = evaluation.details.heights - surface(x, y), np.column_stack([np.ones_like(x), x, y])
    return np.ptp(errors - plane @ np.linalg.lstsq(plane, errors)[0])


def codes(evaluation):
    return {notice.code for notice in evaluation.warnings}


@pytest.mark.parametrize(
    ("walks", "item", "degrees"),
    [
        (STAR, DISC, 14),
        ([*JACK, ACROSS], PLATE, 5),
        ([*world.grid(0, 8, 6, STEP, 2), walk("L1", -0.4 - 0.3j, 36, 9)], PLATE, None),
    ],
)
def test_a_quadratic_is_exact_and_the_closure_has_the_conditions_that_were_counted(walks, item, degrees):
    found = evaluated(walks, item)
    assert unexplained(found, bowl_and_twist, walks) < 1e-12
    assert degrees in (None, found.details.reading_uncertainty.closure_degrees_of_freedom)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 10_000))
def test_any_lines_that_are_accepted_give_a_quadratic_exactly(seed):
    generator = np.random.default_rng(seed)
    angles, offsets = generator.uniform(0, 360, 9), generator.uniform(-0.28, 0.28, 9)
    walks = [walk(f"L{n + 1}", turned(-0.3 + 1j * offsets[n], angles[n]), angles[n], 6) for n in range(9)]
    try:
        loaded = kinds.load_bundle(job(walks))
    except InputError as error:
        assume(not re.search("loose|overlaps", error.cause))
        raise
    assert unexplained(kinds.evaluate(loaded), bowl_and_twist, walks) < 1e-11


def test_the_three_planes_on_a_disc():
    """r² over a radius of 0.41 m has no slope on any plane, so each gives its range."""
    found = evaluated(STAR, surface=lambda x, y: 1e-5 * (x**2 + y**2)).details.flatness["least-squares"]
    assert found == pytest.approx(
        dict.fromkeys(("EDPL", "LSPL", "MZPL"), 1e-5 * (0.35**2 + 0.2125**2)), rel=1e-6
    )


def test_a_union_jack_with_a_further_line_stands_on_its_corners_and_keeps_its_closure_errors():
    alone, further = (
        evaluated(walks, PLATE, level=noisy()).to_dict()["details"] for walks in (JACK, [*JACK, ACROSS])
    )
    heights = further["heights_um"]
    assert (heights["AH"][5], heights["AC"][0], heights["AC"][-1]) == pytest.approx(
        (0, heights["GH"][-1], heights["GH"][0]), abs=1e-9
    )
    assert further["closure_um"] == pytest.approx(alone["closure_um"])


def test_gum_agrees_with_the_scatter_of_repeated_surveys():
    first = evaluated(
        STAR, surface=lambda x, y: 1e-4 * ((x - 0.2) ** 4 + (y - 0.1) ** 4), evaluation={"plane": "LSPL"}
    )
    plate = first.details.plate
    mapping, generator = plate.model.height_map(plate.rises.sigmas), np.random.default_rng(1)
    heights = mapping.apply(generator.normal(0, 0.5e-6 * STEP, (4000, len(plate.rises.values))))
    assert first.details.height_uncertainty == pytest.approx(heights.std(axis=0), rel=0.06, abs=1e-15)
    assert first.details.gum["LSPL"] == pytest.approx(
        first.details.simulation.summary.standard_deviation, rel=0.15
    )


def test_repeats_and_returns_are_runs_of_their_line_and_count_for_more():
    walks = [*STAR, STAR[0].back(), STAR[0], STAR[11].back()]
    found, once = evaluated(walks), evaluated(STAR)
    assert [len(runs) for runs in found.details.survey.lines.values()] == [3, *[1] * 10, 2]
    assert unexplained(found, bowl_and_twist, STAR) < 1e-12
    assert (
        found.details.deviation_uncertainty[:9].mean() < 0.9 * once.details.deviation_uncertainty[:9].mean()
    )


@pytest.mark.parametrize("heading", ["L1 (2)", "L1.1", "L1 run 2", "l1"])
def test_a_second_run_of_l1_is_not_l12_or_l11(heading):
    again = world.Walk(heading, STAR[0].places, "again")
    assert len(evaluated([*STAR, again], level=noisy()).details.survey.lines["L1"]) == 2


def test_a_name_says_nothing_of_a_place():
    names = dict(zip((each.name for each in STAR), ["AH", "X1", "Y7", "Chord 1", *"abcdefgh"], strict=True))
    lines = [entry | {"name": names[entry["name"]]} for entry in entries(STAR, DISC)]
    walks = [world.Walk(names[each.name], each.places, each.zero) for each in STAR]
    found = evaluated(walks, measurement={"pattern": "lines", "line": lines})
    assert unexplained(found, bowl_and_twist, STAR) < 1e-12


def test_a_line_may_have_its_own_step():
    walks = [*STAR[:-1], walk("L12", turned(-0.35 + 0.2125j, 300), 300, 14, 0.05)]
    lines = entries(walks, DISC)
    lines[-1]["step"] = "50 mm"
    assert unexplained(evaluated(walks, measurement={"line": lines}), bowl_and_twist, walks) < 1e-12


def test_a_grid_with_one_zero_needs_no_diagonal_for_a_further_line():
    walks = [*world.grid(0, 8, 6, STEP, 2), walk("L1", -0.4 - 0.2j, 0, 8)]
    level = world.Level(keeps_zero=True)
    found = evaluated(walks, PLATE, level=level, measurement={"common_reference": True})
    assert found.details.method == "common-reference"
    assert unexplained(found, bowl_and_twist, walks) < 1e-12


@pytest.mark.parametrize("line", ["L2", "L8"])
def test_a_flipped_sign_is_named(line):
    found = evaluated(
        STAR, level=noisy(), spoil=lambda name, readings: readings * (-1 if name == line else 1)
    )
    assert [notice.lines for notice in found.warnings if notice.code == "sign"] == [(line,)]


@pytest.mark.parametrize("line", ["L3", "L11"])
def test_a_line_that_drifted_is_named(line):
    def spoil(name, readings):
        return readings + (name == line) * np.linspace(0, 12, readings.size)

    found = evaluated(STAR, level=noisy(), spoil=spoil)
    assert [notice.lines for notice in found.warnings if notice.code == "remeasure"] == [(line,)]


@pytest.mark.parametrize(
    ("walks", "item", "loose"),
    [
        (DIAMETERS, DISC, "lines L1, L2, L3, L4, L5, L6 are"),
        (DIAMETERS[:2], DISC, "lines L1, L2 are"),
        ([*JACK, walk("L1", -0.3 - 0.27j, 0, 2), walk("L2", -0.4 + 0.1j, 0, 8)], PLATE, "line L1 is"),
        ([*world.grid(0, 8, 6, STEP, 2), walk("L1", -0.4 - 0.2j, 0, 8)], PLATE, "Y5, L1 are"),
    ],
)
def test_loose_lines_are_named_and_the_proposed_line_ties_them(walks, item, loose):
    error, centre = refusal(walks, item), CENTRES[next(iter(item))]
    assert f"{loose} loose" in error.cause
    for text in error.remedy.partition("]]: ")[2].split("; "):
        entry = tomllib.loads(f"line = {{{text}}}")["line"]
        first, last = (
            complex(*(float(each.split()[0]) / 1e3 for each in entry[key])) for key in ("from", "towards")
        )
        walks = [
            *walks,
            walk(entry["name"], first - centre, np.angle(last - first, deg=True), entry["steps"]),
        ]
    assert unexplained(evaluated(walks, item), bowl_and_twist, walks) < 1e-11


COLUMN = {"centre": ["250 mm", "250 mm"], "diameter": "20 mm"}


@pytest.mark.parametrize(
    ("further", "item", "words"),
    [
        (
            walk("L1", -0.4 - 0.1j, 0, 9),
            PLATE,
            "L1 ends, after 9 steps, at 950 mm, 250 mm, which is 50 mm off",
        ),
        (walk("L1", -0.3 - 0.4j, 90, 7), PLATE, "L1 starts at 150 mm, -50 mm"),
        (walk("L1", 0.3 + 0.001j, 180, 5), PLATE, "L1 overlaps line DE"),
        (ACROSS, PLATE | {"obstacle": [COLUMN]}, "L1 runs through obstacle 1"),
        (ACROSS, PLATE | {"obstacle": [COLUMN | {"step_over": True}]}, "L1 has a station on obstacle 1"),
        (ACROSS, PLATE | {"obstacle": [COLUMN | {"centre": ["2 m", "1 m"]}]}, "obstacle 1 lies off"),
        (ACROSS, PLATE | {"diameter": "1 m"}, "in place of length and width"),
    ],
)
def test_a_line_that_cannot_lie_there_is_refused(further, item, words):
    assert words in refusal([*JACK, further], item).cause


def test_a_line_may_leave_the_square_but_not_the_disc():
    assert "off the Ø 900 mm plate" in refusal([*STAR, walk("L13", -0.4 + 0.3j, 0, 8)]).cause


def test_a_glancing_crossing_is_reported_and_not_used():
    walks = [*JACK, walk("L1", -0.39 - 0.04j, 6, 8)]
    found = evaluated(walks, PLATE)
    (notice,) = (each for each in found.warnings if each.code == "geometry")
    assert (notice.finding.values["first"], notice.finding.values["second"]) == ("DE", "L1")
    assert unexplained(found, bowl_and_twist, walks) < 1e-12


@pytest.mark.parametrize(
    ("change", "key", "words"),
    [
        ({"steps": 9}, "measurement.line[1].steps", "8 readings"),
        ({"name": "NE-NW"}, "measurement.line", "already a name of line AC"),
        ({"name": "=1+1"}, "measurement.line[1].name", "starts with a letter"),
        ({"from": "50 mm"}, "measurement.line[1].from", "two lengths"),
        ({"towards": ["50 mm", "250 mm"]}, "measurement.line[1]", "no direction"),
    ],
)
def test_a_wrong_entry_is_named(change, key, words):
    error = refusal([*JACK, ACROSS], PLATE, measurement={"line": [entries([ACROSS], PLATE)[0] | change]})
    assert error.key == key and words in error.cause


def test_the_number_of_lines_is_limited():
    lines = [entries(STAR, DISC)[0] | {"name": f"L{number}"} for number in range(61)]
    assert "limit of 60" in refusal(STAR, measurement={"line": lines}).cause


def test_the_largest_circle_of_a_union_jack_lies_in_a_triangle():
    """Its sides are 300, 400 and 500 mm, so the circle within has a radius of 100 mm."""
    assert evaluated(JACK, PLATE).details.largest_circle.diameter == pytest.approx(0.2, abs=2e-4)


def test_a_bowl_is_estimated_out_to_the_border_of_a_disc():
    found = evaluated(STAR, surface=lambda x, y: 1e-5 * (x**2 + y**2))
    assert found.details.border_estimate == pytest.approx(1e-5 * 0.425**2, rel=1e-6)


def test_a_round_plate_takes_the_formula_with_its_diameter_unless_the_lab_lists_it():
    """DIN 876 grade 0 is 4 (1 + L/1000) µm."""
    conformity = {"standard": "DIN 876", "grade": "0"}
    found = evaluated(STAR, conformity=conformity)
    assert found.results[0].verdict.tolerance == pytest.approx(7.6e-6) and "tolerance" in codes(found)
    own = b"""name = "DIN 876"\nedition = "Own"\nsource = "Own"\ngrades = ["0"]
[metric]\ntable = [{size = [900, 900], tolerance = [9]}, {diameter = 900, tolerance = [6]}]
formula = {measure = "long side", measure_unit = "mm", constant = 1, factors = [4]}"""
    files = job(STAR, conformity=conformity, lab={"standards": "standards"}) | {"standards/din-876.toml": own}
    found = kinds.evaluate(kinds.load_bundle(files))
    assert found.results[0].verdict.tolerance == pytest.approx(6e-6) and "tolerance" not in codes(found)


def test_as_found_may_have_lines_of_its_own_and_the_resolved_job_gives_the_same():
    found_walks = [*JACK, ACROSS]
    files = job(JACK, PLATE, as_found={"readings": "found.csv", "line": entries(found_walks, PLATE)})
    files["found.csv"] = job([*found_walks, ACROSS.back()], PLATE, level=noisy())["r.csv"]
    loaded = kinds.load_bundle(files)
    first, again = (kinds.evaluate(each) for each in (loaded, kinds.load_bundle(loaded.resolved())))
    assert list(first.as_found.details.pattern.free_lines) == ["L1"] and not first.details.pattern.free_lines
    assert again.to_dict() == first.to_dict()


@pytest.mark.parametrize(
    ("before", "after", "item"),
    [
        (STAR, STAR, DISC),
        (STAR[::-1][1:] + STAR[-1:], STAR, DISC),
        (JACK, [*JACK, ACROSS], PLATE),
        ([*JACK, ACROSS], JACK, PLATE),
    ],
)
def test_wear_shows_where_it_happened_and_nowhere_on_an_unchanged_plate(before, after, item):
    def worn(x, y):
        return bowl_and_twist(x, y) - 3e-6 * np.exp(-((x - 0.2) ** 2 + y**2) / 0.15**2)

    keys = {"pattern": "lines"} if item is DISC else {}
    earlier = evaluated(before, item, level=noisy(1), measurement=keys).to_dict()
    same, hollow = (
        change(earlier, evaluated(after, item, surface, noisy(2)).to_dict())
        for surface in (bowl_and_twist, worn)
    )
    deepest = hollow.height.argmin()
    assert same.is_significant.mean() < 0.1 and hollow.is_significant[deepest]
    assert (hollow.x[deepest], hollow.y[deepest]) == pytest.approx((0.2, 0), abs=0.06)


def test_a_forgotten_pattern_is_named():
    assert 'pattern = "lines"' in refusal(STAR, measurement={"pattern": "union-jack"}).remedy


def test_a_sharp_hollow_is_no_spike_once_its_line_is_walked_twice():
    def worn(x, y):
        return -4e-6 * np.exp(-((x + 0.2) ** 2 + (y + 0.1) ** 2) / 0.03**2)

    further = walk("L1", -0.2 - 0.3j, 90, 6)
    once, twice = (evaluated([*JACK, *runs], PLATE, worn, noisy()) for runs in ([further], [further] * 2))
    spiked = [
        {line for each in found.warnings if each.code == "spike" for line in each.lines}
        for found in (once, twice)
    ]
    assert "L1" in spiked[0] - spiked[1]
