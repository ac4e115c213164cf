"""Round plates, obstacles and further lines in the workbench."""

import re
import tomllib
from html import unescape
from pathlib import Path

import pytest

from certgen import kinds
from certgen.lab.jobs import new_jobs
from certgen.reading.typed_sheet.text import parse_sheet
from tests.simulated import any_lines, world

HOLLOW = Path(__file__).parents[1] / "cases" / "line-across-hollow"
LEVEL = {"measurement.step": "100 mm", "measurement.unit": "µrad"}
ACROSS = {"first_x": "40", "first_y": "250", "second_x": "960", "second_y": "25 cm"}
COLUMN = {"shape": "round", "first_x": "500", "first_y": "375", "second_x": "560", "second_y": "375"}


def change(technician, job, what, **form):
    return technician.submit(f"{job}/lines", change=what, **form)


def fields(response):
    return {
        name: unescape(value)
        for name, value in re.findall(r'name="(\w+_[xy])"[^>]*value="([^"]*)"', response.text)
    }


def walk_all(technician, job, surface):
    """Types what a perfect level reads along the job's own lines."""
    settings, steps = technician.settings(job), technician.sheet(job).steps
    for line in settings["measurement"]["line"]:
        line["steps"] = steps[line["name"]]
    walks = any_lines.walks(settings)
    technician.take(job, dict(world.Level(decimals=3).read(surface, walks)))
    return world.flatness(surface, *world.stations(walks))


def flatness(technician, job):
    return kinds.evaluate(kinds.load_bundle(technician.files(job)))


@pytest.fixture
def disc(technician):
    job = technician.start("/new", **{"item.diameter": "900 mm"}, **LEVEL)
    technician.type(f"{job}/details", {"evaluation.trials": "1000"})
    return job


def test_a_round_plate_is_laid_out_typed_and_evaluated(technician, disc):
    truth = walk_all(technician, disc, lambda x, y: 2e-5 * x * y)
    assert flatness(technician, disc).results[0].value == pytest.approx(truth, rel=1e-3)
    assert "Ø 900 mm" in technician.text(f"{disc}/results") and "425 mm left" in technician.text(
        f"{disc}/lines"
    )
    technician.submit(f"{disc}/readings/runs", change="return", line="L7")
    assert technician.sheet(disc).unfinished == ["L7 return"]


def test_an_empty_sheet_follows_the_plate_from_round_to_rectangular_and_back(technician, disc):
    technician.type(f"{disc}/details", {"item.diameter": "", "item.length": "900 mm", "item.width": "700 mm"})
    assert "AH" in technician.sheet(disc).steps and "line" not in technician.settings(disc)["measurement"]
    technician.type(f"{disc}/details", {"item.diameter": "650 mm", "item.length": "", "item.width": ""})
    assert technician.sheet(disc).steps["L1"] == 6 and "no longer suits" not in technician.text(
        f"{disc}/readings"
    )


def test_readings_never_move_with_a_corrected_diameter(technician, disc):
    technician.take(disc, {"L1": range(8)})
    lines = technician.settings(disc)["measurement"]["line"]
    technician.type(f"{disc}/details", {"item.diameter": "905 mm"})
    assert technician.settings(disc)["measurement"]["line"] == lines
    assert "sets 8 readings aside" in technician.text(f"{disc}/readings")
    technician.submit(f"{disc}/readings/layout", choice="again")
    sheet = technician.sheet(disc)
    assert sheet.is_empty and "L1" not in sheet.steps and not sheet.fits(sheet.attempts[0])
    technician.type(f"{disc}/readings", {}, take_back="undo")
    assert technician.sheet(disc).taken == 8 and technician.settings(disc)["measurement"]["line"] == lines


def test_a_line_is_added_by_coordinates_and_undone(technician, new_survey):
    assert change(technician, new_survey, "add-line", **ACROSS).status_code == 303
    assert technician.sheet(new_survey).steps["L1"] == 8
    assert technician.settings(new_survey)["measurement"]["line"] == [
        {"name": "L1", "from": ["40 mm", "250 mm"], "towards": ["960 mm", "250 mm"]}
    ]
    technician.type(f"{new_survey}/readings", {}, take_back="undo")
    assert "L1" not in technician.sheet(new_survey).steps
    assert "line" not in technician.settings(new_survey)["measurement"]


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({"second_x": "1400"}, "off the 1000 mm × 750 mm plate"),
        ({"first_y": "375", "second_y": "375"}, "overlaps line DE"),
        ({"second_x": "100"}, "room for 0"),
        ({"first_x": ""}, "Tap the plate"),
        ({"first_x": "<b>"}, "does not start with a number"),
    ],
)
def test_a_line_that_cannot_be_walked_changes_nothing(technician, new_survey, typed, words):
    before = technician.files(new_survey)
    response = change(technician, new_survey, "add-line", **ACROSS | typed)
    assert response.status_code == 400 and words in unescape(response.text) and "'<b>'" not in response.text
    assert technician.files(new_survey) == before


