import copy
import hashlib

import pytest
from sqlalchemy.exc import DBAPIError

from certgen.archive.issuing import transactions
from certgen.archive.queries import certificates
from certgen.archive.store import journal
from certgen.archive.store.chain import START, new_event, to_json
from certgen.archive.store.database import DamagedArchive, open_archive
from certgen.archive.store.schema import UNCHANGEABLE, register, register_keys
from certgen.archive.transfer.arrivals import Branch
from certgen.archive.transfer.backup import backup
from certgen.archive.verifying import verification
from certgen.archive.verifying.reproduction import compare
from certgen.archive.verifying.verification import verify_archive, verify_number, verify_pdf
from certgen.errors import InputError


@pytest.fixture
def records(bench):
    """Four events: two issues, an amendment of the first and a withdrawal of the second."""
    first, second = bench.issue("SP-1"), bench.issue("SP-2")
    replacement = bench.amend(first)
    bench.withdraw(second)
    return first, second, replacement


@pytest.fixture
def every_table(archive, records):
    """A fifth event, from a laptop, leaves no table empty."""
    entry = new_event("field-set-up", "VAN", "Technician", None) | {"sequence": 1, "previous": START}
    with archive.writing() as connection:
        Branch(connection, "VAN", 1).take(to_json(entry), {})


def test_the_database_refuses_every_change(archive, every_table):
    for table in UNCHANGEABLE:
        name, column = table.name, table.columns[0].name
        wholesale = (
            f"REPLACE INTO {name} SELECT * FROM {name}" if archive.is_sqlite else f"TRUNCATE {name} CASCADE"
        )
        for statement in (f"UPDATE {name} SET {column} = {column}", f"DELETE FROM {name}", wholesale):
            with pytest.raises(DBAPIError, match="nothing issued"), archive.engine.begin() as connection:
                connection.exec_driver_sql(statement)
    report = verify_archive(archive)
    assert (report.ok, report.differences, report.head.events) == (True, [], 5)


def test_a_change_in_any_column_is_found(archive, every_table, tamper):
    checked = 0
    for table in (*UNCHANGEABLE, register, register_keys):
        for column in table.columns:
            if column.type.python_type is bytes:
                continue
            name = column.name
            change, undo = (
                (f"{name} + 100", f"{name} - 100")
                if column.type.python_type is int
                else (f"'x' || {name}", f"substr({name}, 2)")
            )
            tamper(f"UPDATE {table.name} SET {name} = {change}")
            assert not verify_archive(archive, quick=True).ok, column
            tamper(f"UPDATE {table.name} SET {name} = {undo}")
            checked += 1
    assert checked == 43
    assert verify_archive(archive, quick=True).ok


def test_a_changed_byte_in_a_stored_pdf(archive, records, tamper, tmp_path):
    first, second, _ = records
    pdf = certificates.stored_pdf(archive, second)
    tamper("UPDATE files SET content = :pdf WHERE sha256 = :digest", pdf=b"&" + pdf[1:], digest=second.sha256)
    assert verify_archive(archive).problems == [f"Certificate {second.number}: the PDF was changed."]
    assert not verify_number(archive, second.number).ok
    assert verify_number(archive, first.number).ok
    with pytest.raises(DamagedArchive, match="was changed"):
        certificates.stored_pdf(archive, second)
    with pytest.raises(DamagedArchive):
        backup(archive, tmp_path / "backups" / "copy.db")
    assert not list((tmp_path / "backups").iterdir())


def test_a_changed_byte_in_a_customers_pdf(archive, records):
    pdf = certificates.stored_pdf(archive, records[2])
    assert verify_pdf(archive, pdf).record == records[2]
    assert not verify_pdf(archive, pdf[:-1] + b"?").ok
    assert not verify_pdf(None, pdf).ok


def test_a_changed_record_is_never_shown(archive, records, tamper):
    tamper(
        "UPDATE events SET entry = replace(entry, 'Example Tooling', 'Example Toolinh') WHERE sequence = 2"
    )
    assert "Event 2" in verify_archive(archive).problems[0]
    assert not verify_number(archive, records[1].number).ok
    with pytest.raises(DamagedArchive, match=records[1].number):
        certificates.list_records(archive)


