"""Many digits are no evidence of accuracy. All data are simulated."""

import random

import pytest
import tomli_w

import certgen
from certgen import kinds
from certgen.certificate.content.results import printed_result

ROUGH = [random.Random(seed).gauss(0, 3) for seed in range(16)]
EDGE = {"unit": "µrad", "step": "100 mm"}
FACE = {"pattern": "points", "unit": "µm", "position_unit": "mm"}


def evaluated(kind, measurement):
    job = {
        "kind": kind,
        "measurement": measurement,
        "evaluation": {"trials": 1000},
        "conformity": {"tolerance": "50 µm"},
    }
    return kinds.evaluate(kinds.load_bundle({"job.toml": tomli_w.dumps(job).encode()}))


def face(decimals, **more):
    points = {"x": [0, 100, 200, 300] * 4, "y": sorted([0, 100, 200, 300] * 4)}
    readings = points | {"z": [round(each, decimals) for each in ROUGH]}
    return evaluated("surface-plate", FACE | {"readings": readings} | more)


def edge(decimals, **more):
    return evaluated(
        "straightedge", EDGE | {"readings": {"AB": [round(each, decimals) for each in ROUGH]}} | more
    )


def probed_edge():
    readings = {"x": [20 * at for at in range(16)], "y": [each / 1000 for each in ROUGH]}
    point = {"x": [10.123456789012] * 4, "y": [0.001234567891] * 4}
    return evaluated("straightness", {"unit": "mm", "readings": readings, "repeated_point": point})


@pytest.mark.parametrize(
    "make",
    [
        lambda: face(12),
        lambda: face(2),
        lambda: edge(12),
        lambda: edge(3, resolution="0.001 µrad"),
        probed_edge,
    ],
)
def test_digits_alone_raise_a_doubt_and_print_no_uncertainty(make):
    evaluation = make()
    printed = printed_result(evaluation.results[0], "µm")
    assert "repeatability" in evaluation.doubts
    assert printed.is_uncertainty_unknown and len(printed.text.value) < 7
    assert not (printed.has_uncertainty or printed.budget or printed.text.ratio or printed.text.probability)
    numbers = evaluation.to_dict()["results"][0]
    for key in ("standard_uncertainty_um", "expanded_uncertainty_um", "conformance_probability"):
        assert isinstance(numbers[key], float)


@pytest.mark.parametrize(
    "make",
    [
        lambda: face(1),
        lambda: edge(1),
        lambda: face(12, repeatability="0.3 µm"),
        lambda: face(12, mpe={"constant": "2 µm", "per_length": "4 µm/m"}),
        lambda: edge(12, resolution="1 µrad"),
    ],
)
def test_an_instrument_s_own_figures_give_an_uncertainty(make):
    evaluation = make()
    assert "repeatability" not in evaluation.doubts
    assert printed_result(evaluation.results[0], "µm").has_uncertainty


def test_the_certificate_says_so(tmp_path):
    certgen.render(face(12), tmp_path / "out.html")
    page = (tmp_path / "out.html").read_text("utf-8")
    assert "is not known" in page and "95 %" not in page.replace("\u00a0", " ").replace("\u202f", " ")
