"""How a survey is known again, whatever else its job says."""

import tomli_w
from sqlalchemy import Connection, select

from certgen.archive.chain import READINGS, sha256, to_json
from certgen.archive.queries import RECORDS, fetch
from certgen.archive.records import Record
from certgen.archive.schema import certificates, marks
from certgen.inputs.account import Use
from certgen.inputs.files import pack
from certgen.inputs.job import Job
from certgen.inputs.sections import JobSettings

_KEY = "measurement.readings"
_MOST_RECORDS = 200


def has_readings(job: Job) -> bool:
    """Whether a file holds them. A job without one may give a drawing's points, which many items share."""
    return _KEY in job.files.single or _KEY in job.files.folders


def survey_hashes(job: Job) -> list[str]:
    """Two jobs that share any of these hold the same readings."""
    if not has_readings(job):
        own = {key: value for key, value in job.document.items() if key not in JobSettings.model_fields}
        return [sha256(tomli_w.dumps(dict(sorted(own.items()))).encode())]
    content = job.files.single[_KEY].content if _KEY in job.files.single else pack(job.files.folders[_KEY])
    numbers = sorted(
        _plainly(sheet.cells.get(position, ""))
        for sheet in job.account.sheets
        for position, mark in sheet.marks.items()
        if sheet.key == _KEY and mark.use is Use.USED
    )
    # The numbers alone are still the same after the file was saved again, retitled or laid out anew.
    return [sha256(content), *([sha256(to_json(numbers).encode())] if numbers else [])]


def _plainly(cell: str) -> str:
    try:
        return f"{float(cell.replace(',', '.').replace('−', '-')) + 0.0:.12g}"
    except ValueError:
        return cell.strip()


def same_surveys(connection: Connection, job: Job) -> tuple[Record, ...]:
    """The certificates with these readings, in any status, newest first."""
    marked = select(marks.c.sequence).where(marks.c.topic == READINGS, marks.c.value.in_(survey_hashes(job)))
    sequences = connection.scalars(marked.distinct().order_by(marks.c.sequence.desc()).limit(_MOST_RECORDS))
    query = RECORDS.where(certificates.c.sequence.in_(sequences.all()))
    return fetch(connection, query.order_by(certificates.c.sequence.desc()))
