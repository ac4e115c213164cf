import dataclasses
from importlib.metadata import version

import numpy as np
import pytest
from pypdf import PdfReader

from certgen import kinds
from certgen.metrology.conformity import rules
from certgen.validation import record
from certgen.validation.cases import straightedge, straightness, tolerance_tables
from certgen.validation.reference_check import ReferenceCheck


@pytest.fixture(scope="module")
def real_record():
    return record.validate()


def test_every_reference_value_is_reproduced(real_record):
    assert real_record.mismatches == []
    assert len(real_record.subjects) == len({str(kind.title) for kind in kinds.KINDS}) + 7
    shared_title = [straightedge.checks(), straightness.checks()]
    names = [check.name for checks in shared_title for check in checks]
    assert [check.name for check in real_record.subjects["Straightness"]] == names
    assert all(real_record.subjects.values())
    # Table 1 has 24 figures; then nine nodes and two closure errors.
    assert len(real_record.subjects["Surface plate flatness"]) == 35


def test_the_one_figure_that_differs_from_the_paper_is_declared_and_recomputed_here(real_record):
    """Moody's worksheet for 10/8/6 steps on a flat plate, written without certgen."""
    generator = np.random.default_rng(3)

    def line(steps, start=0.0, end=0.0):
        walk = np.vstack([np.zeros(100_000), generator.standard_normal((steps, 100_000)).cumsum(axis=0)])
        return walk + start + np.linspace(0, 1, steps + 1)[:, None] * (end - start - walk[-1])

    diagonals = [heights - heights[5] for heights in (line(10), line(10))]
    a, c = diagonals[0][0], diagonals[1][0]
    back, front, left, right = line(8, a, c), line(8, c, a), line(6, a, c), line(6, c, a)
    centre = line(8, left[3], right[3]), line(6, back[4], front[4])
    bias = np.ptp(np.vstack([*diagonals, back, front, left, right, *centre]), axis=0).mean()
    (check,) = (check for check in real_record.subjects["Surface plate flatness"] if "5.59" in check.name)
    assert check.expected == pytest.approx(bias, abs=0.015)
    assert "does NOT reproduce" in check.source


def test_the_table_is_dated_and_gives_sources_and_versions(run, real_record, monkeypatch):
    monkeypatch.setattr(record, "validate", lambda: real_record)
    outcome = run("validate")
    assert (outcome.status, outcome.err) == (0, "")
    for words in (real_record.date, "Haitjema", "Expected", "Second-hand", f"numpy {version('numpy')}"):
        assert words in outcome.out


def test_a_broken_rule_and_a_wrong_table_exit_with_1(run, tmp_path, monkeypatch):
    lookup = tolerance_tables.flatness_tolerance

    def misprinted(standard, grade, size):
        tolerance = lookup(standard, grade, size)
        return (
            dataclasses.replace(tolerance, value=9e-6)
            if "AA, table row 30 × 48" in str(tolerance.source)
            else tolerance
        )

    cheap = {title: record._CASES[title] for title in ("Decision rules", "Tolerance tables")}
    monkeypatch.setattr(record, "_CASES", cheap)
    monkeypatch.setattr(rules, "managed_guard_band", lambda ratio: 0.15532)
    monkeypatch.setattr(tolerance_tables, "flatness_tolerance", misprinted)
    outcome = run("validate", "-o", tmp_path / "record.txt")
    assert outcome.status == 1
    assert "T/U = 2: expected 0.28165, obtained 0.15532" in outcome.err
    assert "30 × 48 in, grade AA: expected 180" in outcome.err
    assert (tmp_path / "record.txt").read_text("utf-8").count("MISMATCH") == 3


def test_the_pdf_shows_a_mismatch_on_its_first_page(run, real_record, tmp_path, monkeypatch):
    lost = ReferenceCheck("A <b>lost</b> value", "A paper", 1.25, float("nan"), 0.01, "µm")
    monkeypatch.setattr(
        record, "validate", lambda: dataclasses.replace(real_record, subjects={"Cases": (lost,)})
    )
    assert run("validate", "-o", tmp_path / "record.pdf").status == 1
    text = " ".join(PdfReader(tmp_path / "record.pdf").pages[0].extract_text().split())
    for words in ("FAILED", "A <b>lost</b> value", "1.25", "no value", "MISMATCH", version("scipy")):
        assert words in text


def test_an_unknown_format_is_refused(run, tmp_path):
    assert run("validate", "-o", tmp_path / "record.docx").status == 2
    assert not (tmp_path / "record.docx").exists()
