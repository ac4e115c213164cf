import numpy as np
import pytest
import tomli_w
from scipy.optimize import linprog

from certgen import kinds
from certgen.certificate.html import render_html
from certgen.errors import InputError

# Steps of 100 mm, so that 10 µrad is a rise of 1 µm: a parabola 5 µm high over 1,000 mm.
BOW = np.diff(5 * (1 - np.linspace(-1, 1, 11) ** 2)) * 10
JIS = {"standard": "JIS B 7514"}


def evaluated(*runs, **tables):
    """Each run is its heading and its readings; keywords are merged into the job's tables."""
    job = {
        "kind": "straightedge",
        "measurement": {"readings": "r.csv", "unit": "µrad", "step": "100 mm", "repeatability": "0.5 µrad"},
        "evaluation": {"trials": 1000},
    }
    job |= {name: job.get(name, {}) | keys for name, keys in tables.items()}
    columns = [[name, *(f"{value:.3f}" for value in readings)] for name, readings in runs]
    sheet = "".join(",".join(row) + "\n" for row in zip(*columns, strict=True))
    return kinds.evaluate(
        kinds.load_bundle({"job.toml": tomli_w.dumps(job).encode(), "r.csv": sheet.encode()})
    )


def narrowest_zone(heights):
    terms = np.column_stack([np.arange(len(heights)), np.ones(len(heights))])
    bounds = np.block([[terms, np.zeros((len(heights), 1))], [-terms, -np.ones((len(heights), 1))]])
    return linprog([0, 0, 1], bounds, [*heights, *-heights], bounds=(None, None)).fun


@pytest.mark.parametrize("seed", range(5))
def test_each_line_agrees_with_an_independent_fit_whatever_the_zero(seed):
    readings = np.random.default_rng(seed).normal(0, 10, 5 + 4 * seed).round(3)
    heights = np.concatenate([[0], np.cumsum(readings / 10)])
    places = np.arange(len(heights))
    found = evaluated(("AB", readings + 9000)).to_dict()
    assert found["details"]["straightness_um"] == pytest.approx(
        {
            "MZLI": narrowest_zone(heights),
            "LSLI": np.ptp(heights - np.polyval(np.polyfit(places, heights, 1), places)),
            "EPLI": np.ptp(heights - heights[-1] * places / places[-1]),
        }
    )
    assert found["results"][0]["value_um"] == found["details"]["straightness_um"]["MZLI"]


def test_a_return_run_is_averaged_and_the_sign_turns_the_profile_over():
    runs = (("AB", BOW + 7), ("BA", -1.1 * BOW[::-1] - 30))
    details = evaluated(*runs).to_dict()["details"]
    assert details["heights_um"][5] == pytest.approx(5.25)
    assert [run["MZLI"] for run in details["runs"]] == pytest.approx([5, 5.5])
    assert evaluated(*runs, measurement={"sign": -1}).details.heights[5] == pytest.approx(-5.25e-6)


def test_the_budget_is_a_plates_with_the_length_for_the_diagonal():
    given = {"scale": "1 %", "step": "0.5 mm", "thermal_gradient": "0.1 K", "drift": "2 µrad"}
    given["contribution"] = [{"source": "Own", "value": "2 %"}]
    evaluation = evaluated(
        ("AB", BOW), uncertainty=given, item={"thickness": "50 mm"}, measurement={"instrument": "level"}
    )
    lines = {line["source"]: line["contribution_um"] for line in evaluation.to_dict()["results"][0]["budget"]}
    # The middle of a random walk of ten steps that is tied at both ends.
    assert lines.pop("Reading noise") == pytest.approx(0.05 * np.sqrt(10 / 4), rel=0.1)
    assert lines.pop("Bias from noise") < 0.02
    assert lines == pytest.approx(
        {
            "Instrument scale": 0.05,
            "Step length": 0.025,
            "Thermal gradient": 11.5 * 0.1 / (8 * 0.05) / np.sqrt(3),
            "Drift": 2 / 8 / np.sqrt(3),
            "Earth's curvature": 1 / (8 * 6.371) / np.sqrt(3),
            "Own": 0.1,
        }
    )


@pytest.mark.parametrize("height", [0.0, 0.5, 5.0])
def test_u_covers_the_truth_of_simulated_surveys(height):
    generator, covered, alarms = np.random.default_rng(11), 0, 0
    for _ in range(60):
        evaluation = evaluated(("AB", BOW * height / 5 + generator.normal(20, 0.5, 10)))
        (result,) = evaluation.results
        covered += abs(result.value - height * 1e-6) <= result.budget.expanded_uncertainty
        alarms += bool(evaluation.doubts)
    assert covered >= 53
    assert alarms <= 4


@pytest.mark.parametrize(
    ("conformity", "length", "tolerance", "decision", "best"),
    [
        (JIS | {"grade": "a"}, "1 m", 6, "pass", "A"),
        ({"standard": "jis b7514-1977", "grade": "Grade B"}, "1020 mm", 24.4, "pass", "A"),
        (JIS, "1000 mm", None, None, "A"),
        (JIS | {"grade": "A", "rule": "guarded", "guard_band": 10}, "1000 mm", 6, "fail", "B"),
        ({"standard": "DIN 874-2"}, "1000 mm", 6, "pass", None),
        ({"tolerance": "4 µm"}, "1000 mm", 4, "fail", None),
    ],
)
def test_grades_and_tolerances(conformity, length, tolerance, decision, best):
    found = evaluated(("AB", BOW), conformity=conformity, item={"length": length}).to_dict()
    assert found["results"][0]["tolerance_um"] == pytest.approx(tolerance)
    assert (found["decision"], found["details"]["best_grade"]) == (decision, best)


