"""An open job beside its item's last certificate."""

from contextlib import suppress
from typing import Any

from certgen import kinds
from certgen.archive.queries import certificates
from certgen.archive.queries.items import Result, results_before
from certgen.drawing.export import png
from certgen.errors import InputError
from certgen.evaluation import Evaluation
from certgen.lab.jobs.drafts import Draft
from certgen.lab.worker_pool import calculate
from certgen.wording.rounding import fine_unit


def record_before(job: Draft, evaluation: Evaluation) -> Result | None:
    """The item's newest valid or imported result, other than the job's own."""
    names = [result.name for result in evaluation.results[:1]]
    earlier = reversed(_earlier(job, evaluation))
    return next((each for each in earlier if each.results and each.results[0]["name"] in names), None)


def _earlier(job: Draft, evaluation: Evaluation) -> list[Result]:
    # A damaged archive must not hide today's verdict.
    with suppress(InputError), job.lab.archive.reading() as connection:
        return results_before(connection, evaluation.job.settings, job.certificate)
    return []


def wear_map(job: Draft, evaluation: Evaluation) -> str | None:
    """As a data URI. Wear ends where lapping starts, and a result from a list has no heights."""
    if not ((record := record_before(job, evaluation)) and record.results_sha256):
        return None
    now = (evaluation.as_found or evaluation).to_dict()
    return calculate(
        _drawn,
        job.kind,
        certificates.stored_results(job.lab.archive, record),
        now,
        fine_unit(evaluation.job.unit),
    )


def _drawn(kind: str, earlier: dict[str, Any], later: dict[str, Any], unit: str) -> str | None:
    draw = kinds.find(kind).wear_map
    return png(draw(earlier, later, unit)) if draw else None
