"""What the readings alone can show. The slips are made as people make them, in tests/simulated/slips.py."""

import re

import numpy as np
import pytest

import certgen
from certgen import kinds
from tests.simulated import slips, world


def notice(evaluation, code):
    return next(each for each in evaluation.warnings if each.code == code)


def result_without(found):
    return float(re.search(r"(?:result is|be about) ([\d.]+) µm", found.message)[1])


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ("unit", "arcsec"),
        ("signs", "minus signs"),
        ("differences", "differences"),
        ("new zeros", "zeroed"),
    ],
)
def test_a_slip_is_named_with_the_result_without_it(plate, slip, words):
    evaluation = plate(lambda runs: slips.SLIPS[slip](runs, np.random.default_rng(5)))
    found = notice(evaluation, "smoothness")
    assert (
        words in str(found.finding) and found.is_refused(strict=True) and not found.is_refused(strict=False)
    )
    assert result_without(found) == pytest.approx(4, abs=0.5)


@pytest.mark.parametrize("is_edge", [False, True])
@pytest.mark.parametrize("shape", ["bowl", "twist", "wave"])
def test_a_repeatability_stated_at_twice_the_truth_is_no_doubt(shape, is_edge, outcome):
    walked = slips.walk(np.random.default_rng(8), 0.4, shape, is_edge)
    walked.tables["measurement"]["repeatability"] = f"{2 * walked.noise} µrad"
    assert outcome(kinds.evaluate(walked.job()), "smoothness") == "agrees"


def test_a_coarse_display_may_hide_the_noise(plate, outcome):
    def in_tens(runs):
        return [
            (name, np.round(np.arange(readings.size) * 10.0 + 10 * number))
            for number, (name, readings) in enumerate(runs)
        ]

    assert outcome(plate(in_tens), "smoothness") == "agrees"


def test_the_one_reading_that_the_result_hangs_on_is_named(examples):
    folder = examples / "plate-level-metric"
    files = {name: (folder / name).read_bytes() for name in ("job.toml", "readings.csv")}
    files["job.toml"] = files["job.toml"].replace(b'lab = "../lab.toml"', b"evaluation = {trials = 1000}")
    files["readings.csv"] = files["readings.csv"].replace(b",18.1,", b",1.1,")
    found = notice(certgen.evaluate(kinds.load_bundle(files)), "reading")
    assert found.is_doubt and found.lines == ("CG",) and "Step 7 of line CG reads 1.1 µrad" in found.message
    assert result_without(found) == pytest.approx(2.6, abs=0.3)


def ripple(x, y):
    """Its second differences over 100 mm range over 2.8 µm along x."""
    return 1e-6 * np.cos(2 * np.pi * x / 0.5) + 0 * y


@pytest.mark.parametrize(
    ("reading", "tables", "expected"),
    [
        ("0.00009 µin", {}, "disagrees"),
        ("0.002 µm", {}, "disagrees"),
        (["-0.00004 µin", "0.00005 µin"], {}, "disagrees"),
        ("0.00009 in", {}, "agrees"),
        ("0 µm", {}, "agrees"),
        ("0.1 µm", {}, "agrees"),
        ("0.1 µm", {"surface": ripple}, "disagrees"),
        ("1 µm", {"surface": ripple}, "agrees"),
    ],
)
def test_a_repeat_reading_that_cannot_be_true(plate, outcome, reading, tables, expected):
    evaluation = plate(measurement={"repeat_reading": reading}, **tables)
    assert (outcome(evaluation, "gauge"), "gauge" in evaluation.doubts) == (expected, expected == "disagrees")


def test_a_gauge_alone_is_checked_too():
    job = 'kind = "surface-plate"\nmeasurement = {repeat_reading = "0.00009 µin"}'
    assert kinds.evaluate(kinds.load_bundle({"job.toml": job.encode()})).doubts == ["gauge"]


