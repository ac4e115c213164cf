"""An open job beside its item's last certificate."""

from contextlib import suppress
from datetime import date
from typing import Any

from certgen import kinds
from certgen.archive.queries import certificates
from certgen.archive.store.chain import fold
from certgen.archive.store.records import Record
from certgen.drawing.export import png
from certgen.errors import InputError
from certgen.evaluation import Evaluation
from certgen.lab.jobs.drafts import Draft
from certgen.lab.worker_pool import calculate


def record_before(job: Draft, evaluation: Evaluation) -> Record | None:
    """The newest valid one for the same item, other than the job's own."""
    settings = evaluation.job.settings
    item, day = settings.item, settings.calibration.date or date.today()
    found: list[Record] = []
    with suppress(InputError):  # A damaged archive must not hide today's verdict.
        for record in certificates.history(job.lab.archive, item.serial) if item.serial else ():
            if record.number == job.certificate or record.calibrated > day:
                break
            makers = {fold(record.manufacturer), fold(item.manufacturer)} - {""}
            if record.ending is None and record.results and record.kind == job.kind and len(makers) < 2:
                found.append(record)
    return found[-1] if found else None


def wear_map(job: Draft, evaluation: Evaluation) -> str | None:
    """As a data URI. Wear ends where lapping starts."""
    if not (record := record_before(job, evaluation)):
        return None
    now = (evaluation.as_found or evaluation).to_dict()
    return calculate(
        _drawn, job.kind, certificates.stored_results(job.lab.archive, record), now, evaluation.job.unit
    )


def _drawn(kind: str, earlier: dict[str, Any], later: dict[str, Any], unit: str) -> str | None:
    draw = kinds.find(kind).wear_map
    return png(draw(earlier, later, unit)) if draw else None
