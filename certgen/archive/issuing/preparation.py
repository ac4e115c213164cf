"""A certificate on its way into the archive: rendered, signed and described, with no lock held."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from pypdf.errors import PyPdfError

from certgen.archive.issuing.amendment_changes import Changes
from certgen.archive.issuing.numbering import Place
from certgen.archive.issuing.readings_fingerprint import survey_hashes
from certgen.archive.issuing.summary import summarise
from certgen.archive.queries.known import KNOWN
from certgen.archive.store.chain import Entry, new_event, sha256, to_json
from certgen.archive.store.records import RESOLVED, WORKBOOK, Record
from certgen.archive.store.text_validation import signed_in, who
from certgen.certificate.content.issuance import Issuance
from certgen.certificate.engines import printed_by
from certgen.certificate.pdf import render_pdf
from certgen.certificate.signature import sign
from certgen.certificate.workbook import render_workbook
from certgen.errors import InputError
from certgen.evaluation import Evaluation
from certgen.wording.notices import Notice

PASSWORD_VARIABLE = "CERTGEN_KEY_PASSWORD"
# The account of how the files were read.
READING = "reading.json"

Renderer = Callable[[Evaluation, Issuance], bytes]


@dataclass(frozen=True)
class Plan:
    """All of a certificate that depends on the archive as it stands."""

    place: Place
    day: date
    accepted: dict[str, str]
    slips: tuple[Notice, ...]
    original: Record | None
    reason: str | None
    changes: Changes

    def issuance(self, measured_by: str | None, authorised_by: str | None) -> Issuance:
        return Issuance(
            self.place.number,
            self.day,
            self.original.number if self.original else None,
            self.reason,
            self.changes.printed,
            tuple(self.accepted.items()),
            self.slips,
            measured_by,
            authorised_by,
        )


class Draft:
    def __init__(
        self,
        evaluation: Evaluation,
        password: str | None,
        by: str | None,
        renderer: Renderer | None,
        signing_key: Path | None,
        measured_by: str | None,
        authorised_by: str | None,
    ) -> None:
        job = evaluation.job
        self.evaluation, self.renderer, self.by = evaluation, renderer, who(by)
        self.measured_by, self.authorised_by = signed_in(measured_by), signed_in(authorised_by)
        self.bundle, self.originals = job.bundle(), job.originals()
        self.inputs, self.original_hashes = _hashes(self.bundle), _hashes(self.originals)
        self.key, self.password = (
            signing_key or job.signing_key,
            password or os.environ.get(PASSWORD_VARIABLE),
        )
        if job.settings.lab.signing_key and not self.key:
            raise InputError(
                "the job names a signing key that cannot be reached from here",
                file=job.source.name,
                key="lab.signing_key",
                remedy="Issue it with `certgen issue`, or remove the key to issue it unsigned",
            )

    def event(self, plan: Plan) -> tuple[Entry, list[bytes]]:
        """The event that issues it, and the files that the event names."""
        evaluation, replaces = self.evaluation, plan.original and plan.original.number
        issuance = plan.issuance(self.measured_by, self.authorised_by)
        pdf = self._pdf(issuance)
        results = to_json(evaluation.to_dict()).encode()
        accounts = {READING: to_json(evaluation.job.cell_report.to_dict(with_cells=False)).encode()}
        if evaluation.known:
            accounts[KNOWN] = evaluation.known.model_dump_json().encode()
        accounts |= {RESOLVED + name: content for name, content in evaluation.job.resolved().items()}
        with suppress(
            InputError
        ):  # More rows than a worksheet holds are no reason to refuse the certificate.
            accounts[WORKBOOK] = render_workbook(evaluation, issuance)
        certificate = summarise(evaluation) | {
            "series": plan.place.series,
            "counter": plan.place.counter,
            "issued": plan.day.isoformat(),
            "accepted": plan.accepted,
            "slips": [{"code": notice.code, "message": str(notice.finding)} for notice in plan.slips],
            "changes": list(plan.changes.recorded),
            "measured_by": self.measured_by,
            "pdf_engine": _engine(pdf),
            "signed": self.key is not None,
            "pdf_sha256": sha256(pdf),
            "results_sha256": sha256(results),
            "readings": survey_hashes(evaluation.job),
            "inputs": self.inputs,
            "originals": self.original_hashes,
            "accounts": _hashes(accounts),
        }
        event = new_event(
            "amend" if replaces else "issue",
            plan.place.number,
            self.by,
            plan.reason,
            ends=replaces,
            ends_again=bool(plan.original and plan.original.reinstated),
            authorised_by=self.authorised_by,
            certificate=certificate,
        )
        return event, [pdf, results, *self.bundle.values(), *self.originals.values(), *accounts.values()]

    def _pdf(self, issuance: Issuance) -> bytes:
        render = self.renderer or render_pdf
        if self.key is None:
            return render(self.evaluation, issuance)
        return sign(render(self.evaluation, issuance), self.key, self.password)


def _engine(pdf: bytes) -> str | None:
    try:
        return (printed_by(pdf) or None) if pdf.startswith(b"%PDF-") else None
    except PyPdfError:
        return None


def _hashes(files: dict[str, bytes]) -> dict[str, str]:
    return {name: sha256(content) for name, content in files.items()}
