"""What leaves the archive: a certificate's files, and the label for its item."""

import json
import tomllib

from certgen.archive.queries.certificates import (
    stored_accounts,
    stored_bundle,
    stored_originals,
    stored_pdf,
    stored_results,
)
from certgen.archive.store.database import RESTORE, Archive, DamagedArchive
from certgen.archive.store.records import Record, describe_status
from certgen.certificate.label import render_label
from certgen.errors import InputError
from certgen.job.loaded_job import Job
from certgen.kinds import load_bundle
from certgen.wording.phrases import PLAIN


def export_files(archive: Archive, record: Record) -> dict[str, bytes]:
    """The PDF, a job that runs beside it, its results and the untouched originals, by relative name."""
    files = {
        **stored_bundle(archive, record),
        **{f"originals/{name}": content for name, content in stored_originals(archive, record).items()},
        **{f"accounts/{name}": content for name, content in stored_accounts(archive, record).items()},
        "certificate.pdf": stored_pdf(archive, record),
        "results.json": json.dumps(stored_results(archive, record), indent=2).encode(),
    }
    for name in files:
        # The archive may have come from elsewhere, and these names become paths.
        if {"", ".", ".."} & set(name.split("/")) or {"\\", ":", "\0"} & set(name):
            raise DamagedArchive(f"{record.number} names a file outside its folder, {name!r}. {RESTORE}")
    return files


def label_pdf(record: Record, archive: Archive) -> bytes:
    if record.ending:
        raise InputError(f"{describe_status(record)} Only a valid certificate gets a label.")
    bundle = stored_bundle(archive, record)
    job = _loaded(bundle)
    conformity = (
        dict(job.settings.conformity)
        if job
        else tomllib.loads(bundle["job.toml"].decode()).get("conformity", {})
    )
    standard, grade = (conformity.get(key) for key in ("standard", "grade"))
    return render_label(
        number=record.number,
        calibrated=record.calibrated,
        serial=record.serial,
        lab=record.lab,
        grade=record.grade,
        decision=record.decision,
        due=record.due,
        sha256=record.sha256,
        standard=None if standard is None else str(standard),
        judged_grade=None if grade is None else str(grade),
        is_grade_undecided=bool(stored_results(archive, record).get("is_grade_undecided")),
        doubts=record.doubts,
        is_lapped=record.is_lapped,
        translator=job.translator if job else PLAIN,
        lab_files=job.lab_files if job else {},
    )


def _loaded(bundle: dict[str, bytes]) -> Job | None:
    """A certificate stands, and gets its label, even where this release would refuse its job."""
    try:
        return load_bundle(bundle)
    except InputError:
        return None
