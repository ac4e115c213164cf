import dataclasses
import re
import tomllib
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from matplotlib.text import Text

import certgen
from certgen import kinds
from certgen.drawing.export import saved
from certgen.kinds.surface_plate.model.lapping import least_removal
from certgen.kinds.surface_plate.report.figures import maps
from certgen.kinds.surface_plate.report.figures.profiles import profiles
from certgen.kinds.surface_plate.report.figures.surface import surface_of
from certgen.kinds.surface_plate.report.figures.view_3d import view_3d
from certgen.metrology.conformity.printing import printed
from certgen.wording.language import ENGLISH
from certgen.wording.phrases import Numeral, Translator

CASES = Path(__file__).parents[4] / "cases"


@cache
def evaluated(case):
    files = certgen.load_job(CASES / case).bundle()
    job = tomllib.loads(files["job.toml"].decode())
    job.setdefault("certificate", {})["unit"] = "µm"
    return kinds.evaluate(kinds.load_bundle(files | {"job.toml": tomli_w.dumps(job).encode()}))


@cache
def surface(case):
    return surface_of(evaluated(case))


def labels(figure):
    return re.findall("<!-- (.*) -->", saved(figure, "svg").decode())


def labels_past_the_edge(figure):
    figure.draw_without_rendering()
    edge = figure.bbox.padded(1)
    boxes = [(text.get_text(), text.get_window_extent()) for text in figure.findobj(Text) if text.get_text()]
    return [words for words, box in boxes if not all(edge.contains(*corner) for corner in box.corners())]


def dots_on_the_plate(case):
    """The map's dots on the paper, read back as millimetres from the front left corner of its outline."""
    found = surface(case)
    axes = maps.height_map(found).axes[1]
    outline = axes.transData.transform(axes.patches[0].get_xy())
    dots = max((line.get_xydata() for line in axes.lines if line.get_marker() == "o"), key=len)
    scale = found.plate.edge.size.real * 1000 / np.ptp(outline[:, 0])
    return (axes.transData.transform(dots) - outline.min(axis=0)) * scale


@pytest.mark.parametrize("case", ["diagonal-misfit", "points-offset", "grid-common-drift"])
@pytest.mark.parametrize("draw", [maps.height_map, view_3d])
def test_the_colour_bar_ends_at_the_reported_flatness(case, draw):
    flatness = evaluated(case).results[0]
    (bar,) = draw(surface(case)).axes[0].child_axes
    assert bar.get_ylim() == pytest.approx((0, flatness.value * 1e6), abs=1e-5)
    assert surface(case).heights.max() == pytest.approx(flatness.value * 1e6, abs=1e-5)
    assert (
        bar.get_yticklabels()[-1].get_text()
        == printed(flatness.value, flatness.budget, flatness.verdict, "µm").value
    )


def test_points_stand_where_their_coordinates_say():
    dots = dots_on_the_plate("points-offset")
    assert (*dots.min(axis=0), *dots.max(axis=0)) == pytest.approx((20, 20, 720, 500), abs=0.2)


def test_a_short_diagonal_stops_short_of_its_corners():
    # Eight steps of 4 in on the diagonal of 32 in × 16 in, centred.
    lines, dots = surface("diagonal-misfit").pattern.slices, dots_on_the_plate("diagonal-misfit")
    gap = np.linalg.norm(dots[lines["AH"]][0] - dots[lines["AC"]][0])
    assert gap == pytest.approx((np.hypot(32, 16) - 32) / 2 * 25.4, abs=0.2)


def test_only_the_high_corner_is_lapped():
    found = surface("points-offset")
    x, y = found.stations.T
    removal = least_removal(x, y, found.heights * 1e-6, 4e-6, found.plate).removal
    assert removal[0] > 0
    assert not removal[np.hypot(x, y) > 0.25].any()
    amounts = labels(maps.lapping_map(dataclasses.replace(found, decimals=2), 4e-6))
    assert f"{np.ceil(removal[0] * 1e8) / 100:.2f}" in amounts


def test_a_lapped_plates_picture_names_both_surveys():
    before = surface("diagonal-misfit")
    after = dataclasses.replace(before, heights=before.heights / 4, flatness=Numeral("1.5"))
    before = dataclasses.replace(before, flatness=Numeral("6.0"))
    assert {"As found (6.0\u00a0µm)", "As left (1.5\u00a0µm)"} <= set(
        labels(maps.found_and_left_map(before, after))
    )


@pytest.mark.parametrize("case", ["diagonal-misfit", "points-offset", "grid-common-drift"])
def test_long_labels_stay_in_the_figure_and_numbers_take_the_comma(case, pseudo_language):
    found = dataclasses.replace(surface(case), translator=Translator((pseudo_language, ENGLISH)))
    small = maps.height_map(found, height=55)
    assert small.get_figheight() * 25.4 <= 55.01
    for figure in (small, maps.found_and_left_map(found, found), view_3d(found), *profiles(found)):
        assert figure.get_figwidth() * 25.4 <= 178.01
        assert labels_past_the_edge(figure) == []
        assert not re.search(r"\d\.\d", " ".join(labels(figure)))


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
    found = surface_of(kinds.evaluate(loaded))
    for figure in (maps.height_map(found), maps.lapping_map(found, 1e-7), view_3d(found)):
        assert labels_past_the_edge(figure) == []
