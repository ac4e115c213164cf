"""Every release must open the archive that the first one wrote, and carry on in it."""

import lzma
import sqlite3
from contextlib import closing
from datetime import date
from pathlib import Path

import pytest
from sqlalchemy import create_engine

from certgen import kinds
from certgen.archive.issuing import transactions
from certgen.archive.issuing.refusals import examine
from certgen.archive.queries import certificates, items
from certgen.archive.store.addresses import resolve
from certgen.archive.store.database import open_archive
from certgen.archive.store.migrations import upgrade
from certgen.archive.transfer.backup import backup
from certgen.archive.transfer.exporting import export_files
from certgen.archive.verifying.verification import verify_archive
from certgen.errors import InputError

FOLDER = Path(__file__).parent / "first-format"


@pytest.fixture
def first_format(tmp_path):
    path = tmp_path / "first.db"
    path.write_bytes(lzma.decompress((FOLDER / "archive.db.xz").read_bytes()))
    with open_archive(path, create=False) as archive:
        yield archive


def test_it_reads_as_it_was_written(first_format):
    assert verify_archive(first_format).problems == []
    records = certificates.trace(first_format, "EL-7")
    assert [(each.number, each.status, each.decision) for each in records] == [
        ("F-1", "superseded", "pass"),
        ("F-2", "valid", "pass"),
        ("F-3", "withdrawn", "fail"),
        ("F-4", "valid", "pass"),
    ]
    assert records[3].accepted == {"overdue": "Found in tolerance afterwards"}
    assert items.due(first_format, date.max) == records[3:]
    files = export_files(first_format, records[1])
    assert files["originals/readings.csv"] == (FOLDER / "readings.csv").read_bytes()
    assert kinds.load_bundle(files).settings.customer.name == "Example Tööling"


def test_its_readings_are_known_again_in_a_file_that_was_saved_anew(first_format, evaluated):
    evaluation = evaluated(item={"serial": "SP-9"}, readings=lambda content: content.replace(b",", b";"))
    named = [each.message for each in examine(first_format, evaluation).slips if each.code == "duplicate"]
    assert named and "F-4" in named[0]


def test_it_carries_on_in_place_and_in_either_database(first_format, location, evaluated, cheap_pdf):
    head = backup(first_format, location)
    evaluation = evaluated(
        lab={"number_pattern": "F-{counter}"}, item={"serial": "SP-9"}, customer={"name": "Example Tööling"}
    )
    with open_archive(location) as copy:
        for archive in (first_format, copy):
            replacement = transactions.amend(archive, "F-4", evaluation, reason="Serial", renderer=cheap_pdf)
            assert replacement.record.number == "F-5"
            assert verify_archive(archive, quick=True, known_head=head.sha256).ok


def test_a_server_is_migrated_by_its_owner_and_the_benches_keep_their_rights(
    postgresql, evaluated, cheap_pdf, tmp_path
):
    server, path = postgresql(), tmp_path / "first.db"
    path.write_bytes(lzma.decompress((FOLDER / "archive.db.xz").read_bytes()))
    engine = create_engine(resolve(server)[0])
    with engine.begin() as connection, closing(sqlite3.connect(path)) as source:
        upgrade(connection, "0001")
        for table in ("events", "files", "certificates", "equipment", "latest"):
            for row in source.execute(f"SELECT * FROM {table}"):
                connection.exec_driver_sql(
                    f"INSERT INTO {table} VALUES ({', '.join(['%s'] * len(row))})", row
                )
        connection.exec_driver_sql(
            'CREATE ROLE "Old bench" LOGIN;'
            'GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA public TO "Old bench";'
            'GRANT DELETE ON latest TO "Old bench"'
        )
        (head,) = source.execute("SELECT sha256 FROM events ORDER BY sequence DESC").fetchone()
    engine.dispose()
    bench = server.replace("lab@", "Old%20bench@")
    with pytest.raises(InputError, match="as the role that created it"):
        open_archive(bench)
    open_archive(server).close()
    with open_archive(bench) as archive:
        issued = transactions.issue(archive, evaluated(item={"serial": "SP-9"}), renderer=cheap_pdf)
        assert "duplicate" in [notice.code for notice in issued.warnings]
        assert certificates.find_record(archive, "F-3").status == "withdrawn"
        assert "F-4" in [each.number for each in items.due(archive, date.max)]
        assert verify_archive(archive, quick=True, known_head=head).problems == []
