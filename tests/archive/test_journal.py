"""Events that are no certificates, and issuing beside other people's work."""

import re
from contextlib import nullcontext

import pytest

from certgen.archive.issuing import transactions
from certgen.archive.queries import certificates
from certgen.archive.store import database, journal
from certgen.archive.store.database import DamagedArchive, open_archive
from certgen.archive.store.records import describe_approval
from certgen.archive.transfer.backup import backup
from certgen.archive.verifying.verification import verify_archive
from certgen.errors import InputError


def submit(archive):
    with archive.writing() as connection:
        files = {"job.toml": b"seed = 2"}
        return journal.record(connection, "submit", "job:1", by="Technician 2", details={"a": 1}, files=files)


def test_an_event_is_read_back_copied_and_as_safe_as_a_certificate(archive, bench, tamper, tmp_path):
    bench.issue()
    note = submit(archive)
    backup(archive, tmp_path / "copy.db")
    with open_archive(tmp_path / "copy.db") as copy, copy.reading() as connection:
        assert journal.notes(connection) == journal.notes(connection, "job:1", ["submit"]) == (note,)
        assert journal.notes(connection, "job:2") == journal.notes(connection, after=note.sequence) == ()
        assert journal.read_files(connection, note) == {"job.toml": b"seed = 2"}
    assert verify_archive(archive).problems == []
    tamper("UPDATE files SET content = :new WHERE sha256 = :old", new=b"seed = 3", old=note.files["job.toml"])
    (problem,) = verify_archive(archive, quick=True).problems
    assert re.search(r"Event 2 \(submit, job:1\).* job.toml .*changed", problem)
    tamper("UPDATE events SET entry = replace(entry, 'Technician 2', 'Technician 3') WHERE sequence = 2")
    with pytest.raises(DamagedArchive), archive.reading() as connection:
        journal.notes(connection)


def test_the_record_names_who_was_signed_in_or_that_nobody_was(archive, bench, evaluated, cheap_pdf):
    def withdrawn_approval(connection, record):
        journal.record(connection, "approve", "job:1", by="Lab manager")
        raise InputError("The job has changed.")

    people = {"measured_by": "Technician 2", "authorised_by": "Lab manager", "renderer": cheap_pdf}
    evaluation = evaluated(lab={"signatory": None})
    with pytest.raises(InputError, match="has changed"):
        transactions.issue(archive, evaluation, on_stored=withdrawn_approval, **people)
    assert verify_archive(archive, quick=True).head.events == 0
    record = transactions.issue(archive, evaluation, **people).record
    assert (record.measured_by, record.authorised_by) == ("Technician 2", "Lab manager")
    assert b"authorised_by='Lab manager'" in certificates.stored_pdf(archive, record)
    assert "No signed-in person approved" in describe_approval(bench.issue("SP-2"))


def test_rendering_holds_no_lock_and_a_number_taken_meanwhile_is_not_used_twice(
    location, evaluated, cheap_pdf, monkeypatch
):
    monkeypatch.setattr(database, "PATIENCE", 0.2)
    rendered = []
    with open_archive(location) as archive, open_archive(location) as other:
        # As on a system without file locks.
        monkeypatch.setattr(other, "numbering", nullcontext)

        def slow(evaluation, issuance):
            submit(other)
            transactions.issue(other, evaluated(item={"serial": "SP-2"}), renderer=cheap_pdf)
            rendered.append(issuance.number[-4:])
            return cheap_pdf(evaluation, issuance)

        record = transactions.issue(archive, evaluated(), renderer=slow).record
        assert rendered == ["0001", "0002"]
        assert record.number.encode() in certificates.stored_pdf(archive, record)
        assert verify_archive(archive, quick=True).problems == []
