"""Simulated scans, against the Gaussian filter's closed form."""

import numpy as np
import pytest

from certgen import kinds
from certgen.certificate.html import render_html
from certgen.errors import InputError
from certgen.kinds.straightness.gaussian_filter import gaussian_filter
from certgen.kinds.straightness.report import report

QUICK = {"trials": 1000}


@pytest.mark.parametrize("wavelength", [4, 8, 16, 80])
def test_a_wave_keeps_the_share_that_the_standard_gives(wavelength):
    """ISO 16610-21: exp(−π(αλc/λ)²), which is 2^−(λc/λ)²."""
    along = np.random.default_rng(1).permutation(np.linspace(0, 200, 2001))
    places, smoothing = gaussian_filter(along, 8)
    inside = (places > 8) & (places < 192)
    expected = 2 ** -((8 / wavelength) ** 2) * np.sin(2 * np.pi * places / wavelength)
    assert (smoothing @ np.sin(2 * np.pi * along / wavelength))[inside] == pytest.approx(
        expected[inside], abs=1e-5
    )
    assert smoothing @ (3 + along / 7) == pytest.approx(3 + places / 7)


def test_a_filter_finds_a_bow_under_noise_whatever_way_the_edge_lies(edge):
    along = np.linspace(0, 300, 1500)
    across = 0.002 * (along / 150 - 1) ** 2 + np.random.default_rng(2).normal(0, 0.0005, along.shape)
    run = 0.6 * along - 0.8 * across, 0.8 * along + 0.6 * across
    scatter = {"point_uncertainty": {"x": "0.5 µm", "y": "0.5 µm"}}
    evaluation = edge(run, measurement=scatter, evaluation=QUICK | {"cutoff": "25 mm"})
    (result,), found = evaluation.results, evaluation.details.uncertainty
    assert abs(result.value - 2e-6) < result.budget.expanded_uncertainty < 0.4e-6
    assert found["gum"] == pytest.approx(found["monte_carlo"], rel=0.3)
    page = render_html(evaluation)
    assert "cut-off of 25 mm" in page and "1500 points" in page


@pytest.mark.parametrize(("cutoff", "gap"), [("5 mm", 0), ("70 mm", 0), ("25 mm", 20)])
def test_a_cutoff_that_does_not_suit_the_points_is_refused(edge, cutoff, gap):
    along = np.arange(300.0) + gap * (np.arange(300) > 100)
    with pytest.raises(InputError, match=r"evaluation.cutoff.*Give one from"):
        edge((along, np.sin(along) / 1e3), evaluation={"cutoff": cutoff})


@pytest.mark.parametrize(
    ("length", "doubts"), [(None, ["area"]), (600, ["area"]), (540, ["area"]), (420, [])]
)
def test_a_pass_needs_enough_of_the_edge(edge, length, doubts):
    along = np.linspace(0, 390, 14)
    tables = {"conformity": {"tolerance": "100 µm"}, "item": {"length": f"{length} mm"} if length else {}}
    evaluation = edge((along, 0.085 * (along / 195 - 1) ** 2), evaluation=QUICK, **tables)
    assert (evaluation.decision, evaluation.doubts) == ("pass", doubts)


def test_real_readings_of_part_of_a_bar_are_in_doubt(shared_data):
    case = shared_data.parent / "cases" / "straightness-part-of-edge"
    assert kinds.evaluate(kinds.load_job(case)).doubts == ["area"]


@pytest.mark.parametrize(("other", "columns"), [([-10, 90, 190.2, 290], 4), ([-10, 50, 290], 5)])
def test_the_table_gives_positions(edge, other, columns):
    runs = [(np.array(along), np.arange(len(along)) % 2 / 200) for along in ([290, 190, 90, -10], other)]
    rows = report(edge(*runs, evaluation=QUICK))["deviations"]["rows"]
    assert len(rows[0]) == columns
    assert [row[1].value for row in rows] == pytest.approx([0, 100, 200, 300], abs=0.11)
