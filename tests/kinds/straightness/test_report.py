import numpy as np
import pytest

from certgen import kinds
from certgen.certificate.html import render_html
from certgen.kinds.straightness import figures


@pytest.fixture(scope="module")
def example(examples):
    return kinds.evaluate(kinds.load_job(examples / "straightness" / "job.toml"))


def test_the_certificate_holds_the_runs_the_tests_and_the_credit(example):
    html = render_html(example)
    for text in ("83.2", "80.8", "probed 50 times", "noise alone", "Zhu et al.", "Run 8"):
        assert text in html
    assert "DRAFT" not in html.partition("<body")[2]


def test_the_profile_figure_draws_each_run_from_zero_to_its_straightness(example):
    (result,) = example.results
    lines = figures.profiles(example.details, result, "µm").axes[0].lines
    drawn = np.array([line.get_ydata() for line in lines if line.get_label().isdigit()])
    assert drawn.shape == (8, 14)
    assert (drawn[0].min(), drawn[0].max()) == pytest.approx((0, 83.22), abs=0.005)


def test_the_ellipses_have_the_size_of_chi_square(example):
    lines = {line.get_label(): line for line in figures.repeated_point(example.details, "µm").axes[0].lines}
    for label, chi_square in (("90 %", 4.605), ("95 %", 5.991), ("99 %", 9.210)):
        expected = np.array([1.165, 1.677]) * chi_square**0.5
        assert lines[label].get_xydata().max(axis=0) == pytest.approx(expected, rel=1e-3)


def test_a_perfect_scan_with_an_odd_run_name_renders(edge):
    readings = "run,x,y\n" + "".join(f"<b>$_$,0,{y}\n" for y in range(70))
    html = render_html(edge(readings, certificate={"unit": "µin"}))
    assert "&lt;b&gt;$_$" in html
    assert "too many to print" in html


def test_the_workbook_tables_give_back_the_readings(example):
    tables = {table.title: table for table in example.details.tables("µin")}
    assert tables["Points"].rows[0][:3] == ("1", pytest.approx(-441.1131), pytest.approx(-528.597))
    assert tables["Runs"].rows[0][2] == pytest.approx(83.22 / 0.0254, abs=0.2)
    assert len(tables["Repeated point"].rows) == 50
