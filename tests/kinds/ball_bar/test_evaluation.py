import json
import re
import runpy

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from certgen import kinds
from certgen.kinds.ball_bar.model.alignment import deviations, distances
from certgen.kinds.ball_bar.model.error_model import StatedLengths
from certgen.kinds.ball_bar.model.simulation import simulate_survey
from certgen.kinds.ball_bar.model.trilateration import legs_to, locate
from certgen.validation.cases.ball_bar import checks
from tests.findings import value_of

APEX = [282, 564 / np.sqrt(12), 564 * np.sqrt(2 / 3)]


def column(evaluation, key):
    return np.array([point[key] for point in evaluation.to_dict()["details"]["points"]])


def codes(evaluation):
    return {notice.code for notice in evaluation.warnings} - {"trials"}


@pytest.fixture(scope="module")
def example(examples):
    return kinds.evaluate(kinds.load_job(examples / "ball-bar"))


def test_the_reference_checks_agree():
    found = list(checks())
    assert len(found) == 10
    assert [check.name for check in found if not check.agrees] == []


def test_without_commanded_positions_there_are_coordinates_and_no_result(survey):
    evaluation = survey("L1,L2,L3\n564,564,564\n", trials=20_500)
    found = json.loads(json.dumps(evaluation.to_dict(), allow_nan=False))
    assert (found["results"], found["decision"], found["warnings"]) == ([], None, [])
    (point,) = found["details"]["points"]
    assert point["position_mm"] == pytest.approx(APEX)
    # Differentiating the closed form gives (√3/2)·dy = (½, ½, −1, −5/12, ⅓, ⅓)·d(L1, L2, L3, L12, L13, L23).
    expected = [1.5, np.sqrt(91) / 6, np.sqrt(5) / 3]
    assert point["gum_um"] == pytest.approx(expected)
    assert point["uncertainty_um"] == pytest.approx(expected, rel=0.02)
    assert point["mean_error_um"] == pytest.approx([0, 0, 0], abs=0.04)
    assert point["scatter_um"] is point["deviation_um"] is None
    assert evaluation.details.summary("µm")[-1][1].startswith("(282.0000; 162.8128; 460.5041) mm")


def test_a_scale_error_survives_the_fit_and_is_judged(survey, table, box):
    centred = box - box[-1]
    commanded = Rotation.from_rotvec([0.1, -0.2, 2.0]).apply(centred) + np.array([-700, 40, 5])
    readings = table(box[-1] + centred * (1 + 1e-4), commanded)
    keys = 'length_uncertainty = "1 µm"\n[conformity]\ntolerance = "{}"\nrule = "{}"'
    evaluation = survey(readings, keys.format("24 µm", "simple"))
    (result,) = evaluation.to_dict()["results"]
    assert result["name"] == "volumetric-error"
    assert result["value_um"] == pytest.approx(0.1 * np.sqrt(150**2 + 150**2 + 100**2))
    assert column(evaluation, "deviation_um") == pytest.approx(0.1 * (commanded - commanded[-1]), abs=1e-6)
    assert evaluation.decision == "pass"
    assert survey(readings, keys.format("24 µm", "guarded")).decision == "fail"
    assert survey(readings, keys.format("23 µm", "simple")).decision == "fail"


def test_the_simulated_fit_matches_a_loop_over_scipys_fit(box):
    base, commanded = np.full(3, 0.564), (box - box.mean(axis=0)) * 1e-3
    legs = legs_to(box * 1e-3 + np.random.default_rng(1).normal(0, 2e-6, box.shape), base)
    random, largest = np.random.default_rng(2), []
    for _ in range(1500):
        points = locate(legs + random.normal(0, 1e-6, legs.shape), base + random.normal(0, 1e-6, 3))
        points -= points.mean(axis=0)
        turned = Rotation.align_vectors(commanded, points)[0].apply(points)
        largest.append(np.linalg.norm(turned - commanded, axis=1).max())
    fit = simulate_survey(StatedLengths(1e-6, 1e-6), legs, base, commanded, 5300, 1).fit
    assert fit.summary.trials == 5300
    assert fit.summary.mean == pytest.approx(np.mean(largest), rel=0.02)
    assert fit.summary.standard_deviation == pytest.approx(np.std(largest), rel=0.07)


