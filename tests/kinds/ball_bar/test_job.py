import json
import re
import tomllib

import numpy as np
import pytest

from certgen import InputError
from certgen.kinds.ball_bar.starter import starter

GOOD = "564,564,564"


@pytest.mark.parametrize(
    ("readings", "message"),
    [
        (f"point,L1,L2,L3\nA,{GOOD}\nB,300,300,300\n", "row 3, point B: .* form no tetrahedron"),
        ("L1,L2,L3\n282,282,488.4383277344234\n", "point 1: .* form no tetrahedron"),
        ("L1,L2,L3\n564,-564,564\n", "point 1: L2 .*greater than zero"),
        ("L1,L2,L3\n564000,564000,564000\n", "L1 .*limit of 100 m"),
        ("L1,L2\n564,564\n", "no column .L3"),
        (f"L1,L2,L3,x,y\n{GOOD},0,0\n", "commanded positions lack z"),
        (f"point,run,L1,L2,L3\nA,1,{GOOD}\nB,1,{GOOD}\nA,2,{GOOD}\n", "point B .*missing .*run 2"),
        (f"point,run,L1,L2,L3\nA,1,{GOOD}\nA,1,{GOOD}\n", "point A .*twice .*run 1"),
        (f"run,L1,L2,L3\n1,{GOOD}\n2,564,566,564\n", "row 3, point 1: L2 .*over 1 mm"),
        (f"point,L1,L2,L3,x,y,z\nA,{GOOD},0,0,0\nA,{GOOD},0,0.1,0\n", "point A: the commanded y differs"),
        (f"point,L1,L2,L3,x,y,z\nA,{GOOD},0,0,0\nB,{GOOD},9,0,0\n", "points A to B are too few"),
        (f"point,L1,L2,L3\n{'N' * 25},{GOOD}\n", "at most 24 characters"),
        ("L1,L2,L3\n" + f"{GOOD}\n" * 1001, "past the limit of 1,000 points"),
    ],
    ids=lambda text: text[-24:],
)
def test_bad_readings_are_refused(survey, readings, message):
    with pytest.raises(InputError, match=message) as refusal:
        survey(readings)
    assert "lengths.csv" in str(refusal.value)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"l23": "1128 mm"}, "sockets 1, 2 and 3 are collinear"),
        ({"l23": "2 m"}, "form no triangle"),
        ({"keys": ""}, "uncertainty is missing"),
        ({"keys": 'length_uncertainty = "1 µm"\nerror_model = "bar.toml"'}, "given twice"),
        ({"keys": 'length_uncertainty = "1 m"'}, "past the limit of 1 mm"),
        ({"keys": 'length_uncertainty = "1 µm"\n[conformity]\ntolerance = "9 µm"'}, "needs the commanded"),
        (
            {"keys": 'length_uncertainty = "1 µm"\n[[uncertainty.contribution]]\nsource="a"\nvalue="1 µm"'},
            "uncertainty.contribution: .* needs the commanded",
        ),
        ({"trials": 10_000_000}, "Set trials = 5555555 or fewer"),
        ({"l23": "1127.9 mm", "keys": 'length_uncertainty = "1 mm"'}, "no tetrahedron"),
    ],
)
def test_bad_jobs_are_refused(survey, table, box, changes, message):
    with pytest.raises(InputError, match=message):
        survey(table(box), **changes)


def test_a_base_that_its_uncertainty_can_flatten_is_refused(survey):
    with pytest.raises(InputError, match="uncertainty.* no triangle"):
        survey("L1,L2,L3\n600,823.45,823.45\n", 'length_uncertainty = "1 mm"', l23="1127.9 mm")


def test_collinear_commanded_points_are_refused(survey, table, box):
    line = np.linspace(box[0], box[7], 4)
    with pytest.raises(InputError, match="points 1 to 4 are collinear"):
        survey(table(line, line))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("heat =", "haet =", 'bar.toml, bar.haet: unknown key. Did you mean "heat"'),
        ('bore = "7 mm"', 'bore = "10 mm"', "inner_tube: .* leaves no wall"),
        ('shortest = "30 mm"', 'shortest = "300 mm"', "middle_tube: shortest .* is more than longest"),
        ('"262 µrad"', '"262 mrad"', "beam_misalignment: .* past the limit of 10 mrad"),
        ('"420 mm"', '"500 mm"', r"spacing \+ initial_length is 950 mm, but .* 400 to 920 mm"),
        ("modulus_gpa = 200", "modulus_gpa = 2", "would bend under their own weight"),
    ],
)
def test_bad_models_are_refused(survey, table, box, model_text, old, new, message):
    with pytest.raises(InputError, match=message):
        survey(table(box), model=model_text.replace(old, new))


@pytest.mark.parametrize("height", [100, 900])
def test_a_length_outside_the_bars_travel_names_its_point(survey, table, model_text, height):
    with pytest.raises(InputError, match=r"point 2: L\d is .* spans only 400 to 920 mm"):
        survey(table([[282, 163, 400], [282, 163, height]]), model=model_text)


def test_no_tetrahedron_exits_with_two(run, examples, tmp_path):
    readings = tmp_path / "bad.csv"
    readings.write_text("point,L1,L2,L3\nP7,100,100,900\n")
    outcome = run("evaluate", examples / "ball-bar" / "job.toml", "--readings", readings)
    assert (outcome.status, outcome.out) == (2, "")
    assert "point P7" in outcome.err


def test_a_new_job_runs_once_it_is_filled_in(run, tmp_path):
    assert run("new", tmp_path / "new", "--kind", "ball-bar").status == 0
    job, readings = tmp_path / "new" / "job.toml", tmp_path / "new" / "lengths.csv"
    assert run("evaluate", job).status == 2
    text = re.sub(r'(L\d\d) = ""', r'\1 = "564 mm"', job.read_text(encoding="utf-8"))
    job.write_text(text.replace('uncertainty = ""', 'uncertainty = "1 µm"'), encoding="utf-8")
    readings.write_text(readings.read_text() + f",,{GOOD},,,\n")
    (point,) = json.loads(run("evaluate", job, "--json").out)["details"]["points"]
    assert point["position_mm"][0] == pytest.approx(282)


def test_the_starters_model_is_the_examples_without_its_dimensions(model_text):
    blank, example = tomllib.loads(starter()["ball-bar.toml"]), tomllib.loads(model_text)
    filled = {
        name: {key: value or example[name][key] for key, value in keys.items()}
        for name, keys in blank.items()
    }
    assert filled == example
