"""Issuing, amending and withdrawing: each is one event, in one transaction."""

import getpass
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path

from sqlalchemy import Connection

from certgen.archive.chain import Entry, append, fingerprint, sha256, to_json
from certgen.archive.changes import describe_changes
from certgen.archive.database import Archive
from certgen.archive.numbering import next_place
from certgen.archive.queries import RECORDS, fetch, find_record, lookup, stored_bundle
from certgen.archive.records import Record, describe_status
from certgen.archive.refusals import checked_text, clear
from certgen.archive.schema import certificates
from certgen.archive.summary import summarise
from certgen.certificate.issuance import Issuance
from certgen.errors import InputError
from certgen.evaluation import Evaluation

PASSWORD_VARIABLE = "CERTGEN_KEY_PASSWORD"

Renderer = Callable[[Evaluation, Issuance], bytes]


@dataclass(frozen=True)
class Issued:
    """``is_new`` is false when these inputs had been issued before, and nothing was stored."""

    record: Record
    is_new: bool


def issue(
    archive: Archive,
    evaluation: Evaluation,
    *,
    accept: Mapping[str, str] | None = None,
    password: str | None = None,
    by: str | None = None,
    renderer: Renderer | None = None,
    signing_key: Path | None = None,
) -> Issued:
    """Number, render, sign and store a certificate. The same inputs again give the first one."""
    draft = _Draft(evaluation, accept or {}, password, by, renderer, signing_key)
    with archive.writing() as connection:
        if earlier := draft.twins(connection):
            return Issued(next((each for each in earlier if each.ending is None), earlier[0]), is_new=False)
        return draft.store(connection)


def amend(
    archive: Archive,
    number: str,
    evaluation: Evaluation,
    *,
    reason: str,
    accept: Mapping[str, str] | None = None,
    password: str | None = None,
    by: str | None = None,
    renderer: Renderer | None = None,
    signing_key: Path | None = None,
) -> Issued:
    """Issue a replacement that names the original and what changed (ISO/IEC 17025, 7.8.8)."""
    reason = checked_text(reason, "The reason")
    original = find_record(archive, number)
    draft = _Draft(evaluation, accept or {}, password, by, renderer, signing_key)
    _check_same_work(original, draft.summary)
    changes = describe_changes(original, stored_bundle(archive, original), draft.bundle, draft.summary)
    with archive.writing() as connection:
        twins = [each for each in draft.twins(connection) if each.number != original.number]
        for twin in twins:
            if twin.replaces == original.number:
                return Issued(twin, is_new=False)
        _check_stands(lookup(connection, number))
        for twin in twins:
            if twin.ending is None:
                raise InputError(
                    f"This job has been issued already, as {twin.number}. If that takes the place of "
                    f"{original.number}, withdraw {original.number} and say so in the reason."
                )
        return draft.store(connection, original.number, reason, changes)


def withdraw(archive: Archive, number: str, *, reason: str, by: str | None = None) -> Record:
    """Record that a certificate no longer stands. It stays in the archive."""
    reason, who = checked_text(reason, "The reason"), _who(by)
    with archive.writing() as connection:
        record = lookup(connection, number)
        _check_stands(record)
        append(connection, _event("withdraw", record.number, who, record.number, reason, None))
        return lookup(connection, number)


class _Draft:
    """All that can be made ready before the archive is locked. The PDF cannot: it shows the number."""

    def __init__(
        self,
        evaluation: Evaluation,
        accept: Mapping[str, str],
        password: str | None,
        by: str | None,
        renderer: Renderer | None,
        signing_key: Path | None,
    ) -> None:
        job = evaluation.job
        self.evaluation, self.accept, self.by = evaluation, accept, _who(by)
        self.bundle, self.originals = job.bundle(), job.originals()
        self.inputs = {name: sha256(content) for name, content in self.bundle.items()}
        self.summary = summarise(evaluation)
        if renderer is None:
            from certgen.certificate.pdf import render_pdf

            renderer = render_pdf
        self.render = renderer
        self.sign: Callable[[bytes], bytes] | None = None
        if key := signing_key or job.signing_key:
            from certgen.certificate.signature import sign

            self.sign = partial(sign, key=key, password=password or os.environ.get(PASSWORD_VARIABLE))
        elif job.settings.lab.signing_key:
            raise InputError(
                "the job names a signing key that cannot be reached from here",
                file=job.source.name,
                key="lab.signing_key",
                remedy="Issue it with `certgen issue`, or remove the key to issue it unsigned",
            )

    def twins(self, connection: Connection) -> tuple[Record, ...]:
        """The certificates that came from these same inputs, oldest first."""
        query = RECORDS.where(certificates.c.inputs_sha256 == fingerprint(self.inputs))
        return fetch(connection, query.order_by(certificates.c.sequence))

    def store(
        self,
        connection: Connection,
        replaces: str | None = None,
        reason: str | None = None,
        changes: tuple[str, ...] = (),
    ) -> Issued:
        accepted, today = clear(self.evaluation, self.accept), date.today()
        place = next_place(connection, self.evaluation.job, today)
        issuance = Issuance(place.number, today, replaces, reason, changes, tuple(accepted.items()))
        pdf = self.render(self.evaluation, issuance)
        if self.sign:
            pdf = self.sign(pdf)
        results = to_json(self.evaluation.to_dict()).encode()
        certificate = self.summary | {
            "series": place.series,
            "counter": place.counter,
            "issued": today.isoformat(),
            "accepted": accepted,
            "changes": changes,
            "signed": self.sign is not None,
            "pdf_sha256": sha256(pdf),
            "results_sha256": sha256(results),
            "inputs": self.inputs,
            "originals": {name: sha256(content) for name, content in self.originals.items()},
        }
        event = _event("amend" if replaces else "issue", place.number, self.by, replaces, reason, certificate)
        append(connection, event, [pdf, results, *self.bundle.values(), *self.originals.values()])
        return Issued(lookup(connection, place.number), is_new=True)


def _event(
    action: str, number: str, by: str, ends: str | None, reason: str | None, certificate: Entry | None
) -> Entry:
    return {
        "action": action,
        "number": number,
        "by": by,
        "at": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}",
        "ends": ends,
        "reason": reason,
        "certificate": certificate,
    }


def _check_same_work(original: Record, summary: Entry) -> None:
    """An amendment cannot be undone, so a mistyped number must not supersede another item's certificate."""
    known = {"serial": original.serial, "customer": original.customer, "calibrated": str(original.calibrated)}
    if summary["kind"] != original.kind or all(summary[key] != value for key, value in known.items()):
        raise InputError(
            f"Certificate {original.number} is for other work: a {original.kind} job on {original.serial} "
            f"for {original.customer}, of {original.calibrated}. Check the number. If it is right, withdraw "
            "that certificate and issue this job."
        )


def _check_stands(record: Record) -> None:
    if record.ending:
        successor = record.ending.replaced_by
        remedy = f"Amend or withdraw {successor} instead." if successor else "Issue a corrected job instead."
        raise InputError(f"{describe_status(record)} {remedy}")


def _who(by: str | None) -> str:
    if by is not None:
        return checked_text(by, "The name of who does this")
    try:
        return getpass.getuser()
    except (KeyError, OSError) as error:
        raise InputError("This account has no user name to put on record. Give yours with --by.") from error