def test_a_record_rewritten_with_its_hash_breaks_the_next_link(archive, records, tamper):
    with archive.reading() as connection:
        entry = connection.exec_driver_sql("SELECT entry FROM events WHERE sequence = 2").scalar()
    entry = entry.replace("NMI-2025-118", "NMI-2025-119")
    digest = hashlib.sha256(entry.encode()).hexdigest()
    tamper(
        "UPDATE events SET entry = :entry, sha256 = :digest WHERE sequence = 2", entry=entry, digest=digest
    )
    for report in (verify_archive(archive), verify_number(archive, records[1].number)):
        assert "does not follow" in report.problems[0]


def test_a_hidden_withdrawal_is_found(archive, bench, records, tamper):
    bench.issue("SP-2", calibration={"remarks": "Again"})
    assert "withdrawn" in " ".join(verify_number(archive, records[1].number).notes)
    tamper("DELETE FROM marks WHERE sequence = 4")
    assert not verify_number(archive, records[1].number).ok


def test_a_removed_event_is_found(archive, records, tamper):
    tamper("DELETE FROM events WHERE sequence = 2")
    assert any("Event 2 is missing" in problem for problem in verify_archive(archive).problems)
    assert not verify_number(archive, records[1].number).ok


def test_only_a_noted_head_shows_that_the_end_was_cut_off(archive, bench, tamper):
    older = bench.issue()
    bench.issue(calibration={"remarks": "Again"})
    earlier_head = verify_archive(archive, quick=True).head.sha256
    with archive.writing() as connection:
        journal.record(connection, "submit", older.number, by="Technician 2")
    head = verify_archive(archive, quick=True).head.sha256
    tamper("DELETE FROM events WHERE sequence = 3")
    assert verify_archive(archive, quick=True, known_head=earlier_head).ok
    assert "cut short" in verify_archive(archive, quick=True, known_head=head).problems[0]


def test_a_removed_guard_is_found(archive):
    with archive.writing() as connection:
        connection.exec_driver_sql(
            "DROP TRIGGER files_no_delete" + ("" if archive.is_sqlite else " ON files")
        )
    assert "files_no_delete" in verify_archive(archive).problems[0]


def test_findings_are_counted_past_a_limit(archive, records, tamper, monkeypatch):
    monkeypatch.setattr(verification, "MOST_FINDINGS", 2)
    tamper("UPDATE certificates SET search = ''")
    report = verify_archive(archive, quick=True)
    assert (len(report.problems), report.unlisted) == (2, 1)


def test_other_results_from_a_later_release_are_not_tampering(archive, bench, evaluated, monkeypatch):
    record = bench.issue()
    corrected = evaluated(readings=lambda content: content.replace(b"18.0", b"28.0"))
    monkeypatch.setattr("certgen.archive.verifying.reproduction.evaluate", lambda job: corrected)
    for report in (verify_archive(archive), verify_number(archive, record.number)):
        assert report.ok
        assert "value of flatness was" in report.differences[0]

    def refuse(job):
        raise InputError("Too few readings.")

    monkeypatch.setattr("certgen.archive.verifying.reproduction.evaluate", refuse)
    report = verify_number(archive, record.number)
    assert report.ok
    assert "cannot evaluate" in report.differences[0]


def test_other_random_numbers_agree_within_monte_carlo_tolerance(evaluated):
    stored = evaluated().to_dict()
    assert compare(stored, stored, 1000).is_exact
    for seed in range(2, 12):
        comparison = compare(stored, evaluated(evaluation={"seed": seed}).to_dict(), 1000)
        assert (comparison.is_exact, comparison.differences) == (False, ())


def test_a_small_fault_or_another_decision_is_a_difference(evaluated):
    stored = evaluated().to_dict()
    result = stored["results"][0]
    for change in (
        {"value_um": result["value_um"] + 0.05 * result["standard_uncertainty_um"]},
        {"decision": "fail"},
    ):
        fresh = copy.deepcopy(stored)
        fresh["results"][0].update(change)
        assert len(compare(stored, fresh, 20_000).differences) == 1


@pytest.mark.parametrize("location", ["postgresql"], indirect=True)
def test_a_role_that_owns_nothing_can_issue_and_cannot_remove_a_guard(
    archive, location, evaluated, cheap_pdf
):
    with archive.writing() as connection:
        connection.exec_driver_sql(
            "CREATE ROLE bench LOGIN; GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA public TO bench;"
            "GRANT DELETE ON register, register_keys TO bench"
        )
    with open_archive(location.replace("lab@", "bench@")) as limited:
        transactions.issue(limited, evaluated(), renderer=cheap_pdf)
        with pytest.raises(InputError, match="must be owner"), limited.writing() as connection:
            connection.exec_driver_sql("DROP TRIGGER events_no_delete ON events")
        assert verify_archive(limited, quick=True).ok