def test_arc_seconds_stated_as_microradians_mostly_show_through_waves(outcome):
    outcomes = []
    for generator in map(np.random.default_rng, range(10)):
        walked = slips.walk(generator, 1.3, "wave")
        walked.runs = slips.SLIPS["unit"](walked.runs, generator)
        outcomes.append(outcome(kinds.evaluate(walked.job()), "smoothness"))
    assert outcomes.count("disagrees") >= 7


@pytest.mark.parametrize("is_edge", [False, True])
def test_return_runs_show_the_unit_on_a_rough_item(is_edge, outcome):
    for generator in map(np.random.default_rng, range(3)):
        walked = slips.walk(generator, 1.3, "ripple", is_edge, goes_back=True)
        assert outcome(kinds.evaluate(walked.job()), "smoothness") == "agrees"
        walked.runs = slips.SLIPS["unit"](walked.runs, generator)
        assert "arcsec" in notice(kinds.evaluate(walked.job()), "smoothness").message


def test_lines_that_miss_a_worn_patch_show_the_unit(plate):
    def worn(x, y):
        return -8e-6 * np.exp(-((x - 0.05) ** 2 + y**2) / (2 * 0.06**2))

    assert "smoothness" not in plate(surface=worn).doubts
    evaluation = plate(lambda runs: slips.SLIPS["unit"](runs, None), worn)
    assert "arcsec" in notice(evaluation, "smoothness").message


def test_a_few_lines_that_are_smooth_by_chance_do_not_outweigh_a_grids_closure(outcome):
    """Simulated with a noise of 0.4 µrad, of which X1 and the diagonals happen to show little."""
    lines = {
        "X1": [-15.0, -11.9, -8.9, -5.6],
        "X2": [-8.1, -5.9, -2.3, 0.6],
        "X3": [-3.4, 0.1, 3.3, 6.4],
        "X4": [12.6, 14.9, 18.8, 21.6],
        "Y1": [-11.3, -8.1, -3.9],
        "Y2": [-20.4, -17.0, -13.7],
        "Y3": [-2.8, 0.6, 4.2],
        "Y4": [11.9, 14.3, 17.7],
        "Y5": [12.4, 16.0, 19.8],
        "AH": [-10.2, -7.0, -3.7, -0.1, 3.2],
        "CG": [6.2, 9.3, 12.3, 15.5, 18.5],
    }
    runs = [(name, np.array(readings)) for name, readings in lines.items()]
    evaluation = world.evaluate(runs, 0.1, measurement={"repeatability": "0.5 µrad"})
    assert outcome(evaluation, "smoothness") == "agrees"


def test_a_span_check_does_not_vouch_for_a_display_that_was_switched_after_it(outcome):
    readings = 5.0 * np.arange(12) + 0.2 * (-1.0) ** np.arange(12)
    keys = {"repeatability": "1 µrad", "span_check": {"tilt": "250 µrad", "reading": 250}}
    evaluation = kinds.evaluate(
        slips.Walked([("AB", readings.round(1))], 0.1, 1, {"measurement": keys}).job()
    )
    assert (outcome(evaluation, "span"), outcome(evaluation, "smoothness")) == ("agrees", "disagrees")


def test_differences_show_there_and_back_if_the_level_is_zeroed_at_each_step():
    """Each difference then has an error of its own, so their sums wander apart."""
    tables = {"measurement": {"repeatability": "1 µrad"}, "conformity": {"tolerance": "3 µm"}}
    for generator in map(np.random.default_rng, range(5)):
        runs = [(name, np.append(0, generator.normal(6, 1, 13)).round(1)) for name in ("AB", "BA")]
        evaluation = kinds.evaluate(slips.Walked(runs, 0.1, 1, tables).job())
        assert "differences" in notice(evaluation, "smoothness").message


@pytest.mark.parametrize(("source", "copy"), [("AH", "CG"), ("AC", "DE"), ("BF", "AG")])
def test_one_lines_readings_entered_for_another_are_a_doubt(plate, source, copy):
    evaluation = plate(lambda runs: list((dict(runs) | {copy: dict(runs)[source]}).items()))
    found = notice(evaluation, "twin")
    assert found.is_doubt and set(found.lines) == {source, copy}


