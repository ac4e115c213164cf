"""The results that the examples give in this version. They show a change, and prove nothing right.

After raising the version or adding an example, record them with `python -m tests.released.example_results`.
"""

import json
import math
import sys
from pathlib import Path

import certgen
from certgen.version import VERSION

RECORD = Path(__file__).with_suffix(".json")
EXAMPLES = Path(__file__).parents[2] / "examples"
RESULT_KEYS = ("value_um", "expanded_uncertainty_um", "tolerance_um", "acceptance_limit_um", "decision")
RAISE_THE_VERSION = (
    "Results have changed. Raise VERSION in certgen/version.py, say what changes in docs/upgrading.md, "
    "and run `python -m tests.released.example_results`."
)


def figures(survey, prefix=""):
    yield f"{prefix}decision", survey["decision"]
    yield f"{prefix}doubts", survey["doubts"]
    yield f"{prefix}best_grade", survey["details"].get("best_grade")
    for result in survey["results"]:
        yield from ((f"{prefix}{result['name']}: {key}", result[key]) for key in RESULT_KEYS)
    if survey.get("as_found"):
        yield from figures(survey["as_found"], "as found: ")


def computed():
    return {
        job.parent.name: dict(figures(certgen.evaluate(certgen.load_job(job)).to_dict()))
        for job in sorted(EXAMPLES.glob("*/job.toml"))
    }


def is_same(was, now):
    if isinstance(was, float) and isinstance(now, float):
        return math.isclose(was, now, abs_tol=1e-6)
    return was == now


def changes(recorded, results):
    """Of the examples that both hold."""
    return [
        f"{example}, {key}: {was.get(key)} is now {now.get(key)}"
        for example in sorted(recorded.keys() & results.keys())
        for was, now in [(recorded[example], results[example])]
        for key in was | now
        if not is_same(was.get(key), now.get(key))
    ]


def record(results, path=RECORD):
    """Refuses to give one version two sets of results."""
    earlier = json.loads(path.read_text("utf-8"))
    if earlier["version"] == VERSION and (changed := changes(earlier["results"], results)):
        sys.exit("\n".join([*changed, RAISE_THE_VERSION]))
    text = json.dumps({"version": VERSION, "results": results}, indent=1)
    path.write_text(f"{text}\n", "utf-8", newline="\n")


if __name__ == "__main__":
    record(computed())
