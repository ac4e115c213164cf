"""Blunders are planted in simulated surveys; clean simulated surveys must be left alone."""

import itertools

import numpy as np
import pytest

import certgen
from certgen.checks.claim import Claim
from certgen.evaluation import Result
from certgen.kinds.surface_plate.assessment.budget import measurand_of
from certgen.kinds.surface_plate.assessment.checks import examine, reading_checks
from certgen.kinds.surface_plate.assessment.closure import ClosureErrors
from certgen.kinds.surface_plate.assessment.surface import surface_of
from certgen.kinds.surface_plate.job.loading import plate_of
from certgen.kinds.surface_plate.job.settings import Settings
from certgen.kinds.surface_plate.model.pattern import line_pattern
from certgen.metrology.uncertainty.budget import Budget
from certgen.reading.line_directions import UNION_JACK_LINES
from certgen.reading.survey import Run, Survey
from certgen.surveys.repeatability import choose_repeatability
from tests.findings import value_of

ARCSEC = np.pi / 648_000
STEP = 0.1
NOISE = 0.2
BLUNDERS = {"sign", "wrap", "stuck", "spike", "run", "remeasure", "unit", "first-row"}
# Heights from −1 to 1 or so, for u and v from −1 to 1.
SHAPES = {
    "flat": lambda u, v: 0 * u,
    "bowl": lambda u, v: (u**2 + v**2) / 2,
    "twisted": lambda u, v: u * v / 2,
    "cylindrical": lambda u, v: u**2,
    "worn": lambda u, v: -np.exp(-((u - 0.2) ** 2 + (v + 0.3) ** 2) / 0.15),
    "wavy": lambda u, v: np.sin(4 * u + 1) * np.cos(3 * v) / 2,
    "saddle": lambda u, v: u**2 - v**2 / 2,
    "uneven": lambda u, v: u**2 * (1 + 0.6 * v) + v**2 * (0.5 + 0.3 * u),
}


def union_jack(diagonal=10, length=8, width=6):
    counts = (diagonal, diagonal, length, length, width, width, length, width)
    return line_pattern(
        "union-jack", dict(zip(UNION_JACK_LINES, counts, strict=True)), STEP, placement="centred"
    )


def grid():
    steps = {f"X{n}": 6 for n in range(1, 6)} | {f"Y{n}": 4 for n in range(1, 8)} | {"AH": 7, "CG": 7}
    return line_pattern("grid", steps, STEP, placement="centred")


def simulate(pattern, shape="uneven", height=4e-6, runs=1, seed=0, decimals=2, offset=10.0):
    """Each line's runs in arc seconds, each with its own zero."""
    random = np.random.default_rng(seed)
    z = height * SHAPES[shape](2 * pattern.x / pattern.length - 1, 2 * pattern.y / pattern.width - 1)
    slopes = {line: np.diff(z[part]) / STEP / ARCSEC for line, part in pattern.slices.items()}
    return {
        line: [
            np.round(slope + random.uniform(-offset, offset) + random.normal(0, NOISE, slope.size), decimals)
            for _ in range(runs)
        ]
        for line, slope in slopes.items()
    }


def notices(readings, pattern, stated=NOISE, flatness=4e-6, size=None, digit=0.01, **options):
    lines = {line: tuple(Run(line, run) for run in runs) for line, runs in readings.items()}
    survey = Survey(pattern.name, "arcsec", ARCSEC, True, digit, lines)
    keys = {"readings": "simulated", "unit": "arcsec", "step": f"{STEP} m", "pattern": pattern.name} | options
    keys |= {"repeatability": f"{stated} arcsec"} if stated else {}
    item = {"length": f"{size[0]} m", "width": f"{size[1]} m"} if size else {}
    settings = Settings.model_validate({"kind": "surface-plate", "measurement": keys, "item": item})
    plate = plate_of(settings, survey, None)
    surface, claim = surface_of(plate, plate.model), Claim(Result("flatness", "", flatness, Budget(())))
    repeatability = choose_repeatability(survey, settings.measurement, plate.rises)
    examined = examine(plate, surface, repeatability, measurand_of(plate, surface), claim, "µm")
    checks = reading_checks(plate, examined, ClosureErrors({}, {}, 0.0))
    return [notice for check in checks if check.name != "smoothness" for notice in check.notices]


def warnings(*arguments, **options):
    return {notice.code: notice.message for notice in notices(*arguments, **options)}


