"""The archive for a program. It issues through the same code as `certgen issue`."""

import builtins
import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from os import PathLike, fspath
from pathlib import Path
from typing import Any, Self

from certgen import kinds
from certgen.archive.issuing import transactions
from certgen.archive.queries.certificates import Filters, find_record, list_records, stored_pdf
from certgen.archive.store import database
from certgen.archive.store.records import Record
from certgen.archive.transfer.exporting import export_files
from certgen.disk import write_new_files
from certgen.evaluation import Evaluation
from certgen.job.loaded_job import Job

_LOG = logging.getLogger("certgen")


@dataclass(frozen=True)
class Certificate:
    """A certificate as it stood when it was looked up. `sha256` is the hash of its PDF."""

    number: str
    status: str
    serial: str
    customer: str
    calibrated: date = field(repr=False)
    issued: date = field(repr=False)
    due: date | None = field(repr=False)
    decision: str | None
    doubts: tuple[str, ...]
    sha256: str = field(repr=False)
    _record: Record = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """All that `certgen list --json` says of it."""
        return self._record.to_dict()


def _certificate(record: Record) -> Certificate:
    names = (name for name in Certificate.__annotations__ if name != "_record")
    return Certificate(**{name: getattr(record, name) for name in names}, _record=record)


class Archive:
    """An open archive, from `certgen.open_archive`. Close it, or use it in a `with` block."""

    def __init__(self, location: str | PathLike[str] | None, create: bool) -> None:
        self._store = database.open_archive(None if location is None else fspath(location), create=create)
        # A mistyped path would start a second series of numbers.
        if self._store.is_new:
            _LOG.warning("Created a new archive at %s. Its numbers start afresh.", self._store.name)

    def __repr__(self) -> str:
        return f"<Archive {self._store.name}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    def issue(
        self,
        job: Job | Evaluation,
        *,
        accept: Mapping[str, str] | None = None,
        by: str | None = None,
        password: str | None = None,
    ) -> Certificate:
        """Number, sign and store a certificate. The same job again gives the first one.

        `accept` has a reason for each refused warning, by its code. `password` is the signing key's.
        """
        # Whatever a program has done to an evaluation, the record's results must follow from its job.
        evaluation = kinds.evaluate(job.job if isinstance(job, Evaluation) else job)
        issued = transactions.issue(self._store, evaluation, accept=accept, password=password, by=by)
        for notice in issued.warnings:
            _LOG.warning("Certificate %s (%s): %s", issued.record.number, notice.code, notice.message)
        return _certificate(issued.record)

    def list(
        self,
        *,
        search: str | None = None,
        serial: str | None = None,
        status: str | None = None,
        kind: str | None = None,
        decision: str | None = None,
        since: date | None = None,
        until: date | None = None,
    ) -> builtins.list[Certificate]:
        """The newest first. `since` and `until` are days of calibration, and are included."""
        filters = Filters(
            search=search,
            serial=serial,
            status=status,
            kind=kind,
            decision=decision,
            since=since,
            until=until,
        )
        return [_certificate(record) for record in list_records(self._store, filters, size=None).records]

    def pdf(self, number: str) -> bytes:
        """The PDF, byte for byte as it was issued."""
        return stored_pdf(self._store, find_record(self._store, number))

    def export(self, number: str, folder: str | PathLike[str]) -> builtins.list[Path]:
        """Write the PDF, a job that runs beside it and the originals. No file is overwritten."""
        files = export_files(self._store, find_record(self._store, number))
        write_new_files(Path(folder), files)
        return [Path(folder, name) for name in files]
