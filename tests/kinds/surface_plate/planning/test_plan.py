import json
import math
import statistics
import tomllib
from importlib import resources

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pypdf import PdfReader

from certgen import kinds
from certgen.certificate import engines
from certgen.errors import InputError
from certgen.job.quantities.parsing import parse_quantity
from certgen.kinds.surface_plate.planning.planner import plan_survey
from tests.findings import value_of

PLATE = ("plan", "--length", "900 mm", "--width", "700 mm", "--step", "80 mm")


def planned(length, width, step, **options):
    for key in {"border", "repeatability"} & options.keys():
        options[key] = parse_quantity(options[key], "angle or length")
    return plan_survey(*(parse_quantity(text, "length") for text in (length, width, step)), **options)


@pytest.mark.parametrize(
    ("arguments", "options", "counts"),
    [
        (("900 mm", "700 mm", "80 mm"), {}, (13, 10, 8)),
        # 13 steps would end 25.1 mm from the long sides, which is inside this border.
        (("900 mm", "700 mm", "80 mm"), {"border": "26 mm"}, (12, 10, 8)),
        (("700 mm", "900 mm", "80 mm"), {"border": "100 mm"}, (10, 8, 6)),
        (("48 in", "72 in", "4 in"), {}, (20, 17, 11)),
        # Too small for a border of 25 mm, so it takes the 2 % of ISO 8512-2.
        (("250 mm", "160 mm", "75 mm"), {}, (3, 3, 2)),
        # 32 × 24 in leaves exactly GGG's border of an inch.
        (("34 in", "26 in", "4 in"), {"standard": "GGG-P-463c"}, (10, 8, 6)),
        (("450 mm", "350 mm", "100 mm"), {}, (5, 4, 3)),
        (("450 mm", "360 mm", "100 mm"), {"standard": "GGG-P-463c", "border": "0 mm"}, (4, 4, 2)),
    ],
)
def test_step_counts(arguments, options, counts):
    steps = planned(*arguments, **options).steps
    assert (steps["AH"], steps["AC"], steps["AG"]) == counts


