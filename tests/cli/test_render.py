from pathlib import Path

import pytest

from certgen import InputError
from certgen.certificate import batch


@pytest.fixture
def job(example_copy):
    return example_copy / "plate-level-metric" / "job.toml"


@pytest.mark.parametrize(
    ("name", "start"), [("out.html", b"<!DOCTYPE html>"), ("out.XML", b"<?xml"), ("out.xlsx", b"PK")]
)
def test_the_ending_chooses_the_format(run, job, tmp_path, name, start):
    result = run("render", job, "-o", tmp_path / name)
    assert (result.status, result.out) == (0, f"Wrote {tmp_path / name}\n")
    assert (tmp_path / name).read_bytes().startswith(start)


def test_gaps_and_warnings_go_to_standard_error(run, job, tmp_path):
    job.write_text(job.read_text("utf-8").replace('serial = "SP-1042"', "").replace("scale =", "#"), "utf-8")
    result = run("render", job, "-o", tmp_path / "out.xml")
    assert result.status == 0
    for expected in ("DRAFT", "item.serial", "Warning (budget)"):
        assert expected in result.err


def test_bad_input_writes_nothing(run, job, tmp_path):
    assert run("render", job, "-o", tmp_path / "out.docx").status == 2
    job.write_text(job.read_text("utf-8").replace("115 mm", "115 kg"), "utf-8")
    result = run("render", job, "-o", tmp_path / "out.pdf")
    assert result.status == 2
    assert "measurement.step" in result.err
    assert not list(tmp_path.glob("out*"))


def test_the_readings_are_never_overwritten(run, job):
    readings = (job.parent / "readings.csv").rename(job.parent / "readings.xml")
    job.write_text(job.read_text("utf-8").replace("readings.csv", "readings.xml"), "utf-8")
    before = readings.read_bytes()
    result = run("render", job, "-o", readings)
    assert (result.status, readings.read_bytes()) == (2, before)
    assert "one of the job's own files" in result.err


def test_bad_jobs_do_not_stop_the_rest_of_a_pool(run, job, tmp_path, monkeypatch):
    monkeypatch.setattr(batch, "available_cores", lambda: 2)
    absent = [tmp_path / f"absent-{number}.toml" for number in range(5)]
    result = run("render", *absent[:2], job, *absent[2:], "-o", tmp_path / "out")
    assert result.status == 2
    assert "5 of 6 jobs" in result.err
    assert all(str(path) in result.err for path in absent)
    (written,) = (tmp_path / "out").iterdir()
    assert written.name == "plate-level-metric.pdf"
    assert written.read_bytes().startswith(b"%PDF")


def test_every_job_gets_a_name_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    jobs = ["a/job.toml", "x/A/job.toml", "b/plate.toml", "c/plate.toml", "c/other.toml", "a/../a/job.toml"]
    names = [path.name for _, path in batch.destinations([Path(job) for job in jobs], "out")]
    assert names == ["a.pdf", "A-2.pdf", "b-plate.pdf", "c-plate.pdf", "other.pdf"]


def test_without_a_destination_the_pdf_goes_beside_the_job(job):
    assert batch.destinations([job.parent], None) == [(job, job.with_suffix(".pdf"))]


def test_several_jobs_cannot_share_one_file():
    with pytest.raises(InputError, match="several jobs. Name a folder"):
        batch.destinations([Path("a.toml"), Path("b.toml")], "out.pdf")
