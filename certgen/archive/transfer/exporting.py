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
from certgen.archive.store.records import WORKBOOK, Record, describe_status
from certgen.certificate.label import render_label
from certgen.certificate.page.label_layout import USUAL_SIZE
from certgen.errors import InputError
from certgen.job.loaded_job import Job
from certgen.job.quantities.label_size import Size
from certgen.kinds import load_bundle
from certgen.wording.phrases import PLAIN


def export_files(archive: Archive, record: Record) -> dict[str, bytes]:
    """The PDF and workbook, a job that runs beside them, its results and the originals, by relative name."""
    accounts = stored_accounts(archive, record)
    files = {
        **stored_bundle(archive, record),
        **{f"originals/{name}": content for name, content in stored_originals(archive, record).items()},
        **{name if name == WORKBOOK else f"accounts/{name}": content for name, content in accounts.items()},
        "certificate.pdf": stored_pdf(archive, record),
        "results.json": json.dumps(stored_results(archive, record), indent=2).encode(),
    }
    for name in files:
        # The archive may have come from elsewhere, and these names become paths.
        if {"", ".", ".."} & set(name.split("/")) or {"\\", ":", "\0"} & set(name):
            raise DamagedArchive(f"{record.number} names a file outside its folder, {name!r}. {RESTORE}")
    return files


def label_pdf(record: Record, archive: Archive, size: Size | None = None) -> bytes:
    """In the `size` given, else in the lab's when it issued the certificate."""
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
        is_lapped=record.lapped,
        asset=record.asset,
        technician=record.measured_by or (job.settings.calibration.technician if job else None),
        has_own_tolerance=any(conformity.get(key) for key in ("tolerance", "repeat_reading_tolerance")),
        is_gauge_only=[each["name"] for each in record.results[:1]] == ["repeat-reading"],
        is_calibration=not (job and job.settings.certificate.title),
        size=size or (job.settings.lab.label_size if job else None) or USUAL_SIZE,
        translator=job.translator if job else PLAIN,
        lab_files=job.lab_files if job else {},
    )


def _loaded(bundle: dict[str, bytes]) -> Job | None:
    """A certificate stands, and gets its label, even where this release would refuse its job."""
    try:
        return load_bundle(bundle)
    except InputError:
        return None
