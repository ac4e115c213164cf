import hashlib
import json
import re
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from certgen import kinds
from certgen.archive.issuing import transactions
from certgen.archive.issuing.numbering import Series, series_of
from certgen.archive.issuing.refusals import clear
from certgen.archive.queries import certificates
from certgen.archive.store.database import open_archive
from certgen.archive.verifying.verification import verify_archive, verify_number
from certgen.errors import InputError
from certgen.version import VERSION, build

YEAR = date.today().year


def test_a_certificate_is_stored_whole_and_only_once(archive, evaluated, job_files, cheap_pdf):
    evaluation = evaluated()
    first = transactions.issue(archive, evaluation, by="Technician 2", renderer=cheap_pdf)
    record = first.record
    assert first.is_new
    assert (record.number, record.status, record.by) == (f"{YEAR}-0001", "valid", "Technician 2")
    assert (record.calibrated, record.due, record.seed) == (date(2025, 3, 3), date(2026, 3, 3), 1)
    assert {"numpy", "python"} <= record.software.keys()
    assert (record.software["certgen"], record.software.get("certgen_build")) == (VERSION, build())
    assert hashlib.sha256(certificates.stored_pdf(archive, record)).hexdigest() == record.sha256
    assert certificates.stored_originals(archive, record) == job_files()
    assert certificates.stored_results(archive, record) == json.loads(json.dumps(evaluation.to_dict()))

    (sheet,) = json.loads(certificates.stored_accounts(archive, record)["reading.json"])["sheets"]
    assert sheet["file"] == "readings.csv" and "used" in {block["use"] for block in sheet["blocks"]}

    assert transactions.issue(archive, evaluation, renderer=cheap_pdf) == transactions.Issued(
        record, is_new=False
    )
    assert verify_archive(archive).head.events == 1


def test_the_chain_can_be_checked_with_sha256_alone(archive, bench):
    bench.withdraw(bench.amend(bench.issue(), customer={"name": "Müller 精密"}))
    with archive.reading() as connection:
        rows = connection.exec_driver_sql("SELECT entry, sha256 FROM events ORDER BY sequence").all()
    digests = [hashlib.sha256(entry.encode("ascii")).hexdigest() for entry, _ in rows]
    entries = [json.loads(entry) for entry, _ in rows]
    assert digests == [digest for _, digest in rows]
    assert [entry["previous"] for entry in entries] == ["0" * 64, *digests[:-1]]
    assert [entry["action"] for entry in entries] == ["issue", "amend", "withdraw"]


def test_refusals_and_failures_leave_no_gap(archive, bench, evaluated):
    def broken(evaluation, issuance):
        raise InputError("The logo is damaged.")

    with pytest.raises(InputError, match="customer.address"):
        bench.issue(customer={"address": None})
    with pytest.raises(InputError, match="logo"):
        transactions.issue(archive, evaluated(), renderer=broken)
    failed = bench.issue(conformity={"tolerance": "1 µm"})
    assert (failed.number, failed.decision) == (f"{YEAR}-0001", "fail")


def test_each_series_counts_alone_and_passes_over_numbers_given_by_hand(bench):
    pattern = {"number_pattern": "K/{counter:03}"}
    numbers = [
        bench.issue("SP-1", lab=pattern, certificate={"number": "K/141"}).number,
        bench.issue("SP-2", lab=pattern, certificate={"number": "K/143"}).number,
        bench.issue("SP-1").number,
        bench.issue("SP-3", lab=pattern).number,
        bench.issue("SP-4", lab=pattern).number,
    ]
    assert numbers == ["K/141", "K/143", f"{YEAR}-0001", "K/142", "K/144"]
    with pytest.raises(InputError, match="K/141 has been issued already"):
        bench.issue("SP-5", certificate={"number": "K/141"})


def test_a_pattern_takes_the_day_of_issue(evaluated):
    job = evaluated(lab={"number_pattern": "C{year}{month}-{counter}"}).job
    assert series_of(job, date(2031, 4, 5)).number(12) == "C203104-12"


@pytest.mark.parametrize("pattern", ["{year}", "{counter}{counter}", "{year.real}{counter}", "A\nB{counter}"])
def test_a_bad_pattern_is_refused(evaluated, pattern):
    with pytest.raises(InputError, match="lab.number_pattern"):
        series_of(evaluated(lab={"number_pattern": pattern}).job, date.today())


@given(st.text("A-01", max_size=4), st.text("A-01", max_size=4), st.integers(1, 9), st.integers(1, 10**8))
def test_a_number_gives_back_its_counter(prefix, suffix, digits, counter):
    series = Series(prefix, suffix, digits)
    assert series.counter(series.number(counter)) == counter


