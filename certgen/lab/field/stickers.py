"""Stickers for items that have been measured, and whose certificates the office will issue."""

import io
from collections.abc import Mapping, Sequence

from pypdf import PdfWriter

from certgen import kinds
from certgen.archive.queries.items import item_of
from certgen.archive.store.database import Archive
from certgen.archive.store.register_view import RegisterView
from certgen.certificate.sticker import render_sticker
from certgen.errors import InputError
from certgen.job.loaded_job import Job
from certgen.lab.jobs.drafts import Draft
from certgen.lab.review.cases import Case
from certgen.lab.visits.progress import standings
from certgen.lab.worker_pool import printing


def wanted(visit: Sequence[Draft]) -> list[Draft]:
    """The jobs that have their readings and no certificate."""
    return [row.job for row in standings(visit) if row.evaluation and not row.job.certificate]


def of_job(archive: Archive, job: Job) -> bytes:
    return render_sticker(job, _item_id(archive, job))


def of_drafts(drafts: Sequence[Draft]) -> tuple[bytes, list[str]]:
    """One PDF with a page for each, and why any of them has none."""
    if not drafts:
        raise InputError("No job here has its readings and still lacks a certificate.")
    merged, content, refused = PdfWriter(), io.BytesIO(), []
    for draft in drafts:
        try:
            item = _item_id(draft.lab.archive, draft.load())
            measured_by = Case(draft).measured_by if draft.actor.has_accounts else None
            merged.append(io.BytesIO(printing(_rendered, dict(draft.files), item, measured_by)))
        except InputError as error:
            refused.append(f"{draft.title} has no sticker: {error}")
    if not merged.pages:
        raise InputError("\n".join(refused))
    merged.write(content)
    return content.getvalue(), refused


def _rendered(files: Mapping[str, bytes], item_id: str | None, measured_by: str | None) -> bytes:
    return render_sticker(kinds.load_bundle(files), item_id, measured_by)


def _item_id(archive: Archive, job: Job) -> str | None:
    with archive.reading() as connection:
        item = item_of(RegisterView(connection), job.settings)
    return item.id if item else None