@pytest.mark.parametrize("scale_error", [0, 1e-5, 1e-4])
def test_the_expanded_uncertainty_covers_the_true_volumetric_error(box, scale_error):
    base, commanded, random = np.full(3, 0.564), box * 1e-3, np.random.default_rng(3)
    true = commanded * (1 + scale_error)
    covered = 0
    for seed in range(40):
        legs = legs_to(true, base) + random.normal(0, 1e-6, box.shape)
        read_base = base + random.normal(0, 1e-6, 3)
        fit = simulate_survey(StatedLengths(1e-6, 1e-6), legs, read_base, commanded, 200, seed).fit
        error = fit.summary.mean - fit.bias - distances(deviations(true, commanded)).max()
        covered += abs(error) <= 2 * np.hypot(fit.guarded_bias, fit.summary.standard_deviation)
    assert covered >= 35


def test_runs_are_averaged_whatever_their_order(survey, table, box):
    shift = np.array([0, 0, 0.002])
    names = [f"P{index}" for index in range(9)]
    positions, commanded = np.vstack([box + shift, box[::-1] - shift]), np.vstack([box, box[::-1]])
    evaluation = survey(table(positions, commanded, point=names + names[::-1], run=[1] * 9 + [2] * 9))
    assert column(evaluation, "name").tolist() == names
    assert column(evaluation, "position_mm") == pytest.approx(box, abs=1e-7)
    assert column(evaluation, "scatter_um") == pytest.approx(np.tile([0, 0, np.sqrt(8)], (9, 1)), abs=1e-6)


@pytest.mark.parametrize("labels", [{"point": [1, 2, 1, 2]}, {"run": [1, 1, 2, 2]}])
def test_points_or_runs_alone_are_enough_to_match_the_rows(survey, table, box, labels):
    evaluation = survey(table(box[[0, 1, 0, 1]] + [[2e-5], [-1e-5], [-2e-5], [1e-5]], **labels))
    assert evaluation.details.runs == 2
    assert column(evaluation, "position_mm") == pytest.approx(box[:2])


def test_the_runs_scatter_is_pooled_and_carried_along_the_worst_deviation(survey, table, box):
    # The apex stands 30 µm too high among points around it, and there ∂z/∂L = 1/√6 for each leg.
    commanded = np.vstack([box[:8] - box[-1] + APEX, APEX])
    reached = commanded.copy()
    reached[-1, 2] += 0.03
    header, *rows = table(reached, commanded, point=range(9)).splitlines()
    numbers = np.array([row.split(",") for row in rows], dtype=float)
    step = np.array([0, 1, 1, 1, 0, 0, 0]) * 0.001
    rows = [",".join(map(str, row)) for row in np.vstack([numbers + step, numbers - step])]
    line = survey("\n".join([header, *rows])).results[0].budget.contributions[-1]
    assert (line.type, line.degrees_of_freedom) == ("A", 27)
    assert line.value == pytest.approx(np.sqrt(2) * 1e-6 * np.sqrt(3 / 6) / np.sqrt(2), rel=1e-3)


def test_inches_give_the_same_result(survey, table, box):
    commanded = box * (1 + 1e-4)
    metric = survey(table(box, commanded)).results[0]
    inch = survey(table(box, commanded, scale=1 / 25.4), unit="in").results[0]
    assert inch.value == pytest.approx(metric.value, rel=1e-7)
    assert inch.budget.expanded_uncertainty == pytest.approx(metric.budget.expanded_uncertainty, rel=1e-6)


