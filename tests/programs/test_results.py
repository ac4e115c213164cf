import pickle
import subprocess
import sys

import pint
import pytest
from matplotlib.figure import Figure

import certgen


@pytest.fixture
def evaluation(parabola):
    job = parabola() | {
        "conformity": {"tolerance": "5 µm"},
    }
    job["item"]["serial"] = "<b>E-1</b>"
    return certgen.evaluate(certgen.load_job(job))


def test_a_result_is_in_the_application_registry(evaluation):
    result = evaluation.result("straightness")
    assert isinstance(result, certgen.Result)
    assert (result.value + pint.Quantity(1, "µm")).m_as("microinch") == pytest.approx(3 / 0.0254)
    assert (result.tolerance.m_as("mm"), result.decision) == (pytest.approx(0.005), "pass")
    variance = sum(line.contribution**2 for line in result.budget)
    assert result.expanded_uncertainty.m_as("µm") == pytest.approx(
        result.coverage_factor * (variance**0.5).m_as("µm")
    )


def test_an_unknown_result_lists_the_known(evaluation):
    with pytest.raises(certgen.InputError, match="straightness"):
        evaluation.result("flatness")


def test_what_earlier_programs_used_keeps_its_type(evaluation):
    assert type(evaluation.to_dict()["results"][0]["value_um"]) is float
    assert evaluation.results[0].value == pytest.approx(2e-6)
    assert pickle.loads(pickle.dumps(evaluation)).to_dict() == evaluation.to_dict()


def test_a_notebook_gets_a_table_in_which_text_stays_text(evaluation):
    page = evaluation._repr_html_()
    assert "<td>pass</td>" in page
    assert "&lt;b&gt;E-1" in page
    assert "<b>" not in page


def test_a_doubt_stands_beside_the_decision(parabola):
    job = parabola() | {"conformity": {"tolerance": "5 µm"}, "item": {"length": "2 m"}}
    evaluation = certgen.evaluate(certgen.load_job(job))
    (code,) = evaluation.result().doubts
    assert f"pass, in doubt ({code})" in repr(evaluation)
    assert f"pass, in doubt ({code})" in evaluation._repr_html_()


def test_a_gauges_readings_alone_have_a_figure(own):
    measurement = {"repeat_reading": own.Quantity([-10, 25], "microinch")}
    evaluation = certgen.evaluate(certgen.load_job({"kind": "surface-plate", "measurement": measurement}))
    assert evaluation.result("repeat-reading").value.m_as("microinch") == pytest.approx(35)
    assert isinstance(evaluation.plot(), Figure)


@pytest.mark.slow
def test_every_public_name_loads_without_pandas():
    program = "from certgen import *; import sys; assert 'pandas' not in sys.modules"
    subprocess.run([sys.executable, "-c", program], check=True)