def test_no_grade_is_met_while_u_is_larger_than_its_tolerance():
    given = {"contribution": [{"source": "Own", "value": "20 µm"}]}
    evaluation = evaluated(("AB", BOW), conformity=JIS, item={"length": "1 m"}, uncertainty=given)
    assert (evaluation.grade, evaluation.is_grade_undecided) == (None, True)


@pytest.mark.parametrize(("tolerance", "doubts"), [("7 µm", ["area"]), ("9 µm", []), ("4 µm", [])])
def test_a_pass_that_the_unmeasured_ends_would_overturn_is_a_doubt(tolerance, doubts):
    evaluation = evaluated(("AB", BOW), item={"length": "1300 mm"}, conformity={"tolerance": tolerance})
    assert [code for code in evaluation.doubts if code != "unbudgeted"] == doubts
    # The bow grows with the square of the length: 5 µm × 1.25².
    assert all("7.81 µm" in notice.message for notice in evaluation.warnings if notice.code == "area")


@pytest.mark.parametrize(
    ("runs", "measurement", "code"),
    [
        ([("AB", BOW + 30 * (np.arange(10) == 4))], {}, "spike"),
        (
            [
                ("AB", BOW),
                ("AB", BOW + 0.3 * np.cos(np.arange(10))),
                ("AB", BOW[::-1] + 0.3 * np.sin(np.arange(10))),
            ],
            {},
            "sign",
        ),
        ([("AB", BOW)], {"unit": "mm/m", "repeatability": "0.5 mm/m"}, "unit"),
    ],
)
def test_blunders_are_doubts(runs, measurement, code):
    assert code in evaluated(*runs, measurement=measurement).doubts


@pytest.mark.parametrize(
    ("tables", "key"),
    [
        ({"item": {"length": "900 mm"}}, "measurement.step"),
        ({"conformity": JIS}, "item.length"),
        ({"conformity": {"standard": "DIN 876"}}, "conformity.standard"),
        ({"conformity": {"standard": "DIN 874-2"}, "item": {"length": "1500 mm"}}, "conformity.standard"),
        ({"conformity": JIS | {"grade": "AA"}}, "conformity.grade"),
        ({"conformity": {"grade": "A"}}, "conformity.standard"),
        ({"conformity": JIS | {"tolerance": "5 µm"}}, "conformity.tolerance"),
        ({"uncertainty": {"thermal_gradient": "0.1 K"}}, "item.thickness"),
    ],
)
def test_a_refusal_names_its_key(tables, key):
    with pytest.raises(InputError) as raised:
        evaluated(("AB", BOW), **tables)
    assert raised.value.key == key


def test_the_certificate_says_how_it_was_supported(examples):
    evaluation = kinds.evaluate(kinds.load_job(examples / "straightedge"))
    assert (evaluation.decision, evaluation.warnings) == ("pass", ())
    html = render_html(evaluation)
    for text in ("335 mm from each end", "is not corrected", "table row 1500 mm", "Run 4 (BA)"):
        assert text in html
    assert "supported was not recorded" in render_html(evaluated(("AB", BOW)))


def test_the_example_is_issued_and_verified(run, examples, tmp_path):
    job = (examples / "straightedge/job.toml").read_text("utf-8").partition("[certificate]")[0]
    for name in ("../lab.toml", "readings.csv"):
        job = job.replace(f'"{name}"', f"'{examples / 'straightedge' / name}'")
    (tmp_path / "job.toml").write_text(job, "utf-8")
    archive = ("--archive", tmp_path / "archive.sqlite")
    assert run("issue", tmp_path / "job.toml", *archive).status == 0
    assert "Straightness" in run("history", "SE-514", *archive).out.title()
    assert run("verify", *archive).status == 0


@pytest.mark.parametrize("steps", [6, 8, 10])
@pytest.mark.parametrize("error", [[30], [30, -30]], ids=["reading", "station"])
def test_a_spike_is_found_on_a_short_line_too(steps, error):
    sound = 3 * np.arange(steps) + np.random.default_rng(steps).normal(0, 0.5, steps)
    assert evaluated(("AB", sound)).doubts == []
    for step in range(steps - 1):
        spoilt = sound + np.pad(error, (step, steps - step - len(error)))
        assert evaluated(("AB", spoilt)).doubts == ["spike"]


@pytest.mark.parametrize(
    ("length", "conformity", "doubts"),
    [
        ("2000 mm", {"tolerance": "50 µm"}, ["area"]),
        ("2000 mm", JIS, ["area"]),
        ("2000 mm", {"tolerance": "1 µm"}, []),
        ("2000 mm", {}, []),
        ("1500 mm", {"tolerance": "50 µm"}, []),
    ],
)
def test_half_an_edge_vouches_for_no_pass_and_no_grade(length, conformity, doubts):
    assert evaluated(("AB", BOW), item={"length": length}, conformity=conformity).doubts == doubts


@pytest.mark.parametrize("tolerance", ["7 µm", "10 µm"])
def test_a_step_typed_at_half_its_length_does_not_pass_a_wavy_edge_quietly(tolerance):
    wave = np.diff(4 * np.sin(np.linspace(-2 * np.pi, 2 * np.pi, 17))) * 10
    evaluation = evaluated(
        ("AB", wave),
        measurement={"step": "50 mm"},
        item={"length": "1640 mm"},
        conformity={"tolerance": tolerance},
    )
    assert evaluation.decision == "pass" and "area" in evaluation.doubts
