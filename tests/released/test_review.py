"""What the first release got wrong still verifies, and is listed for the lab to review."""

import json
import re
import tarfile
from pathlib import Path

import pytest


@pytest.fixture
def lab(tmp_path, monkeypatch):
    with tarfile.open(Path(__file__).parent / "format-1" / "corrected.tar.xz") as tar:
        tar.extractall(tmp_path, filter="data")
    monkeypatch.chdir(tmp_path)


def test_each_changed_certificate_is_listed_with_its_cause(lab, run):
    outcome = run("verify", "--archive", "archive.db", "--json")
    assert outcome.status == 0
    review = {each["number"]: each for each in json.loads(outcome.out)["review"]}
    causes = {"odd-diagonal": "odd line", "cmm-flatness-corners": "minimum zone"}
    causes |= {"heights-block-as-run": "derived", "unit-in-title": "arcsec"}
    assert review.keys() == causes.keys()
    for number, words in causes.items():
        assert words in " ".join(review[number]["causes"])
    assert "diagonals" not in " ".join(review["heights-block-as-run"]["causes"])
    assert any(
        re.search("value .*Top face.* 24 µm.* 12 µm", each)
        for each in review["cmm-flatness-corners"]["changes"]
    )


def test_a_customers_pdf_is_reviewed_without_the_archive(lab, run):
    outcome = run("verify", "customer.pdf", "--trust", "signer.pem")
    assert outcome.status == 0
    assert "was pass and is now fail" in outcome.out and "odd line" in outcome.out


def test_an_old_doubt_stands_beside_its_verdict(lab, run):
    number, archive = "heights-block-as-run", ("--archive", "archive.db")
    for command in (("list",), ("history", number), ("trace", "EL-7"), ("verify", number)):
        assert "pass, in doubt (run)" in run(*command, *archive).out
    assert json.loads(run("history", number, "--json", *archive).out)[0]["doubts"] == ["run"]
