"""Plans for round plates, and round obstacles."""

import json
import tomllib

import numpy as np
import pytest

from certgen import kinds
from certgen.job.quantities.parsing import parse_quantity
from certgen.kinds.surface_plate.job.settings import Item
from certgen.kinds.surface_plate.planning.marking_out import directions
from certgen.kinds.surface_plate.planning.planner import plan_plate
from tests.simulated import any_lines, world

STEP = ("--step", "100 mm")
PLATE = ("--length", "1200 mm", "--width", "800 mm", *STEP)


def plan(step, **item):
    return plan_plate(Item.model_validate(item), parse_quantity(step, "length"), reading_unit="µrad")


def places(line, count=None):
    """Its stations or, with a `count`, that many places along it."""
    first, last = complex(*line["from_mm"]), complex(*line["towards_mm"])
    return np.linspace(first, last, count or line["steps"] + 1)


@pytest.mark.parametrize(
    ("diameter", "step"),
    [(400, 80), (450, 100), (600, 100), (640, 100), (740, 100), (1000, 150), (2000, 100)],
)
def test_a_round_plan_sees_three_quarters_of_every_shape_however_it_is_turned(diameter, step):
    planned = plan(f"{step} mm", diameter=f"{diameter} mm")
    job = tomllib.loads(planned.job_files()["job.toml"])
    seen = any_lines.least_seen(job, 0.025)
    assert min(seen.values()) >= 0.75 and planned.seen == pytest.approx(seen, abs=0.03)
    assert np.hypot(*world.stations(any_lines.walks(job))).max() <= diameter / 2e3 - 0.025 + 1e-4


@pytest.mark.parametrize("name", any_lines.PLATES)
def test_the_planned_job_gives_a_quadratic_exactly_and_draws_no_warning_about_its_lines(name):
    item, step = any_lines.PLATES[name]
    files = {name: text.encode() for name, text in plan(step, **item).job_files().items()}
    walks = any_lines.walks(tomllib.loads(files["job.toml"].decode()))
    runs = world.Level().read(lambda x, y: 1e-5 * (x * y + x**2), walks)
    assert files["readings.csv"].decode().split() == [",".join(name for name, _ in runs)]
    files["readings.csv"] = world.bundle(runs, 1)["r.csv"]
    files["job.toml"] += b"\n[evaluation]\ntrials = 1000\n"
    found = kinds.evaluate(kinds.load_bundle(files))
    truth = world.flatness(lambda x, y: 1e-5 * (x * y + x**2), *world.stations(walks))
    assert found.results[0].value == pytest.approx(truth, rel=1e-6)
    assert "geometry" not in {notice.code for notice in found.warnings}


def test_lines_keep_clear_of_a_column_and_feet_of_a_slot(run):
    obstacles = ("--avoid", "600 mm, 400 mm, 200 mm", "--step-over", "0 mm,140 mm,1200 mm,160 mm")
    found = json.loads(run("plan", *PLATE, *obstacles, "--json").out)
    paths = np.concatenate([places(line, 500) for line in found["lines"]])
    stations = np.concatenate([places(line) for line in found["lines"]])
    assert np.abs(paths - (600 + 400j)).min() > 114 and np.abs(stations.imag - 150).min() > 24
    assert stations.imag.min() < 140 and all(
        np.allclose(np.abs(np.diff(places(each))), 100) for each in found["lines"]
    )
    circle = found["largest_circle"]
    assert np.abs(paths - complex(*circle["centre_mm"])).min() == pytest.approx(
        circle["diameter_mm"] / 2, abs=0.5
    )


def test_a_disc_is_marked_out_from_its_centre():
    marking = directions(plan("100 mm", diameter="850 mm"))
    first = marking["lines"][0]
    assert (first["first"], first["last"], marking["quarter"]) == ("400 mm left", "400 mm right", "601 mm")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--diameter", "900 mm", "--width", "1 m", *STEP), "--diameter alone"),
        (("--length", "900 mm", *STEP), "--width"),
        (("--diameter", "200 mm", *STEP), "two steps"),
        (("--diameter", "9 m", "--step", "1 mm"), "limit"),
        ((*PLATE, "--avoid", "600 mm"), "x, y and diameter"),
        ((*PLATE, "--avoid", "600, 400, 200"), "no unit"),
        ((*PLATE, "--avoid", "6 m, 4 m, 200 mm"), '--avoid "6 m, 4 m, 200 mm": obstacle 1 lies off'),
        ((*PLATE, "--avoid", "0 mm, 390 mm, 1200 mm, 410 mm"), "step over"),
        ((*PLATE, "--avoid", "600 mm, 400 mm, 3 m"), "no lines"),
    ],
)
def test_what_cannot_be_planned_is_explained(run, options, words):
    outcome = run("plan", *options)
    assert outcome.status == 2 and words in outcome.err
