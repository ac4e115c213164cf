"""Writes a job's files, and evaluates them as any job is. No size of a unit here comes from certgen."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import zip_longest
from typing import Any

import tomli_w

from certgen import kinds
from certgen.certificate.content.statement import statement_of
from certgen.evaluation import Evaluation
from certgen.validation.reference_check import ReferenceCheck

Columns = Mapping[str, Iterable[Any]]


def sheet(columns: Columns) -> bytes:
    cells = ([name, *(f"{value + 0.0:.11g}" for value in values)] for name, values in columns.items())
    return "".join(",".join(row) + "\n" for row in zip_longest(*cells, fillvalue="")).encode()


def evaluated(kind: str, columns: Columns, measurement: Mapping[str, Any], **tables: Any) -> Evaluation:
    """`columns` are in readings.csv, which any of the job's keys may name."""
    job = {"kind": kind, "measurement": measurement, **tables}
    job["evaluation"] = {"trials": 1000, **tables.get("evaluation", {})}
    files = {"job.toml": tomli_w.dumps(job).encode(), "readings.csv": sheet(columns)}
    return kinds.evaluate(kinds.load_bundle(files))


def length(name: str, source: str, expected: float, obtained: float, allowed: float = 1e-3) -> ReferenceCheck:
    """In micrometres."""
    return ReferenceCheck(name, source, expected, obtained, allowed, "µm")


def value(name: str, source: str, expected: float, evaluation: Evaluation, index: int = 0) -> ReferenceCheck:
    return length(name, source, expected, evaluation.to_dict()["results"][index]["value_um"])


def as_printed(name: str, source: str, evaluation: Evaluation, **expected: str) -> Iterator[ReferenceCheck]:
    """The first result's printed figures, by their names, and the words that the `statement` starts with."""
    findings = statement_of(evaluation).as_left
    for key, text in expected.items():
        if key == "statement":
            obtained = " ".join(str(findings.statement).split()[: len(text.split())])
        else:
            obtained = str(getattr(findings.results[0].text, key))
        yield ReferenceCheck(f"{name}: printed {key.replace('_', ' ')}", source, text, obtained)