@settings(max_examples=200)
@given(st.integers(300, 4000), st.integers(300, 4000), st.integers(20, 120))
def test_no_larger_pattern_or_better_diagonal_stays_inside_the_border(length, width, step):
    plan = planned(f"{length} mm", f"{width} mm", f"{step} mm")
    steps, (short, long) = plan.steps, sorted((length - 50, width - 50))
    assert (steps["AC"], steps["AG"]) == (long // step, short // step)
    exact = math.hypot(steps["AC"], steps["AG"])
    inside = [
        count
        for count in range(1, 400)
        if count / exact * step * max(steps["AC"] / long, steps["AG"] / short) <= 1 + 1e-9
    ]
    assert steps["AH"] == min(inside, key=lambda count: abs(count - exact))
    if plan.unmeasured > 0.1 + 1e-9:
        better = planned(f"{length} mm", f"{width} mm", f"{plan.to_dict()['suggested_step_mm']} mm")
        assert better.pattern.length * better.pattern.width * 1e6 >= 0.9 * long * short - 1e-6
        assert not better.warnings


def test_json_gives_borders_misfit_and_where_a_diagonal_starts(run):
    plan, diagonal = json.loads(run(*PLATE, "--json").out), math.hypot(800, 640)
    assert plan["steps"] == {"AH": 13, "CG": 13, "AC": 10, "GH": 10, "AG": 8, "CH": 8, "DE": 10, "BF": 8}
    assert plan["border_mm"] == pytest.approx({"ends": 50, "sides": 30})
    assert plan["diagonal_misfit_mm"] == pytest.approx(1040 - diagonal)
    assert plan["diagonal_step_mm"] == pytest.approx(diagonal / 13)
    assert plan["diagonal_start_mm"] == pytest.approx(
        {"end": 450 - 520 * 800 / diagonal, "side": 350 - 520 * 640 / diagonal}
    )
    assert (plan["expanded_uncertainty_um"], plan["suggested_step_mm"], plan["warnings"]) == (None, None, [])


def test_says_how_much_whole_steps_leave_unmeasured():
    # 30 × 18 in of 34 × 22 in.
    (warning,) = planned("36 in", "24 in", "6 in").warnings
    assert warning.code == "area"
    assert value_of(warning, "share") == pytest.approx(28, abs=0.5)
    assert planned("36 in", "24 in", "4 in").to_dict()["suggested_step_mm"] == pytest.approx(3 * 25.4)
    assert value_of(warning, "step") == "5.5 in"
    assert value_of(warning, "rest") == pytest.approx(3, abs=0.5)


def test_takes_a_labs_own_table_and_names_it_in_the_job(run, tmp_path):
    supplied = resources.files("certgen.metrology.conformity") / "standards/din-876.toml"
    (tmp_path / "own").mkdir()
    text = supplied.read_text("utf-8").replace('name = "DIN 876"', 'name = "Works"')
    (tmp_path / "own/works.toml").write_text(text, "utf-8")
    options = ("--standard", "Works", "--grade", "0", "--standards", tmp_path / "own", "--border", "30 mm")
    outcome = run(*PLATE, *options, "--json", "-o", tmp_path / "survey")
    assert json.loads(outcome.out)["tolerance_um"] == pytest.approx(8, abs=0.5)
    job = tomllib.loads((tmp_path / "survey/job.toml").read_text("utf-8"))
    assert (job["lab"]["strict"], job["conformity"]["border"]) == (True, "30 mm")
    assert (tmp_path / "survey" / job["lab"]["standards"] / "works.toml").exists()


def test_the_planned_job_evaluates_to_the_expected_uncertainty():
    plan = planned('36"', "24 in", '3"', repeatability="0.2″", grade="A")
    files = {name: text.encode() for name, text in plan.job_files().items()}
    generator, obtained = np.random.default_rng(7), []
    for _ in range(5):
        rows = (
            ",".join(
                f"{generator.normal(0, 0.2):.3f}" if row < count else "" for count in plan.steps.values()
            )
            for row in range(plan.steps["AH"])
        )
        sheet = {"readings.csv": files["readings.csv"] + "\n".join(rows).encode()}
        (flatness,) = kinds.evaluate(kinds.load_bundle(files | sheet)).results
        obtained.append(flatness.budget.expanded_uncertainty)
    assert flatness.verdict.tolerance == plan.tolerance.value
    assert statistics.median(obtained) / plan.uncertainty == pytest.approx(1, abs=0.1)


def test_says_how_many_runs_reach_four_to_one():
    def plan(repeatability):
        return planned("900 mm", "700 mm", "80 mm", repeatability=repeatability, grade="AA")

    once = plan("2.5 µrad")
    assert "4:1 is not within reach" in dict(once.summary())["T/U"]
    assert plan(f"{2.5 / math.sqrt(once.runs_needed)} µrad").ratio >= 4
    assert plan(f"{2.5 / math.sqrt(once.runs_needed - 1)} µrad").ratio < 4
    assert plan("0.2 µm").ratio == pytest.approx(once.ratio)


def test_writes_the_job_the_sheet_and_a_worksheet(run, tmp_path):
    outcome = run(*PLATE, "--unit", "mm/m", "--json", "-o", tmp_path / "survey")
    assert (outcome.status, json.loads(outcome.out)["steps"]["AC"]) == (0, 10)
    assert 'unit = "mm/m"' in (tmp_path / "survey/job.toml").read_text("utf-8")
    assert (tmp_path / "survey/readings.csv").read_text("utf-8") == "AH,CG,AC,GH,AG,CH,DE,BF\n"
    first, second = (
        " ".join(page.extract_text().split()) for page in PdfReader(tmp_path / "survey/worksheet.pdf").pages
    )
    assert "positive where the surface rises" in first
    assert "7.75 mm outside its corners: 43.95 mm from" in first
    assert "Readings, in mm/m" in second


def test_without_an_engine_the_worksheet_is_html_and_nothing_is_overwritten(run, tmp_path, monkeypatch):
    def missing():
        raise InputError("A PDF needs Pango")

    monkeypatch.setattr(engines, "chosen", missing)
    assert run(*PLATE, "-o", tmp_path).status == 0
    assert "Sign convention" in (tmp_path / "worksheet.html").read_text("utf-8")
    (tmp_path / "readings.csv").write_text("a morning's work")
    assert run(*PLATE, "-o", tmp_path).status == 2
    assert (tmp_path / "readings.csv").read_text() == "a morning's work"


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("--step", "80", "has no unit"),
        ("--step", "400 mm", "do not fit"),
        ("--step", "80 µm", "limit of 1,000"),
        ("--length", "20 °C", "not a length"),
        ("--repeatability", "0 µrad", "greater than zero"),
        ("--grade", "00", "AA, A, B"),
        ("--grade", "0", "no standard is named"),
        ("--standard", "BS 817", "no known standard"),
        ("--unit", "divisions", "not a unit"),
    ],
)
def test_bad_input_names_the_option_and_writes_nothing(run, tmp_path, option, value, words):
    outcome = run(*PLATE, option, value, "-o", tmp_path / "survey")
    assert (outcome.status, outcome.out) == (2, "")
    assert f"{option}: " in outcome.err
    assert words in outcome.err
    assert not (tmp_path / "survey").exists()
