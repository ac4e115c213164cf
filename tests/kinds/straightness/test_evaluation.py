import json
import math

import numpy as np
import pytest

from certgen import kinds
from certgen.errors import InputError
from certgen.metrology.geometry.lines import LINES, straightness, turn
from certgen.validation.cases.straightness import checks
from tests.findings import value_of

X = np.linspace(0, 400, 9)
# One peak of 50 µm, so that the same three points hold the zone in every trial.
PEAK = np.array([X, [0, 0.02, 0.03, 0.035, 0.05, 0.035, 0.03, 0.02, 0]])
MPE = {"mpe": {"constant": "3 µm", "per_length": "4 µm/m"}}


def budget_of(evaluation):
    return [line["contribution_um"] for line in evaluation.to_dict()["results"][0]["budget"]]


def codes(evaluation):
    return {notice.code for notice in evaluation.warnings} - {"trials"}


@pytest.mark.parametrize(
    ("axis", "lines", "exact", "simulated"),
    [
        ("x", (83.22, 80.82), (2.4962, 2.240, 2.238), (2.06, 2.02)),
        ("y", (71.36, 68.85), (1.7340, 1.556, 1.434), (1.45, 1.42)),
    ],
)
def test_the_example_reproduces_the_reference_table(examples, axis, lines, exact, simulated):
    folder = examples / "straightness"
    found = kinds.evaluate(
        kinds.load_job(folder / "job.toml", folder / f"profile-along-{axis}.csv")
    ).to_dict()
    runs, methods = found["details"]["runs"], found["details"]["uncertainty_um"]
    point = found["details"]["point_uncertainty"]
    assert (point["x_um"], point["y_um"]) == pytest.approx((1.165, 1.677), abs=0.0005)
    assert (runs[0]["LSLI"], runs[0]["MZLI"]) == pytest.approx(lines, abs=0.005)
    # These two were computed from a point's uncertainty rounded to 0.001 µm, and are proportional to it.
    across = point["y_um" if axis == "x" else "x_um"]
    assert methods["formula"] * round(across, 3) / across == pytest.approx(exact[0], abs=0.0001)
    assert methods["gum"] * round(across, 3) / across == pytest.approx(exact[1], abs=0.0005)
    assert methods["experiment"] == pytest.approx(exact[2], abs=0.0005)
    assert (methods["monte_carlo"], methods["error_ellipse"]) == pytest.approx(simulated, rel=0.02)
    assert found["results"][0]["value_um"] == pytest.approx(np.mean([run["LSLI"] for run in runs]))
    assert (found["decision"], found["warnings"]) == ("pass", [])


def test_the_example_holds_the_published_readings(examples, shared_data):
    for name in ("profile-along-x.csv", "profile-along-y.csv", "repeated-point.csv"):
        published = (shared_data / "cmm-straightness" / name).read_text()
        assert (examples / "straightness" / name).read_text() == published


def test_the_reference_checks_agree():
    found = list(checks())
    assert len(found) == 12
    assert [check for check in found if not check.agrees] == []


def test_one_peak_has_the_closed_form_uncertainty(edge):
    # The zone is y₄ − (y₀ + y₈)/2, with the variance 1.5 u². The ellipse at 0.90 takes off 14 %.
    found = edge(PEAK, evaluation={"trials": 20_000, "confidence": 0.9}).to_dict()
    methods = found["details"]["uncertainty_um"]
    assert (found["details"]["line"], found["results"][0]["value_um"]) == ("MZLI", pytest.approx(50))
    assert methods["gum"] == pytest.approx(math.sqrt(1.5))
    assert methods["monte_carlo"] == pytest.approx(math.sqrt(1.5), rel=0.02)
    assert methods["error_ellipse"] / methods["monte_carlo"] == pytest.approx(0.8626, abs=0.005)
    assert methods["experiment"] is None
    assert found["details"]["simulation"]["validates_gum"]


@pytest.mark.parametrize("degrees", [0, 30, 45, 90, 135, 200])
def test_an_edge_at_any_angle_sees_the_noise_across_it(edge, degrees):
    angle = math.radians(degrees)
    point = {"x": "0.5 µm", "y": "1.5 µm", "correlation": 0.6}
    found = edge(turn(*PEAK, -angle), measurement={"point_uncertainty": point}).to_dict()
    normal = np.array([-math.sin(angle), math.cos(angle)])
    expected = math.sqrt(1.5 * normal @ [[0.25, 0.45], [0.45, 2.25]] @ normal)
    assert found["results"][0]["value_um"] == pytest.approx(50, abs=1e-5)
    assert found["details"]["uncertainty_um"]["gum"] == pytest.approx(expected, rel=1e-6)
    assert found["details"]["uncertainty_um"]["monte_carlo"] == pytest.approx(expected, rel=0.06)


