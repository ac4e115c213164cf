"""Small jobs that once went wrong. cases/expected.toml gives each one's right outcome, and its keys."""

import json
import re
import shutil
import tomllib
from functools import reduce
from pathlib import Path

import pytest

CASES = Path(__file__).parent / "cases"
EXPECTED = tomllib.loads((CASES / "expected.toml").read_text("utf-8"))


def near(value, within=None):
    return pytest.approx(value, abs=within) if within else pytest.approx(value, rel=0.02)


def at(details, dotted):
    return reduce(lambda data, key: data[int(key) if key.isdecimal() else key], dotted.split("."), details)


@pytest.mark.parametrize("name", EXPECTED)
def test_case(name, run):
    expected, job = EXPECTED[name], CASES / name / "job.toml"
    outcome = run("evaluate", job, "--json")
    if outcome.status:
        assert outcome.status == 2 and "refusal" in expected, outcome.err
        assert re.search(expected["refusal"], outcome.err.replace(str(job.parent), ""))
        return
    assert "refusal" not in expected or expected.keys() & {"value_um", "mention"}, "it was not refused"
    data = json.loads(outcome.out)
    first, codes = data["results"][0], {warning["code"] for warning in data["warnings"]}
    budget = {line["source"]: line["contribution_um"] for line in first["budget"]}
    checks = {
        "value_um": lambda value: first["value_um"] == near(value, expected.get("within_um")),
        "decision": lambda decision: data["decision"] == decision,
        "warning": lambda code: code in codes,
        "doubt": lambda code: any(re.search(code, doubt) for doubt in data["doubts"]),
        "no_warning": codes.isdisjoint,
        "covers_um": lambda truth: abs(first["value_um"] - truth) <= first["expanded_uncertainty_um"],
        "most_uncertainty_um": lambda most: first["expanded_uncertainty_um"] <= most,
        "mention": lambda words: any(re.search(words, each["message"]) for each in data["warnings"]),
        "not_said": lambda words: words not in run("evaluate", job).out,
        "not_best_grade": lambda grade: data["details"]["best_grade"] != grade,
        "details": lambda numbers: all(at(data["details"], key) == near(numbers[key]) for key in numbers),
        "contributions_um": lambda lines: all(budget[source] == near(lines[source]) for source in lines),
    }
    failed = [key for key in expected.keys() - {"refusal", "within_um"} if not checks[key](expected[key])]
    # Where the value is right, nothing needs a mention.
    failed = [key for key in failed if key != "mention" or "value_um" not in expected]
    assert not failed, (first["value_um"], first["expanded_uncertainty_um"], data["decision"], codes)


# Only their user knows the spacing of the one, and which face of the other is meant.
NO_PROPOSAL = ("map-index-margins", "several-faces")
REFUSED = ("round-map-zeros", "numbered-points-no-header", "points-fixed-width", "worksheet-per-line")


@pytest.mark.parametrize("name", [*NO_PROPOSAL, *REFUSED])
def test_a_refusal_leads_on(name, run, tmp_path):
    job = shutil.copytree(CASES / name, tmp_path / name) / "job.toml"
    job.write_text(before := job.read_text("utf-8") + "\n[evaluation]\ntrials = 1000  # few\n", "utf-8")
    assert run("evaluate", job).err.strip().endswith("certgen read.")
    written = run("read", job, "--write")
    if name in NO_PROPOSAL:
        assert (written.status, job.read_text("utf-8")) == (2, before)
        return
    assert written.status == 0 and "# few" in job.read_text("utf-8"), written.err
    assert json.loads(run("evaluate", job, "--json").out)["results"][0]["value_um"] == near(
        EXPECTED[name]["value_um"]
    )