def test_a_model_with_every_source_at_zero_gives_zero(survey, table, box, model_text):
    sizes = "bearing_play|beam_misalignment|heat|interferometer|rotation|straightness|offset|expansion"
    model = re.sub(rf'(?m)^({sizes}) = "[\d.]+', r'\1 = "0', model_text).replace("7900", "0")
    evaluation = survey(table(box, box), model=model)
    for key in ("uncertainty_um", "gum_um", "mean_error_um"):
        assert np.abs(column(evaluation, key)).max() < 1e-8
    assert evaluation.results[0].budget.expanded_uncertainty < 1e-14
    assert [notice.code for notice in evaluation.warnings] == ["budget"] * 2
    assert "given no uncertainty" in evaluation.warnings[0].message


@pytest.mark.parametrize("height", [50, 0.1])
def test_a_point_near_the_base_plane_is_named(survey, table, height):
    evaluation = survey(table([[282, 163, 200], [282, 163, height]], point=["high", "low"]))
    (notice,) = evaluation.warnings
    assert notice.code == "base-plane"
    assert value_of(notice, "names") == ["low"]
    assert np.isfinite(column(evaluation, "uncertainty_um")).all()


def test_clockwise_sockets_are_noticed(survey, table, box):
    assert codes(survey(table(box, box).replace("L2,L3", "L3,L2"))) == {"mirrored", "budget"}
    flat = box[box[:, 2] == 400]
    assert codes(survey(table(flat, flat * (1 + 1e-4)))) == {"budget"}


def test_a_mistyped_position_is_named(survey, table, box):
    commanded = box.copy()
    commanded[3, 0] += 9
    (notice,) = (found for found in survey(table(box, commanded)).warnings if found.code == "outlier")
    assert value_of(notice, "name") == "4"


def test_lengths_coarser_than_their_uncertainty_are_noticed(survey):
    readings = "L1,L2,L3\n" + "".join(f"5{row}0.01,560.12,555.37\n" for row in range(10))
    assert codes(survey(readings)) == {"resolution"}
    assert codes(survey(readings, 'length_uncertainty = "3 µm"')) == set()


def test_the_example_finds_the_errors_that_were_simulated(example, examples):
    script = runpy.run_path(str(examples / "ball-bar" / "simulate.py"))
    assert script["table"]() == (examples / "ball-bar" / "lengths.csv").read_text(encoding="utf-8")
    commanded = script["commanded_positions"]()
    true = distances(deviations(commanded + script["machine_errors"](commanded), commanded)).max()
    result, repeatability = example.results
    assert repeatability.value == pytest.approx(2 * np.sqrt(3) * script["REPEATABILITY"], rel=0.1)
    assert abs(result.value - true) < result.budget.expanded_uncertainty
    assert (len(example.details.names), example.decision, example.warnings) == (75, "pass", ())


def test_the_examples_monte_carlo_gum_and_sources_agree(example):
    simulated = column(example, "uncertainty_um")
    assert simulated == pytest.approx(column(example, "gum_um"), rel=0.05)
    sources = example.to_dict()["details"]["sources"]
    assert len(sources) == 9
    assert sum(source["share"] for source in sources) == pytest.approx(1)
    variance = sum(source["uncertainty_um"] ** 2 for source in sources)
    assert variance == pytest.approx(np.sum(simulated**2) / 75, rel=0.05)


def test_the_workbook_tables_follow_the_unit(example):
    metric, inch = example.details.tables("µm"), example.details.tables("µin")
    assert [table.title for table in metric] == ["Coordinates", "Deviations", "Axes", "Sources"]
    assert all(len(row) == len(table.headings) for table in metric for row in table.rows)
    assert (inch[1].headings[1], inch[1].headings[4]) == ("Commanded x (in)", "Δx (µin)")
    assert inch[1].rows[1][1] == pytest.approx(75 / 25.4)
    assert inch[1].rows[1][4] == pytest.approx(metric[1].rows[1][4] / 0.0254)
