import re

import lxml.html
import numpy as np
import pytest

from certgen import kinds
from certgen.certificate.html import render_html
from certgen.kinds.surface_plate.report.figures.surface import surface_of
from certgen.kinds.surface_plate.report.tables import height_tables, reading_tables

HEADER = "AH,CG,AC,GH,AG,CH,DE,BF\n"
FLAT = HEADER + "0,0,0,0,0,0,0,0\n" * 2
LINES = 'unit = "µrad"\nstep = "100 mm"\nrepeatability = "1 µrad"\n'
POINTS = 'pattern = "points"\nunit = "µm"\nposition_unit = "mm"\nrepeatability = "0.1 µm"\n'
# A level square with its centre 10 µm high.
PEAK = "x,y,z\n0,0,0\n400,0,0\n0,400,0\n400,400,0\n200,200,10\n"


def evaluated(readings, keys, **files):
    trials = "" if "[evaluation]" in keys else "evaluation.trials = 1000"
    job = f'kind = "surface-plate"\n{trials}\n[measurement]\nreadings = "r.csv"\n{keys}'
    contents = {"job.toml": job.encode(), "r.csv": readings.encode()}
    return kinds.evaluate(
        kinds.load_bundle(contents | {f"{n}.csv": text.encode() for n, text in files.items()})
    )


def words(evaluation):
    return re.sub(r"\s+", " ", " ".join(lxml.html.fromstring(render_html(evaluation)).body.itertext()))


def test_moodys_plate_shows_the_published_figures(shared_data):
    keys = (
        'unit = "arcsec"\nstep = "4 in"\n[evaluation]\nstations = "spread"\ntrials = 1000\n'
        '[item]\nlength = "72 in"\nwidth = "48 in"\n'
        '[conformity]\nstandard = "ASME B89.3.7"\ngrade = "AA"'
    )
    text = words(evaluated((shared_data / "moody-1955" / "readings.csv").read_text(), keys))
    assert "Classical Moody 178.4 175.4 163.7 Least squares 174.0 171.0 159.3" in text
    assert "Tolerance 350 µin" in text
    assert "DE −13.6" in text
    assert "too high" not in text
    assert "µm" not in text


def test_a_flat_plate_looks_flat():
    evaluation = evaluated(FLAT.replace("0,0\n", "0,0.1\n", 1), LINES)
    surface = surface_of(evaluation)
    assert len(surface.bands.colours) == 1
    assert surface.grid_heights.max() < surface.bands.span / 8
    assert "interpolate between the lines" in words(evaluated(FLAT, LINES))


def test_a_plate_past_its_limit_gets_a_lapping_map():
    evaluation = evaluated(PEAK, POINTS + '[conformity]\ntolerance = "7.5 µm"')
    assert re.search(r"too high.*least removal.*acceptance limit, 7\.50* µm", words(evaluation))


def test_as_found_and_as_left_have_a_verdict_each():
    keys = (
        POINTS + '[conformity]\ntolerance = "7.5 µm"\n[as_found]\nreadings = "found.csv"\ndate = 2026-01-05'
    )
    text = words(evaluated(PEAK.replace(",10", ",2"), keys, found=PEAK))
    assert re.search(r"Flatness, as left 2\.0.* Pass .*Flatness, as found 10\.0.* Fail", text)
    assert re.search(r"was lapped.*As left: The item conforms.*As found: The item does not conform", text)
    assert "As found on 5 January 2026, before lapping" in text
    assert "Heights (µm), as found" in text


def test_a_grid_gets_a_profile_of_each_line():
    names = [f"{axis}{number}" for axis in "XY" for number in range(1, 10)]
    rows = np.random.default_rng(1).normal(size=(8, 18)).round(1)
    readings = "\n".join(",".join(map(str, row)) for row in [names, *rows])
    evaluation = evaluated(readings, LINES + 'pattern = "grid"\ncommon_reference = true')
    assert render_html(evaluation).count('alt="Heights along the measured lines"') == 2
    tables = height_tables(evaluation.details, "µm", 2)
    assert [name for table in tables for name in table.headings[1:]] == names


def test_readings_are_printed_as_they_were_walked():
    readings = HEADER.replace("\n", ",CA\n") + "1.25,0,0,0,0,0,0,0,-0.5\n0,0,0,0,0,0,0,0,0.75\n"
    (table,) = reading_tables(evaluated(readings, LINES).details)
    columns = dict(zip(table.headings, zip(*table.rows, strict=True), strict=True))
    assert columns["AH"] == ("1.25", "0.00")
    assert columns["CA (2)"] == ("−0.50", "0.75")


def test_points_are_listed_with_the_highest_marked():
    (table,) = height_tables(evaluated(PEAK, POINTS).details, "µm", 1)
    assert table.rows[1][4:8] == ("200.00", "200.00", "10", "▲ 10.0")


@pytest.mark.parametrize("far", ["3000,40", "40,3000"])
def test_a_narrow_scatter_is_drawn_within_its_outline(far):
    evaluation = evaluated(f"x,y,z\n0,0,0\n30,5,1\n5,30,2\n{far},0\n", POINTS)
    assert np.isfinite(surface_of(evaluation).grid_heights).all()
    assert "interpolate between the points" in words(evaluation)