def test_a_loose_line_gets_one_that_ties_it(technician, new_survey):
    change(technician, new_survey, "add-line", first_x="100", first_y="100", second_x="340", second_y="60")
    page = technician.client.get(f"{new_survey}/lines")
    assert "line L1 is loose" in page.text
    change(technician, new_survey, "add-line", **fields(page))
    assert "loose" not in technician.text(f"{new_survey}/lines")


def test_an_obstacle_moves_the_lines_of_an_empty_sheet_but_no_readings(technician, new_survey):
    change(technician, new_survey, "add-obstacle", **COLUMN)
    settings = technician.settings(new_survey)
    assert settings["item"]["obstacle"] == [{"centre": ["500 mm", "375 mm"], "diameter": "120 mm"}]
    truth = walk_all(technician, new_survey, lambda x, y: 1e-5 * (x**2 + y**2))
    assert flatness(technician, new_survey).results[0].value == pytest.approx(truth, rel=1e-3)
    taken = technician.sheet(new_survey).taken
    change(technician, new_survey, "add-obstacle", first_x="0", first_y="0", second_x="200", second_y="200")
    assert "runs through obstacle 2" in technician.text(f"{new_survey}/lines")
    change(technician, new_survey, "remove-obstacle", number="2")
    assert technician.sheet(new_survey).taken == taken and technician.settings(new_survey) == settings


def test_a_dip_leads_to_the_line_that_fails_the_plate_and_lapping_keeps_it_as_found(technician):
    """The Union Jack alone passes. The hollow lies 150 mm from the left edge, and 250 mm from the front."""
    rows = [row.split(",") for row in (HOLLOW / "readings.csv").read_text().split()]
    text = (HOLLOW / "job.toml").read_text("utf-8").partition("[[")[0] + 'repeat_reading = "9 µm"\n'
    files = {
        "job.toml": f"{text}[evaluation]\ntrials = 1000\n",
        "readings.csv": "\n".join(",".join(row[:8]) for row in rows),
    }
    job = technician.start("/", {name: each.encode() for name, each in files.items()})
    assert flatness(technician, job).decision == "pass" and "Where did the gauge dip?" in technician.text(
        f"{job}/results"
    )

    proposed = fields(technician.client.get(f"{job}/lines?tool=dip&first_x=150&first_y=250"))
    assert list(proposed.values()) == ["50 mm", "250 mm", "850 mm", "250 mm"]
    assert change(technician, job, "add-line", **proposed).location.endswith("readings?line=L1")
    technician.take(job, {"L1": [row[8] for row in rows[1:9]]})
    assert flatness(technician, job).results[0].value == pytest.approx(4.911e-6, abs=1e-8)
    assert "Where did the gauge dip?" not in technician.text(f"{job}/results")

    technician.submit(f"{job}/readings/lapped")
    change(technician, job, "remove-line", name="L1")
    technician.take(
        job,
        {
            line: [step % 3 / 10 for step in range(count)]
            for line, count in technician.sheet(job).steps.items()
        },
    )
    lapped = flatness(technician, job)
    assert (lapped.decision, list(lapped.as_found.details.pattern.free_lines)) == ("pass", ["L1"])


def test_the_next_plate_of_a_visit_takes_neither_lines_nor_obstacles(technician, disc):
    form = {"item.length": "900 mm", "item.width": "700 mm"}
    following = technician.start(f"/new?after={disc.rpartition('/')[2]}", **form)
    assert len(technician.sheet(following).steps) == 8
    assert "line" not in technician.settings(following)["measurement"]


def test_the_next_calibration_walks_the_same_lines_round_the_same_obstacles(technician, disc):
    change(technician, disc, "add-obstacle", **COLUMN)
    change(technician, disc, "add-line", first_x="150", first_y="700", second_x="750", second_y="700")
    walk_all(technician, disc, lambda x, y: 2e-5 * x * y)
    last = technician.settings(disc)
    start = new_jobs.Start("surface-plate", {"item.diameter": "900 mm", **LEVEL})
    files = new_jobs.planned_job(start, earlier=technician.files(disc))
    again = tomllib.loads(files["job.toml"].decode())
    assert again["item"]["obstacle"] == last["item"]["obstacle"]
    assert again["measurement"]["line"] == last["measurement"]["line"]
    assert parse_sheet(files["readings.csv"]).steps == technician.sheet(disc).steps


@pytest.mark.parametrize("example", ["plate-round", "plate-obstacles"])
def test_a_dropped_job_opens_as_a_sheet_and_takes_another_line(technician, examples, example):
    paths = [examples / "lab.toml", *(examples / example).iterdir()]
    job = technician.start("/", {path.name: path.read_bytes() for path in paths})
    assert "Lines and obstacles" in technician.text(f"{job}/readings")
    proposed = fields(technician.client.get(f"{job}/lines?tool=dip&first_x=330&first_y=330"))
    assert "readings?line=L" in change(technician, job, "add-line", **proposed).location
    assert len(technician.sheet(job).unfinished) == 1
