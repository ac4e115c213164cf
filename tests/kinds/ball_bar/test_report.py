from dataclasses import replace

import numpy as np
import pytest

from certgen.certificate.html import render_html
from certgen.kinds.ball_bar.model.simulation import simulate_survey
from certgen.kinds.ball_bar.model.trilateration import legs_to
from certgen.kinds.ball_bar.model.volume import MeanError, position_uncertainty, simulated_distances
from certgen.kinds.ball_bar.report.content import report
from certgen.kinds.ball_bar.report.figures import distributions, error_bars
from certgen.kinds.ball_bar.report.overview import overview


def test_the_certificate_lists_each_deviation_and_source(survey, table, box, model_text):
    names = ["<b>$x$", *"BCDEFGHI"]
    reached = box[-1] + (box - box[-1]) * (1 + 1e-4)
    html = render_html(survey(table(reached, box, point=names), model=model_text))
    assert "&lt;b&gt;$x$" in html
    for cell in ("132", "−15.00", "10.00", "23.45", "Beam misalignment", "σ 262 µrad"):
        assert f">{cell}<" in html
    for text in ("over the working volume", "simulated mean error in the", "Cumulative", "Two frames"):
        assert text in html


def test_a_certificate_without_commanded_positions_lists_coordinates(survey):
    html = render_html(survey("L1,L2,L3\n564,564,564\n"))
    assert ">460.5041<" in html  # 564 mm × √(2/3)
    assert "Volumetric error" not in html


def test_lengths_without_uncertainty_have_no_map(survey, table, box):
    content = report(survey(table(box, box), 'length_uncertainty = "0 µm"\n[certificate]\nunit = "µin"'))
    assert content["map"] is None
    assert content["points"]["rows"][0]["cells"][0] == "5.196850"  # 132 mm in inches


def test_the_error_bars_reach_two_standard_uncertainties(survey, table, box):
    evaluation = survey(table(box, box * (1 + 1e-4)))
    point = evaluation.to_dict()["details"]["points"][0]
    low, high = error_bars(evaluation.details, "µm").axes[2].lines[1].get_ydata()[:2]
    assert (low + high) / 2 == pytest.approx(point["deviation_um"][2])
    assert (high - low) / 4 == pytest.approx(point["deviation_uncertainty_um"][2])


def test_the_map_holds_the_closed_form_at_the_regular_tetrahedron(survey):
    data = survey("L1,L2,L3\n564,564,564\n").job.data
    apex = 0.564 * np.array([[[1 / 2, 1 / np.sqrt(12), np.sqrt(2 / 3)]]])
    assert position_uncertainty(data.model, data.base, apex)[0, 0] == pytest.approx(
        np.sqrt(81 + 91 + 20) / 6 * 1e-6
    )


def test_the_mapped_mean_error_is_that_of_simulating_each_position(survey, table, box, model_text):
    data = survey(table(box), model=model_text).job.data
    model = replace(data.model, sizes=replace(data.model.sizes, heat=0, interferometer=0, base_strain=0))
    positions = np.vstack([box, [282, 163, 240]]) / 1000
    direct = simulate_survey(model, legs_to(positions, data.base), data.base, None, 10_000, 5).mean_error
    mapped = MeanError.simulate(data.model, data.base, 1)
    assert np.abs(direct).max() > 0.2e-6
    assert mapped.at(positions) == pytest.approx(direct, abs=0.02e-6)
    assert np.isnan(mapped.at(np.array([0.282, 0.163, 2.0]))).all()


def test_a_perfect_machines_errors_follow_the_simulated_curve(survey):
    generator = np.random.default_rng(3)
    positions = generator.uniform([0.13, 0.01, 0.4], [0.43, 0.31, 0.6], (400, 3))
    legs = legs_to(positions, np.full(3, 0.564)) + generator.normal(0, 1e-6, (400, 3))
    rows = "".join(",".join(map(str, row)) + "\n" for row in np.hstack([legs, positions]) * 1000)
    evaluation = survey("L1,L2,L3,x,y,z\n" + rows)
    details, data = evaluation.details, evaluation.job.data
    simulated = simulated_distances(data.model, data.base, details.positions, 1)
    curves = distributions(simulated, details.comparison.distances, "µm").axes[0].lines
    first, second = (np.interp([25, 50, 75], curve.get_ydata(), curve.get_xdata()) for curve in curves)
    assert first == pytest.approx(second, rel=0.12)


def test_one_run_says_that_the_machines_scatter_is_not_in_u(survey, table, box):
    once = survey(table(box, box))
    assert [notice.code for notice in once.warnings if "own scatter" in notice.message] == ["budget"]
    assert "That scatter is not in U" in render_html(once).partition('id="details"')[0]
    both = np.vstack([box, box + 0.001])
    twice = survey(table(both, np.vstack([box, box]), run=[1] * 9 + [2] * 9))
    assert not twice.not_assessed
    assert "budget" not in [notice.code for notice in twice.warnings]


def test_the_short_form_has_the_errors_of_the_axes(survey, table, box):
    keys = 'length_uncertainty = "1 µm"\n[certificate]\nform = "short"'
    html = render_html(survey(table(box * (1 + 1e-4), box), keys))
    assert "Errors of the axes" in html and "100.0 ±" in html


@pytest.mark.parametrize(("unit", "size"), [("µm", 1), ("in", 25_400)])
def test_the_colours_end_at_the_largest_deviation(survey, table, box, unit, size):
    evaluation = survey(table(box * (1 + 1e-5), box))
    key = overview(evaluation.details, evaluation.job.data.base, unit).axes[-1]
    largest = 1e-2 * np.linalg.norm(box - box.mean(axis=0), axis=1).max()
    assert key.get_ylim()[1] * size == pytest.approx(largest, rel=0.01)
