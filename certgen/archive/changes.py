"""What differs between a certificate and its replacement, in words for the customer."""

import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

from certgen.archive.records import Record, as_printed

MOST_CHANGES = 30
_LONGEST_VALUE = 120


def describe_changes(
    original: Record,
    old_files: Mapping[str, bytes],
    new_files: Mapping[str, bytes],
    summary: Mapping[str, Any],
) -> tuple[str, ...]:
    """``summary`` is the replacement's part of its entry. Results come first, so they are never cut off."""
    old_job, new_job = (
        dict(_flatten(tomllib.loads(each["job.toml"].decode()))) for each in (old_files, new_files)
    )
    for job in (old_job, new_job):
        job.pop("certificate.number", None)
    changes = [
        *_differences(
            _outcome(original.results, original.unit, original.decision, original.grade),
            _outcome(summary["results"], summary["unit"], summary["decision"], summary["grade"]),
        ),
        *(
            f"The contents of {name} changed."
            for name, content in new_files.items()
            if name != "job.toml" and old_files.get(name, content) != content
        ),
        *_differences(old_job, new_job),
    ]
    if len(changes) > MOST_CHANGES:
        changes[MOST_CHANGES:] = [f"{len(changes) - MOST_CHANGES} more entries of the job changed."]
    return tuple(changes) or ("No input and no result changed.",)


def _outcome(results: Any, unit: str, decision: str | None, grade: str | None) -> dict[str, str]:
    outcome = {result["label"]: as_printed(result, unit) for result in results}
    return outcome | {
        name: value for name, value in (("The decision", decision), ("The grade", grade)) if value
    }


def _flatten(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flatten(inner, f"{key}.{name}" if key else name)
    elif isinstance(value, list):
        for position, inner in enumerate(value, 1):
            yield from _flatten(inner, f"{key}[{position}]")
    elif isinstance(value, str):
        yield key, f"“{' '.join(value.split())}”"
    else:
        yield key, str(value).lower()


def _differences(old: Mapping[str, str], new: Mapping[str, str]) -> Iterator[str]:
    for key in {**old, **new}:
        if key not in old:
            yield f"{key} was added: {_short(new[key])}."
        elif key not in new:
            yield f"{key} was removed; it was {_short(old[key])}."
        elif old[key] != new[key]:
            yield f"{key} changed from {_short(old[key])} to {_short(new[key])}."


def _short(value: str) -> str:
    return value if len(value) <= _LONGEST_VALUE else f"{value[:_LONGEST_VALUE]}…”"
