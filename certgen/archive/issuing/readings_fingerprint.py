"""How a survey is known again, whatever else its job says."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import tomli_w
from sqlalchemy import Connection, select

from certgen.archive.queries.certificates import RECORDS, fetch
from certgen.archive.store.chain import READINGS, fingerprint, read_file, sha256, to_json
from certgen.archive.store.records import Record
from certgen.archive.store.schema import certificates, marks
from certgen.errors import InputError
from certgen.job.cell_report import Use
from certgen.job.files import pack
from certgen.job.loaded_job import Job
from certgen.job.sections import JobSettings
from certgen.kinds import load_bundle

_KEY = "measurement.readings"
_MOST_RECORDS = 200
# No hash finds readings that are nearly the same, so the latest jobs of the item and its kind are read.
_MOST_OF_ITEM, _MOST_OF_KIND = 2, 5
# Reading those is bounded by their numbers in all, as a scan's points take seconds.
_MOST_NUMBERS = 50_000
_FEWEST_VALUES = 12
# Numbers by their job's fingerprint: the workbench asks again for every preview.
_known: dict[str, Counter[str]] = {}


class Overlap(NamedTuple):
    """``is_telling`` is false where the readings are so coarse that two real surveys could agree as well."""

    record: Record
    share: float
    is_telling: bool


def has_readings(job: Job) -> bool:
    """Whether a table holds them. A job without one may give a drawing's points, which many items share."""
    return _KEY in job.files.resolved


def survey_hashes(job: Job) -> list[str]:
    """Two jobs that share any of these hold the same readings."""
    if not has_readings(job):
        own = {key: value for key, value in job.document.items() if key not in JobSettings.model_fields}
        return [sha256(tomli_w.dumps(dict(sorted(own.items()))).encode())]
    contents = [job.files.single[_KEY].content] if _KEY in job.files.single else []
    contents += [pack(job.files.folders[_KEY])] if _KEY in job.files.folders else []
    # The numbers alone are still the same after the file was saved again, retitled or laid out anew.
    if numbers := sorted(_numbers(job).elements()):
        contents.append(to_json(numbers).encode())
    return [sha256(content) for content in contents]


def _numbers(job: Job) -> Counter[str]:
    return Counter(
        _plainly(sheet.cells.get(position, ""))
        for sheet in job.cell_report.sheets
        for position, mark in sheet.marks.items()
        if sheet.key == _KEY and mark.use is Use.USED
    )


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


def shared_readings(
    connection: Connection, job: Job, of_item: Iterable[Record], original: Record | None
) -> list[Overlap]:
    """The certificates that this job was most likely copied from, each with the share of readings in common.

    This also finds a record of the first format, whose hash is only that of a file's bytes.
    """
    if not (numbers := _numbers(job)):
        return []
    recent = RECORDS.where(certificates.c.kind == job.kind).order_by(certificates.c.sequence.desc())
    likely = (
        original,
        *list(of_item)[: -_MOST_OF_ITEM - 1 : -1],
        *fetch(connection, recent.limit(_MOST_OF_KIND)),
    )
    records = list({each.number: each for each in likely if each}.values())
    return [
        _overlap(each, numbers, _stored_numbers(connection, each))
        for each in records[: 1 + _MOST_NUMBERS // numbers.total()]
    ]


def _overlap(record: Record, one: Counter[str], other: Counter[str]) -> Overlap:
    """Two samples of n readings from the same k values differ in about √(k n/π) of them."""
    common, total = one & other, max(one.total(), other.total())
    by_chance = math.sqrt(len(common) * total / math.pi)
    is_telling = len(common) >= _FEWEST_VALUES and total - common.total() < by_chance / 3
    return Overlap(record, common.total() / total, is_telling)


def _stored_numbers(connection: Connection, record: Record) -> Counter[str]:
    key = fingerprint(record.inputs)
    if (numbers := _known.get(key)) is None:
        try:
            files = {name: read_file(connection, digest, name) for name, digest in record.inputs.items()}
            numbers = _numbers(load_bundle(files))
        except InputError:
            # `verify` reports a record that is damaged, or that this release cannot read.
            numbers = Counter()
        if len(_known) >= _MOST_RECORDS:
            _known.clear()
        _known[key] = numbers
    return numbers