def test_the_budget_divides_the_scatter_by_the_root_of_the_runs_and_nothing_else(edge):
    tilted = [[PEAK[0], PEAK[1] + 1e-4 * run * PEAK[0]] for run in range(4)]
    one, four = edge(PEAK, measurement=MPE), edge(*tilted, measurement=MPE)
    noise, bias, machine = budget_of(one)
    assert budget_of(four) == pytest.approx([noise / 2, bias, machine])
    assert machine == pytest.approx(3 / math.sqrt(3))
    assert codes(four) == set()


def test_runs_that_scatter_more_than_the_simulation_take_its_place(edge):
    evaluation = edge(*(PEAK * [[1], [scale]] for scale in (0.8, 1, 1.2)), measurement=MPE)
    scatter = evaluation.results[0].budget.contributions[0]
    assert (scatter.value, scatter.degrees_of_freedom) == (pytest.approx(10e-6 / math.sqrt(3)), 2)
    assert codes(evaluation) == {"repeatability"}


def test_a_perfect_edge_has_the_bias_of_noise_alone(edge):
    # Three points: the zone is |y₁ − (y₀ + y₂)/2|, a half-normal whose mean is √(1.5 · 2/π) u.
    evaluation = edge([[0, 100, 200], [0, 0, 0]], evaluation={"trials": 20_000})
    assert budget_of(evaluation)[1] == pytest.approx(math.sqrt(3 / math.pi), rel=0.02)
    assert evaluation.to_dict()["details"]["simulation"]["monte_carlo"]["normality_probability"] < 1e-6


def test_the_bias_is_guarded_unless_the_job_says_measured(edge):
    bow = [X, 0.005 * (X / 200 - 1) ** 2]
    simulation = edge(bow).to_dict()["details"]["simulation"]["monte_carlo"]
    assert budget_of(edge(bow))[1] == simulation["guarded_bias_um"]
    assert budget_of(edge(bow, evaluation={"bias": "measured"}))[1] == simulation["bias_um"]
    assert simulation["guarded_bias_um"] > simulation["bias_um"]


@pytest.mark.parametrize("line", LINES)
@pytest.mark.parametrize("sagitta", [0, 0.03])
def test_the_expanded_uncertainty_covers_simulated_edges(edge, line, sagitta):
    generator = np.random.default_rng(3)
    truth = sagitta * (X / 200 - 1) ** 2
    true_value = straightness(X[None], truth[None], line)[0] * 1e-3
    results = [
        edge([X, truth + generator.normal(0, 0.001, 9)], evaluation={"trials": 1000, "line": line}).results[0]
        for _ in range(15)
    ]
    assert sum(abs(one.value - true_value) <= one.budget.expanded_uncertainty for one in results) >= 12


def test_the_labs_lines_rule_and_capability_apply(edge):
    evaluation = edge(
        PEAK,
        lab={"cmc": {"constant": "5 µm", "per_length": "10 µm/m"}},
        uncertainty={"contribution": [{"source": "Clamping", "value": "0.7 µm"}]},
        conformity={"tolerance": "55 µm", "rule": "guarded"},
    )
    assert budget_of(evaluation)[-1] == pytest.approx(0.7)
    assert evaluation.results[0].verdict.acceptance_limit == pytest.approx(46e-6)
    assert evaluation.decision == "fail"
    assert "budget" in codes(evaluation)


def test_a_value_exactly_on_its_limit_passes_far_from_the_origin(edge):
    for micrometres in range(1, 20):
        points = [[900, 950, 1000], [1320, 1320 + micrometres / 1000, 1320]]
        fine = {"point_uncertainty": {"x": "0.1 µm", "y": "0.1 µm"}}
        assert (
            edge(points, measurement=fine, conformity={"tolerance": f"{micrometres} µm"}).decision == "pass"
        )


def test_inches_give_the_same_result(edge):
    assert edge(PEAK / 25.4, measurement={"unit": "in"}).results[0].value == pytest.approx(50e-6, rel=1e-6)


def test_runs_may_be_interleaved_and_the_run_column_left_out(edge):
    mixed = edge("run,x,y\na,0,0\nb,0,0\na,50,0.01\nb,50,0.02\na,100,0\nb,100,0\n").to_dict()
    assert [run["MZLI"] for run in mixed["details"]["runs"]] == pytest.approx([10, 20])
    assert edge("x,y\n0,0\n50,0.01\n100,0\n").results[0].value == pytest.approx(10e-6)


def test_a_short_run_is_named(edge):
    (notice,) = [notice for notice in edge(PEAK, PEAK[:, :-1]).warnings if notice.code == "geometry"]
    assert value_of(notice, "runs") == ["2"]


