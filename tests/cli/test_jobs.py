import json
import subprocess
import sys

import pytest

from certgen import kinds


@pytest.mark.parametrize(
    ("name", "decision"), [("plate-level-metric", "pass"), ("plate-autocollimator-inch", "fail")]
)
def test_the_examples_pass_and_fail_as_they_say(run, examples, name, decision):
    outcome = run("evaluate", examples / name / "job.toml", "--json")
    results = json.loads(outcome.out)
    assert (outcome.status, results["decision"]) == (0, decision)
    assert [result["name"] for result in results["results"]] == ["flatness", "repeat-reading"]


def test_users_text_is_not_markup(run, example_copy):
    job = example_copy / "plate-level-metric" / "job.toml"
    job.write_bytes(job.read_bytes().replace(b"SP-1042", b"[/bold]:smile:"))
    assert "[/bold]:smile:" in run("evaluate", job).out


def test_other_readings_are_found_from_the_working_folder(run, example_copy, monkeypatch):
    job = example_copy / "plate-level-metric" / "job.toml"
    expected = run("evaluate", job, "--json").out
    job.with_name("readings.csv").rename(example_copy / "moved.csv")
    monkeypatch.chdir(example_copy)
    assert run("evaluate", job, "--json", "--readings", "moved.csv").out == expected


@pytest.mark.parametrize("kind", kinds.names())
def test_a_new_job_says_what_to_fill_in_and_is_never_overwritten(run, tmp_path, kind):
    assert run("new", tmp_path, "--kind", kind).status == 0
    assert run("evaluate", tmp_path / "job.toml").status == 2
    (tmp_path / "job.toml").write_text("mine")
    assert run("new", tmp_path, "--kind", kind).status == 2
    assert (tmp_path / "job.toml").read_text() == "mine"


def imported_by(*arguments):
    program = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr));"
        "from certgen.cli.main import main; main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments], capture_output=True, text=True, check=True
    )
    return set(done.stderr.split())


def test_help_imports_no_numerical_library():
    assert imported_by("--help") & {"typer", "numpy", "pint", "pydantic"} == {"typer"}


def test_evaluate_needs_no_pdf_engine_or_database(examples):
    modules = imported_by("evaluate", examples / "plate-level-metric" / "job.toml")
    assert modules & {"numpy", "weasyprint", "plutoprint", "sqlalchemy"} == {"numpy"}


def test_a_doubt_stands_beside_the_verdict_on_standard_output(run, example_copy):
    job = example_copy / "plate-lapped" / "job.toml"
    job.write_bytes(job.read_bytes().replace(b"date = 2026-05-12", b"date = 2926-05-12"))
    printed = run("evaluate", job).out
    assert "pass, in doubt (future)" in printed
    assert "As found: The item does not conform" in printed
    assert "in doubt: future date" in next(line for line in printed.splitlines() if "As left:" in line)