def test_an_instrument_is_overdue_from_the_day_after_it_is_due(archive, bench):
    assert bench.issue(equipment={"due": date(2025, 3, 3)}, accept={"overdue": "Not needed"}).accepted == {}
    late = {"due": date(2025, 3, 2)}
    with pytest.raises(InputError, match="(?s)EL-7 was overdue.*--accept overdue="):
        bench.issue(equipment=late, accept={"closure": "Another matter"})
    record = bench.issue(equipment=late, accept={"overdue": "Found in tolerance afterwards"})
    assert record.accepted == {"overdue": "Found in tolerance afterwards"}
    assert b"Found in tolerance afterwards" in certificates.stored_pdf(archive, record)


@pytest.mark.parametrize("repeatability", ["1 µrad", "100 µrad"], ids=["chi-square", "Moody's limit"])
def test_either_closure_warning_blocks(evaluated, repeatability):
    blunder = "28.4" if repeatability == "1 µrad" else "74.4"
    evaluation = evaluated(
        readings=lambda content: content.replace(b"14.4,10.8", f"{blunder},10.8".encode(), 1),
        measurement={"repeatability": repeatability},
    )
    with pytest.raises(InputError, match="--accept closure="):
        clear(evaluation, {})
    assert clear(evaluation, {"closure": " Agreed with\nthe customer"}) == {
        "closure": "Agreed with the customer"
    }


@pytest.mark.parametrize(
    ("accept", "message"),
    [
        ({"incomplete": "In a hurry"}, "cannot be accepted"),
        ({"overdue": " "}, "is empty"),
        ({"overdue": "\x1b[2J"}, "control character"),
        ({"overdue": "x" * 2001}, "limit of 2000"),
    ],
)
def test_an_override_needs_a_known_code_and_a_reason(evaluated, accept, message):
    with pytest.raises(InputError, match=message):
        clear(evaluated(), accept)


def test_a_certificate_is_not_backdated(evaluated):
    with pytest.raises(InputError, match="not today"):
        clear(evaluated(certificate={"issued": date(2025, 3, 4)}), {})


def test_a_job_that_names_a_key_is_never_issued_unsigned(bench):
    with pytest.raises(InputError, match="signing key"):
        bench.issue(lab={"signing_key": "lab.p12"})


def test_an_amendment_names_the_original_and_what_changed(archive, bench):
    original = bench.issue()
    changes = {
        "customer": {"name": "Example Dies"},
        "readings": lambda content: content.replace(b"18.0", b"19.0"),
    }
    replacement = bench.amend(original, **changes)
    assert (replacement.number, replacement.replaces) == (f"{YEAR}-0002", original.number)
    assert replacement.changes[0].startswith("Flatness")
    _, file, name = replacement.changes
    assert "readings.csv changed" in file
    assert re.search("customer.name .*Example Tooling.*Example Dies", name)
    assert original.number.encode() in certificates.stored_pdf(archive, replacement)
    ended = certificates.find_record(archive, original.number)
    assert (ended.status, ended.ending.replaced_by, ended.sha256) == (
        "superseded",
        replacement.number,
        original.sha256,
    )

    assert bench.amend(original, **changes) == replacement
    assert bench.issue() == ended
    with pytest.raises(InputError, match=f"Amend or withdraw {replacement.number}"):
        bench.amend(original, customer={"name": "A third"})


def test_a_replacement_with_the_same_inputs_takes_the_originals_place(bench):
    replacement = bench.amend(bench.issue())
    (change,) = replacement.changes
    assert change.startswith("No input")
    assert bench.issue() == replacement


def test_one_job_never_has_two_valid_certificates(bench):
    first, second = bench.issue("SP-1"), bench.issue("SP-2")
    with pytest.raises(InputError, match=f"issued already, as {second.number}"):
        bench.amend(first, item={"serial": "SP-2"})


def test_a_withdrawal_is_recorded_once(bench):
    record = bench.withdraw(bench.issue())
    assert (record.status, record.ending.reason, record.ending.by) == (
        "withdrawn",
        "Wrong item",
        "Lab manager",
    )
    for action in (bench.withdraw, bench.amend):
        with pytest.raises(InputError, match="was withdrawn"):
            action(record)


@pytest.mark.parametrize("example", ["straightness", "cmm-deviation", "ball-bar"])
def test_every_kind_is_issued_and_evaluated_again(examples, example, cheap_pdf, tmp_path):
    evaluation = kinds.evaluate(kinds.load_job(examples / example / "job.toml"))
    with open_archive(tmp_path / "archive.db") as archive:
        record = transactions.issue(archive, evaluation, renderer=cheap_pdf).record
        report = verify_number(archive, record.number)
        assert (
            certificates.stored_originals(archive, record)["lab.toml"] == (examples / "lab.toml").read_bytes()
        )
    assert (record.kind, report.problems) == (example, [])
    assert any("stored results" in each for each in report.passed)