@pytest.mark.parametrize("stated", [NOISE, None])
@pytest.mark.parametrize("runs", [1, 2])
def test_clean_surveys_raise_a_false_alarm_in_under_three_per_cent(stated, runs):
    patterns = [union_jack(), union_jack(11, 9, 5), union_jack(20, 16, 12), union_jack(5, 4, 3), grid()]
    cases = list(itertools.product(patterns, SHAPES, (0.5e-6, 8e-6), (1, 2)))
    alarms = 0
    for seed, (pattern, shape, height, decimals) in enumerate(cases):
        readings = simulate(pattern, shape, height, runs, seed, decimals)
        alarms += bool(warnings(readings, pattern, stated, digit=10.0**-decimals))
    assert alarms < 0.03 * len(cases)


@pytest.mark.parametrize("stated", [NOISE, None])
@pytest.mark.parametrize("line", UNION_JACK_LINES)
def test_a_flipped_line_is_named(line, stated):
    pattern = union_jack()
    readings = simulate(pattern, height=8e-6)
    readings[line][0] *= -1
    found = warnings(readings, pattern, stated)
    assert list(found) == ["sign"]
    assert "sign" in found["sign"] and line in found["sign"]


def test_lines_that_close_the_survey_equally_well_cannot_be_told_apart():
    pattern = union_jack()
    readings = simulate(pattern, "saddle", 8e-6)
    readings["AC"][0] *= -1
    message = warnings(readings, pattern)["sign"]
    assert "AC" in message and "BF" in message and "cannot tell" in message
    assert "AG" not in message


def test_a_common_reference_tells_them_apart():
    pattern = union_jack()
    readings = simulate(pattern, "saddle", 8e-6, offset=0)
    for runs in readings.values():
        runs[0] += 5
    readings["AC"][0] *= -1
    (notice,) = (each for each in notices(readings, pattern, common_reference=True) if each.code == "sign")
    assert (notice.lines, value_of(notice, "first")) == (("AC",), "AC")


def test_a_flipped_grid_line_is_named():
    readings = simulate(grid())
    readings["X4"][0] *= -1
    assert "line X4 is probably flipped" in warnings(readings, grid())["sign"]


def test_drift_on_one_line_narrows_the_lines_to_measure_again():
    pattern = union_jack()
    readings = simulate(pattern, "flat")
    readings["GH"][0] += np.linspace(0, 4, 8)
    message = warnings(readings, pattern)["remeasure"]
    assert all(line in message for line in ("AC", "GH", "BF", "cannot tell"))
    assert "DE" not in message


def test_dropped_minutes_are_found():
    pattern = union_jack()
    readings = simulate(pattern, offset=0)
    for line, runs in readings.items():
        runs[0] = np.round(runs[0] + (300 if line == "DE" else 330), 2) % 60
    found = warnings(readings, pattern)
    assert list(found) == ["wrap"]
    assert "minutes" in found["wrap"] and "measure DE again" in found["wrap"]


@pytest.mark.parametrize("stated", [NOISE, None])
def test_a_stuck_reading_is_found(stated):
    pattern = union_jack()
    readings = simulate(pattern)
    readings["CG"][0][3:9] = readings["CG"][0][3]
    found = warnings(readings, pattern, stated)
    assert list(found) == ["stuck"]
    assert "4 to 9, on line CG" in found["stuck"]


@pytest.mark.parametrize("stated", [NOISE, None])
def test_readings_that_stop_at_the_end_of_the_range_are_found(stated):
    pattern = union_jack()
    readings = simulate(pattern, offset=0)
    limit = np.sort(np.abs(np.concatenate([runs[0] for runs in readings.values()])))[-6]
    clipped = {line: [np.clip(runs[0], -limit, limit)] for line, runs in readings.items()}
    assert "end of the instrument's range" in warnings(clipped, pattern, stated)["stuck"]


@pytest.mark.parametrize("stated", [NOISE, None])
@pytest.mark.parametrize("step", range(8))
def test_a_spike_is_found_at_any_step(step, stated):
    pattern = union_jack()
    readings = simulate(pattern)
    readings["GH"][0][step] += 5
    found = warnings(readings, pattern, stated)
    assert list(found) == ["spike"]
    assert f"Step {step + 1} of line GH" in found["spike"]


@pytest.mark.parametrize("stated", [NOISE, None])
@pytest.mark.parametrize(("line", "station"), [("GH", 1), ("DE", 2), ("DE", 4), ("BF", 5), ("AH", 9)])
def test_one_wrong_station_is_a_spike(line, station, stated):
    pattern = union_jack()
    readings = simulate(pattern)
    readings[line][0][station - 1 : station + 1] += [4, -4]
    (notice,) = notices(readings, pattern, stated)
    assert (notice.code, notice.lines) == ("spike", (line,))
    assert (value_of(notice, "step"), value_of(notice, "next")) == (station, station + 1)


