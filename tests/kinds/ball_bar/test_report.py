import numpy as np
import pytest

from certgen.certificate.html import render_html
from certgen.kinds.ball_bar.figures import error_bars, position_uncertainty
from certgen.kinds.ball_bar.report import report


def test_the_certificate_lists_each_deviation_and_source(survey, table, box, model_text):
    names = ["<b>$x$", *"BCDEFGHI"]
    reached = box[-1] + (box - box[-1]) * (1 + 1e-4)
    html = render_html(survey(table(reached, box, point=names), model=model_text))
    assert "&lt;b&gt;$x$" in html
    for cell in ("132", "−15.00", "10.00", "23.45", "Beam misalignment", "σ 262 µrad"):
        assert f">{cell}<" in html
    assert "Uncertainty over the working volume" in html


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
    assert position_uncertainty(data, apex)[0, 0] == pytest.approx(np.sqrt(81 + 91 + 20) / 6 * 1e-6)