def test_a_point_that_repeats_exactly_is_as_uncertain_as_its_last_digit(edge):
    keys = {"repeated_point": "r.csv", "point_uncertainty": {"correlation": 0.3}}
    found = edge(PEAK, files={"r.csv": "x,y\n" + "1.001,2.002\n" * 5}, measurement=keys).to_dict()
    assert found["details"]["point_uncertainty"] == pytest.approx(
        {"x_um": 12**-0.5, "y_um": 12**-0.5, "correlation": 0.3, "degrees_of_freedom": 4}
    )


def test_no_noise_across_the_edge_still_gives_finite_numbers(edge):
    keys = {"point_uncertainty": {"x": "1 µm", "y": "0 µm"}}
    found = edge([X, 0 * X], measurement=keys | MPE).to_dict()
    assert json.loads(json.dumps(found, allow_nan=False))["results"][0]["value_um"] == 0


@pytest.mark.parametrize(
    ("readings", "measurement", "message"),
    [
        ("run,x,y\n1,0,0\n1,5,0\n1,9,0\n2,0,0\n2,9,0\n", {}, "run 2, from row 5: too few points"),
        ("x,y\n0,0\n0,0\n9,0\n", {}, "too few points"),
        ("x,y\n0,0\n50,0\n100,40\n150,0\n200,0\n", {}, "no straight edge.*row 4"),
        ("x,y\n0,0\n50,\n100,0\n", {}, "row 3"),
        ("x,y\n0,0\n5e8,0\n100,0\n", {}, "row 3"),
        (PEAK, {"point_uncertainty": {"y": "1 µm"}}, "in x and in y"),
        (PEAK, {"point_uncertainty": {"x": "10 mm", "y": "1 µm"}}, "over 1% of the edge"),
        (PEAK, {"repeated_point": "r.csv"}, "both give"),
        (PEAK, {"repeated_point": "r.csv", "point_uncertainty": {}}, "r.csv: too few points"),
        (PEAK, {"repeated_point": "p.csv", "point_uncertainty": {}}, "one point probed many times"),
    ],
)
def test_bad_input_is_named(edge, readings, measurement, message):
    with pytest.raises(InputError, match=message):
        edge(readings, files={"r.csv": "x,y\n0,0\n0,0.001\n"}, measurement=measurement)


def test_too_much_simulation_is_refused_before_it_starts(edge):
    with pytest.raises(InputError, match="evaluation.trials.*at most 2000000"):
        edge([np.arange(100), np.zeros(100)], evaluation={"trials": 10_000_000})


def test_a_new_job_runs_once_it_is_filled_in(run, tmp_path):
    assert run("new", tmp_path, "--kind", "straightness").status == 0
    job = tmp_path / "job.toml"
    assert run("evaluate", job).status == 2
    job.write_text(job.read_text("utf-8").replace('unit = ""', 'unit = "mm"'), "utf-8")
    (tmp_path / "profile.csv").write_text("run,x,y\n,0,0\n,50,0.01\n,100,0\n")
    (tmp_path / "repeated-point.csv").write_text("x,y\n0,0\n0.001,0.002\n0.002,0.001\n")
    assert json.loads(run("evaluate", job, "--json").out)["results"][0]["value_um"] == pytest.approx(10)


def _probed_at_45_degrees(edge, probings, **keys):
    along = np.linspace(0, 200, 9)
    measurement = {"repeated_point": "r.csv", "point_uncertainty": keys}
    files = {"r.csv": "x,y\n" + "".join(f"{x:.4f},{y:.4f}\n" for x, y in probings)}
    return edge([along, along + 1e-6 * along**2], files=files, measurement=measurement).details.edge.scatter


def test_a_repeated_point_gives_its_scatter_across_a_slanting_edge(edge):
    across, along = np.random.default_rng(2).normal(0, [[0.003], [0.0005]], (2, 40))
    probings = np.round(50 + np.column_stack([along - across, along + across]) / np.sqrt(2), 4)
    scatter = _probed_at_45_degrees(edge, probings)
    assert scatter.correlation == pytest.approx(np.corrcoef(probings.T)[0, 1])
    assert scatter.across(np.pi / 4) == pytest.approx(np.std(probings @ [-1, 1], ddof=1) / np.sqrt(2) / 1000)
    assert _probed_at_45_degrees(edge, probings, correlation=0).correlation == 0


def test_probings_on_one_line_are_no_better_across_it_than_their_last_digit(edge):
    scatter = _probed_at_45_degrees(edge, [(5 + step, 7 + step) for step in (0.0011, 0.0032, 0.0004, 0.0019)])
    assert scatter.across(np.pi / 4) == pytest.approx(0.1e-6 / np.sqrt(12), rel=1e-3)


def test_positions_are_given_in_their_own_unit(edge):
    evaluation = edge("x,y\n0,0\n100,7\n200,2\n300,1\n", measurement={"unit": "µm", "position_unit": "mm"})
    assert "over 300 mm" in str(evaluation.method)