def test_a_flipped_line_is_named_among_many():
    steps = {f"X{n}": 24 for n in range(1, 22)} | {f"Y{n}": 20 for n in range(1, 26)} | {"AH": 31, "CG": 31}
    pattern = line_pattern("grid", steps, STEP, placement="centred")
    readings = simulate(pattern, height=10e-6)
    readings["Y7"][0] *= -1
    assert [(each.code, each.lines) for each in notices(readings, pattern)] == [("sign", ("Y7",))]


def test_a_spike_that_repeats_is_the_surface():
    pattern = union_jack()
    readings = simulate(pattern, runs=2)
    for run in readings["GH"]:
        run[0] += 5
        run[-1] += 5
    assert not warnings(readings, pattern)


@pytest.mark.parametrize("stated", [NOISE, None])
@pytest.mark.parametrize(
    ("code", "spoil"),
    [
        ("run", lambda run: run + np.linspace(0, 4, run.size)),
        ("sign", lambda run: -run),
        ("spike", lambda run: run + 3 * (np.arange(run.size) == 2)),
        ("spike", lambda run: run + 3 * np.diff(1.0 * (np.arange(run.size + 1) == 3))),
    ],
)
@pytest.mark.parametrize(("runs", "advice"), [(2, "cannot tell"), (3, "Delete that run")])
def test_a_run_that_disagrees_is_named(code, spoil, runs, advice, stated):
    pattern = union_jack()
    readings = simulate(pattern, runs=runs)
    readings["DE"][1] = spoil(readings["DE"][1])
    readings["DE"][0][5] = np.nan
    found = warnings(readings, pattern, stated)
    assert list(found) == [code]
    assert "run 2 of line de" in found[code].lower() and advice in found[code]


@pytest.mark.parametrize(
    ("flatness", "is_wrong"), [(4e-6, False), (40e-6, False), (240e-6, True), (4e-9, True)]
)
def test_a_result_beyond_any_plate_questions_the_unit(flatness, is_wrong):
    pattern = union_jack()
    assert ("unit" in warnings(simulate(pattern), pattern, flatness=flatness)) == is_wrong


def zeroed(pattern):
    return {line: [runs[0] - runs[0][0]] for line, runs in simulate(pattern, height=1e-6).items()}


def test_a_zeroed_first_reading_is_left_alone():
    assert not warnings(zeroed(union_jack()), union_jack(), size=(0.9, 0.7))


@pytest.mark.parametrize("offset", [0, 30])
def test_a_station_taken_as_a_reading_is_questioned(offset):
    readings = simulate(union_jack(), height=1e-6, offset=offset)
    readings = {line: [np.insert(runs[0], 0, 0)] for line, runs in readings.items()}
    found = warnings(readings, union_jack(11, 9, 7), size=(1.0, 0.8))
    assert list(found) == ["first-row"]
    assert 'first_row under [measurement] to "station"' in found["first-row"]


def test_a_reading_taken_as_a_station_is_questioned():
    readings = {line: [runs[0][1:]] for line, runs in zeroed(union_jack()).items()}
    found = warnings(readings, union_jack(9, 7, 5), size=(0.9, 0.7), first_row="station")
    assert 'first_row under [measurement] to "reading"' in found["first-row"]


def real_warnings(tmp_path, readings, keys):
    job = tmp_path / "job.toml"
    job.write_text(
        f'kind = "surface-plate"\n[evaluation]\ntrials = 1000\n'
        f'[measurement]\nreadings = "{readings.as_posix()}"\nunit = "arcsec"\n{keys}'
    )
    notices = certgen.evaluate(certgen.load_job(job)).warnings
    return {notice.code: notice.message for notice in notices if notice.code in BLUNDERS}


@pytest.mark.parametrize("keys", ["", 'repeatability = "0.2 arcsec"', 'repeatability = "0.1 arcsec"'])
def test_moodys_survey_has_no_blunder(shared_data, tmp_path, keys):
    assert not real_warnings(tmp_path, shared_data / "moody-1955/readings.csv", f'step = "4 in"\n{keys}')


@pytest.mark.parametrize("keys", ["", 'repeatability = "0.2 arcsec"'])
def test_a_real_failed_survey_gets_advice(shared_data, tmp_path, keys):
    found = real_warnings(tmp_path, shared_data / "bad-closure/readings.csv", f'step = "3 in"\n{keys}')
    assert "minutes" in found["wrap"] and "line AH" in found["wrap"]
    assert "50.4" in found["stuck"] and "line CA" in found["stuck"]
    assert "sign" not in found
