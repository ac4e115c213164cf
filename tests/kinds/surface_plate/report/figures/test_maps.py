import dataclasses
import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import certgen
from certgen import kinds
from certgen.drawing.palette import INK
from certgen.kinds.surface_plate.model.lapping import least_removal
from certgen.kinds.surface_plate.report.figures import maps
from certgen.kinds.surface_plate.report.figures.profiles import profiles
from certgen.kinds.surface_plate.report.figures.relief import relief_of
from certgen.kinds.surface_plate.report.figures.topography import topography
from certgen.wording.language import ENGLISH
from certgen.wording.voice import Voice

CASES = Path(__file__).parents[4] / "cases"


@cache
def relief(case):
    return relief_of(certgen.evaluate(certgen.load_job(CASES / case)).details, "µm")


def points(sheet, path):
    return np.array(re.findall(r"-?\d+", path), float).reshape(-1, 2) / 200 * [1, -1] + [0, sheet.height]


def labels(sheet):
    found = re.findall(r'<!-- (.*) -->\n<path d="([^"]*)"', sheet.svg().decode())
    return [(text, points(sheet, path)) for text, path in found]


def dots_on_the_plate(case):
    """The map's dots, read back as millimetres from the front left corner of the outline that it draws."""
    found = relief(case)
    sheet = maps.height_map(found, 1)
    drawing = sheet.svg().decode()
    outline = points(sheet, re.findall(r'<path d="([^"]*)" fill="#eff3f6"', drawing)[0])
    dots = re.findall(rf'<path d="([^"]*)" fill="none" stroke-linecap="round" stroke="{INK}"', drawing)
    shares = (points(sheet, max(dots, key=len))[::2] - outline.min(axis=0)) / np.ptp(outline, axis=0)
    return shares * np.ptp(found.plate, axis=0) * 1000


def test_points_stand_where_their_coordinates_say():
    dots = dots_on_the_plate("points-offset")
    assert (*dots.min(axis=0), *dots.max(axis=0)) == pytest.approx((20, 20, 720, 500), abs=0.2)


def test_a_short_diagonal_stops_short_of_its_corners():
    # Eight steps of 4 in on the diagonal of 32 in × 16 in, centred.
    lines, dots = relief("diagonal-misfit").pattern.lines, dots_on_the_plate("diagonal-misfit")
    gap = np.linalg.norm(dots[lines["AH"]][0] - dots[lines["AC"]][0])
    assert gap == pytest.approx((np.hypot(32, 16) - 32) / 2 * 25.4, abs=0.2)


def test_only_the_high_corner_is_lapped():
    found = relief("points-offset")
    x, y = found.stations.T
    removal = least_removal(x, y, found.heights * 1e-6, 4e-6, found.bounds).removal
    assert removal[0] > 0
    assert not removal[np.hypot(x, y) > 0.25].any()
    printed = [text for text, _ in labels(maps.lapping_map(found, 4e-6, 2))]
    assert f"{np.ceil(removal[0] * 1e8) / 100:.2f}" in printed


def test_a_lapped_plates_picture_names_both_surveys():
    before = relief("diagonal-misfit")
    after = dataclasses.replace(before, heights=before.heights / 4, grid_heights=before.grid_heights / 4)
    printed = [text for text, _ in labels(maps.found_and_left_map(before, after, (1, 1)))]
    assert {"As found (6.0\u00a0µm)", "As left (1.5\u00a0µm)"} <= set(printed)


@pytest.mark.parametrize("case", ["diagonal-misfit", "points-offset", "grid-common-drift"])
def test_long_labels_stay_on_the_sheet_and_numbers_take_the_comma(case, pseudo_language):
    found = dataclasses.replace(relief(case), voice=Voice((pseudo_language, ENGLISH)))
    small = maps.height_map(found, 2, height=55)
    assert small.height <= 55.01
    for sheet in (small, maps.found_and_left_map(found, found, (2, 2)), topography(found), *profiles(found)):
        assert sheet.width <= 178.01
        for text, places in labels(sheet):
            assert ((places >= 0) & (places <= [sheet.width, sheet.height])).all(), text
            assert not re.search(r"\d\.\d", text)


@pytest.mark.parametrize(
    ("count", "sides", "roughness"),
    [(5, (500, 400), 1), (40, (500, 400), 0), (60, (3000, 60), 1), (60, (60, 3000), 1), (900, (500, 400), 1)],
)
def test_few_many_level_and_narrow_points_are_all_drawn(count, sides, roughness):
    rows = np.random.default_rng(count).random((count, 3)) * [*sides, roughness]
    job = (
        'kind = "surface-plate"\n[evaluation]\ntrials = 1000\n[measurement]\nreadings = "r.csv"\n'
        'pattern = "points"\nunit = "µm"\nposition_unit = "mm"\nrepeatability = "0.1 µm"\n'
    )
    readings = "x,y,z\n" + "".join(f"{x:.2f},{y:.2f},{z:.3f}\n" for x, y, z in rows)
    loaded = kinds.load_bundle({"job.toml": job.encode(), "r.csv": readings.encode()})
    found = relief_of(kinds.evaluate(loaded).details, "µm")
    for sheet in (maps.height_map(found, 2), maps.lapping_map(found, 1e-7, 2), topography(found)):
        for path in re.findall(r' d="([^"]*)"', sheet.svg().decode()):
            assert np.abs(points(sheet, path)).max() < 200
