import numpy as np
import pytest

from certgen import kinds
from certgen.certificate.html import render_html
from certgen.kinds.cmm_deviation.figures import sketch
from certgen.kinds.cmm_deviation.models import MODELS

POINTS = {
    "A": [0, 0, 0],
    "B": [300, 0, 0],
    "C": [0, 200, 0],
    "K": [20, 20, 50],
    "L": [20, 190, 50],
    "S": [280, 180, 50.009],
}


def test_the_certificate_holds_the_points_the_components_and_the_scope(examples):
    html = render_html(kinds.evaluate(kinds.load_job(examples / "cmm-deviation" / "job.toml")))
    for text in ("120.008", "(AB × AC) × KL", "AB, z component", "−0.333", "probed points only", "invented"):
        assert text in html
    assert "End face · Perpendicularity of planes" in html.partition('id="details"')[0]
    assert "DRAFT" not in html.partition("<body")[2]


@pytest.mark.parametrize("model", MODELS)
def test_a_sketch_names_each_point_of_its_model_within_the_picture(part, model):
    keys = {"model": model, "points": POINTS, "measured": "5 µm"}
    (axes,) = sketch(part(keys, evaluation={"trials": 1000}).details.findings[0]).axes
    labels = {text.get_text(): text.get_position() for text in axes.texts if text.get_text().isupper()}
    assert tuple(labels) == MODELS[model].points
    places = np.array(list(labels.values()))
    assert np.all((places > 0) & (places < [axes.get_xlim()[1], axes.get_ylim()[1]]))


def test_a_name_stays_text_and_a_measured_position_needs_no_nominal(part):
    keys = {"name": "<i>$_$", "model": "position-point", "points": POINTS, "measured": "7 µm"}
    html = render_html(part(keys))
    assert "&lt;i&gt;$_$" in html
    assert "<i>$_$" not in html
    assert "The machine’s own result" in html
