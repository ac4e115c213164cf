"""Every release must open the archive that the first one wrote, and carry on in it."""

import lzma
from datetime import date
from pathlib import Path

import pytest

from certgen import kinds
from certgen.archive import issuing, queries
from certgen.archive.backup import backup
from certgen.archive.database import open_archive
from certgen.archive.exporting import export_files
from certgen.archive.verification import verify_archive

FOLDER = Path(__file__).parent / "first-format"


@pytest.fixture
def first_format(tmp_path):
    path = tmp_path / "first.db"
    path.write_bytes(lzma.decompress((FOLDER / "archive.db.xz").read_bytes()))
    with open_archive(path, create=False) as archive:
        yield archive


def test_it_reads_as_it_was_written(first_format):
    assert verify_archive(first_format).problems == []
    records = queries.trace(first_format, "EL-7")
    assert [(each.number, each.status, each.decision) for each in records] == [
        ("F-1", "superseded", "pass"),
        ("F-2", "valid", "pass"),
        ("F-3", "withdrawn", "fail"),
        ("F-4", "valid", "pass"),
    ]
    assert records[3].accepted == {"overdue": "Found in tolerance afterwards"}
    assert queries.due(first_format, date.max) == records[3:]
    files = export_files(first_format, records[1])
    assert files["originals/readings.csv"] == (FOLDER / "readings.csv").read_bytes()
    assert kinds.load_bundle(files).settings.customer.name == "Example Tööling"


def test_it_carries_on_in_place_and_in_either_database(first_format, location, evaluated, cheap_pdf):
    head = backup(first_format, location)
    evaluation = evaluated(
        lab={"number_pattern": "F-{counter}"}, item={"serial": "SP-9"}, customer={"name": "Example Tööling"}
    )
    with open_archive(location) as copy:
        for archive in (first_format, copy):
            replacement = issuing.amend(archive, "F-4", evaluation, reason="Serial", renderer=cheap_pdf)
            assert replacement.record.number == "F-5"
            assert verify_archive(archive, quick=True, known_head=head.sha256).ok