def test_lines_that_are_alike_without_noise_are_no_twins(plate):
    evaluation = plate(lambda runs: [(name, 3.2 * np.arange(each.size)) for name, each in runs])
    assert "twin" not in evaluation.doubts


def test_a_return_run_tells_short_waves_from_differences(outcome):
    true = np.array([0, 14, 8, 15, 11, 11, 14, 0, 13, 1, 14.0])
    noises = np.random.default_rng(2).normal(0, 1, (2, true.size))
    there, back = true + noises[0] - noises[0, 0], -true[::-1] + noises[1]
    tables = {"measurement": {"repeatability": "1 µrad"}, "conformity": {"tolerance": "3 µm"}}
    once, twice = (
        kinds.evaluate(slips.Walked(runs, 0.1, 1, tables).job())
        for runs in ([("AB", there.round(1))], [("AB", there.round(1)), ("BA", back.round(1))])
    )
    assert "differences" in notice(once, "smoothness").message
    assert outcome(twice, "smoothness") == "agrees"


@pytest.mark.parametrize("seed", [19, 61, 84])
@pytest.mark.parametrize(("error", "code"), [(0, "rough"), (150, "closure")])
def test_short_waves_excuse_a_closure_but_not_a_blunder(seed, error, code):
    """On these sound plates, the waves are poorly interpolated where the lines cross."""
    walked = slips.walk(np.random.default_rng(seed), 0.4, "ripple")
    dict(walked.runs)["DE"][3:] += error
    evaluation = kinds.evaluate(walked.job())
    (found,) = (each for each in evaluation.warnings if "closure estimate" in each.message)
    assert (found.code, bool(evaluation.doubts)) == (code, code == "closure")
    assert evaluation.to_dict()["details"]["reading_uncertainty"]["source"] == "closure"


def test_dropped_signs_show_in_a_wave():
    readings = 20 * np.sin(np.arange(15) * 0.6 + 0.4) + np.random.default_rng(1).normal(0, 0.5, 15)
    tables = {"measurement": {"repeatability": "0.5 µrad"}}
    signed, unsigned = (
        kinds.evaluate(slips.Walked([("AB", each.round(1))], 0.1, 0.5, tables).job())
        for each in (readings, np.abs(readings))
    )
    found = notice(unsigned, "smoothness")
    assert not signed.doubts and "minus signs" in found.message
    assert result_without(found) == pytest.approx(signed.results[0].value * 1e6, abs=0.1)


def pitted(depth, waves):
    """A pit under one station of DE, on a bowl with `waves` along the edge of line AC."""

    def surface(x, y):
        pit = depth * np.exp(-((x - 0.2) ** 2 + y**2) / 0.02**2)
        return 1.6e-5 * (x * x + y * y) - pit + waves * np.sin(x * 2 * np.pi / 0.4) * (y > 0.25)

    return surface


ISO = {"tolerance": None, "specification": None, "standard": "ISO 8512-2", "grade": "1"}


@pytest.mark.parametrize(
    ("depth", "waves", "conformity", "code"),
    [
        (0.8e-6, 5e-6, {"tolerance": "30 µm"}, "rough"),
        (0.8e-6, 0, {"tolerance": "20 µm"}, "spike"),
        (0.8e-6, 5e-6, ISO, "spike"),
        (2.5e-6, 2e-6, {"tolerance": "20 µm"}, "spike"),
    ],
    ids=["harmless", "on a smooth plate", "local flatness is judged", "it moves the result"],
)
def test_a_spike_is_only_noted_on_a_rough_plate_where_it_does_not_matter(
    plate, depth, waves, conformity, code
):
    evaluation = plate(surface=pitted(depth, waves), conformity=conformity)
    (found,) = (each for each in evaluation.warnings if each.code in ("rough", "spike"))
    assert (found.code, found.lines) == (code, ("DE",))
    assert found.is_doubt == found.is_refused(strict=True) == (code == "spike")
