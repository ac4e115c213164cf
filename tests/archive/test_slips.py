"""A tired person's slips are noticed, and what is no slip goes through."""

import dataclasses
import json
import re
from datetime import date, timedelta

import pytest

from certgen.archive.issuing import transactions
from certgen.archive.issuing.refusals import examine
from certgen.archive.queries import certificates, items
from certgen.archive.queries.near_spellings import is_near, near_search
from certgen.archive.store.addresses import resolve
from certgen.archive.verifying.verification import verify_archive
from certgen.errors import InputError
from certgen.lab.jobs import suggestions
from certgen.wording.notices import Notice

TODAY = date.today()
YEAR = TODAY.year
sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


def survey(count):
    """Each has another zero, as real surveys do."""
    return lambda content: re.sub(
        rb"-?\d+\.\d+", lambda cell: b"%.2f" % (float(cell[0]) + count / 100), content
    )


def plate(serial, count, days_ago=1, **changes):
    """Changes for a job whose readings are the survey `count`."""
    calibration = {"date": TODAY - timedelta(days=days_ago)}
    basis = {"item": {"serial": serial}, "calibration": calibration, "equipment": {"due": date(2999, 1, 1)}}
    return basis | {"readings": survey(count)} | changes


OTHER_CUSTOMER = {"customer": {"name": "Other Dies"}}


@sqlite_only
@pytest.mark.parametrize(
    ("job", "named"),
    [
        (plate("SP-2", 2, customer={"address": "Corrected"}), "0003"),
        (plate("SP-1", 3, 300, customer={"address": "Corrected"}), "0001"),
        (plate("SP-1", 9, 300), "0001"),
        (plate("SP-9", 9), "SP-9"),
        (plate("SP-9", 1, **OTHER_CUSTOMER), "Other Dies"),
        (plate("SP-1", 9, 5, **OTHER_CUSTOMER), "Other Dies"),
    ],
    ids=["neighbour", "last year's", "last year's, retyped", "never issued", "copied", "same serial"],
)
def test_a_mistaken_amendment_needs_a_reason(archive, bench, evaluated, cheap_pdf, job, named):
    bench.issue(**plate("SP-1", 3, 300))
    original = bench.issue(**plate("SP-1", 1))
    bench.issue(**plate("SP-2", 2))
    with pytest.raises(InputError, match=f"(?s)amendment: .*{named}.*--accept amendment="):
        bench.amend(original, **job)
    assert certificates.find_record(archive, original.number) == original
    accept = {"amendment": "Meant"}
    issued = transactions.amend(
        archive, original.number, evaluated(**job), reason="A", accept=accept, renderer=cheap_pdf
    )
    assert issued.record.accepted == accept


@sqlite_only
def test_corrections_go_through(archive, bench, evaluated):
    bench.issue(**plate("SP-1", 3, 300))
    original = bench.issue(**plate("SP-1", 1))
    bench.issue(**plate("SP-2", 2))
    strict = {"lab": {"strict": True}, "conformity": {"specification": "Drawing 1"}}
    for job in (
        plate("SP-7", 1),
        plate("SP-2", 1),
        plate("SP 1", 9),
        plate("SP-1", 1, customer={"address": "Corrected"}),
        plate("SP-1", 1, **OTHER_CUSTOMER),
        plate("SP-1", 1, 20),
        plate("SP-1", 9, 0),
    ):
        assert examine(archive, evaluated(**job | strict), original.number).slips == ()


def test_a_mistaken_amendment_is_undone_on_record(archive, bench, evaluated, cheap_pdf):
    first, second = bench.issue(**plate("SP-1", 1)), bench.issue(**plate("SP-2", 2))
    corrected = plate("SP-2", 2, customer={"address": "Corrected"})
    accept = {"amendment": "Sure"}
    wrong = transactions.amend(
        archive, first.number, evaluated(**corrected), reason="Address", accept=accept, renderer=cheap_pdf
    ).record
    again = transactions.reinstate(archive, first.number, reason="Wrong number", by="Lab manager")
    assert (again.status, again.reinstated.reason, again.sha256) == ("valid", "Wrong number", first.sha256)
    assert certificates.find_record(archive, wrong.number).status == "withdrawn"
    assert bench.issue(**plate("SP-1", 1)) == again
    with pytest.raises(InputError, match="that was undone"):
        transactions.reinstate(archive, wrong.number, reason="No")
    right = bench.amend(second, **corrected)
    valid = certificates.list_records(archive, certificates.Filters(status="valid")).records
    assert valid == (right, again) == items.due(archive, date.max)[::-1]
    assert bench.amend(again, **plate("SP-1", 4)).replaces == first.number
    assert verify_archive(archive, quick=True).problems == []


def test_a_withdrawal_can_be_undone_and_made_again(archive, bench):
    record = bench.issue()
    with pytest.raises(InputError, match="nothing to undo"):
        transactions.reinstate(archive, record.number, reason="Why not")
    for _ in range(2):
        assert bench.withdraw(record).status == "withdrawn"
        assert items.due(archive, date.max) == ()
        assert transactions.reinstate(archive, record.number, reason="A slip") in items.due(archive, date.max)
    bench.amend(bench.amend(record))
    with pytest.raises(InputError, match=f"Withdraw {YEAR}-0003 first"):
        transactions.reinstate(archive, record.number, reason="A slip")
    assert verify_archive(archive, quick=True).problems == []


def saved_again(content):
    """The first survey, as a spreadsheet with a decimal comma writes it."""
    return survey(1)(content).replace(b",", b";").replace(b".", b",").replace(b"\n", b"\r\n")


def retyped(how_many):
    """The first survey, with its first readings a little different."""
    return lambda content: re.sub(rb"\.\d+", rb"\g<0>5", survey(1)(content), count=how_many)


def numbered(number):
    return plate("SP-2", 2, certificate={"number": number})


@sqlite_only
def test_each_slip_warns_naming_the_other_record_and_strict_refuses_it(archive, bench, evaluated):
    first = bench.issue(**plate("SP-1", 1))
    for code, job in [
        ("duplicate", plate("SP-2", 1)),
        ("duplicate", plate("SP-1", 1, customer={"address": "Another"})),
        ("duplicate", plate("SP-2", 1, readings=saved_again)),
        ("duplicate", plate("SP-1", 1, readings=retyped(1))),
        ("duplicate", plate("SP-1", 1, readings=retyped(8))),
        ("duplicate", plate("SP-2", 1, 9, readings=retyped(1))),
        ("date", plate("SP-1", 2, 600)),
        ("date", plate("SP-1", 2, 3660)),
        ("date", plate("SP-1", 2, 368)),
        *(
            ("number", numbered(number))
            for number in (
                *(f"{YEAR}-{counter}" for counter in ("0020", "002", "00002", "OOO2", "1")),
                *(f"{year}-0002" for year in (YEAR + 1, YEAR + 180, YEAR % 100, YEAR // 10, f"2{YEAR}")),
                f"{YEAR}/0002",
                f"{YEAR}0002",
            )
        ),
    ]:
        lenient = examine(archive, evaluated(**job))
        assert ([each.code for each in lenient.warnings], lenient.obstacles) == ([code], ()), job
        assert first.number in lenient.warnings[0].message
        strict = examine(archive, evaluated(**job, lab={"strict": True}))
        assert code in [each.code for each in strict.obstacles if each.can_accept]
    for job in (plate("SP-1", 2), plate("SP-2", 2, 600), numbered(f"{YEAR}-0002"), numbered("Order 77")):
        assert examine(archive, evaluated(**job)).slips == ()
    bench.issue(**plate("SP-3", 3, certificate={"number": "K-17"}))
    assert examine(archive, evaluated(**numbered("K-18"))).slips == ()
    assert "K-17" in examine(archive, evaluated(**numbered("K-81"))).slips[0].message
    bench.withdraw(first)
    assert examine(archive, evaluated(**plate("SP-2", 1))).slips == ()


@sqlite_only
def test_coarse_readings_that_agree_by_chance_are_no_copy(archive, bench, evaluated):
    def coarse(ones):
        return lambda content: re.sub(rb"-?\d+\.\d+", b"0", content).replace(b"0", b"1", ones)

    bench.issue(**plate("SP-1", 1, readings=coarse(1)))
    assert examine(archive, evaluated(**plate("SP-2", 1, readings=coarse(2)))).slips == ()


def test_a_future_date_is_in_doubt_and_hides_no_reminder(archive, bench):
    real, postdated = bench.issue(**plate("SP-1", 1, 350)), bench.issue(**plate("SP-1", 2, -4000))
    assert items.due(archive) == items.due(archive, date.max) == (real,)
    assert "future" in postdated.doubts
    assert certificates.postdated(archive) == (postdated,)


@sqlite_only
def test_strict_refuses_a_doubt_and_nothing_issues_simulated_readings(archive, evaluated, cheap_pdf):
    def issue(code, strict, **accept):
        job = plate(
            f"{code} {strict}", 1 + strict, lab={"strict": strict}, conformity={"specification": "Drawing 1"}
        )
        evaluation = dataclasses.replace(evaluated(**job), warnings=(Notice(code, "Found."),))
        return transactions.issue(archive, evaluation, accept=accept, renderer=cheap_pdf).record

    assert issue("spike", False).doubts == ("spike",)
    with pytest.raises(InputError, match="--accept spike="):
        issue("spike", True)
    assert b"A real burr" in certificates.stored_pdf(archive, issue("spike", True, spike="A real burr"))
    for accept in ({}, {"simulated": "Please"}):
        with pytest.raises(InputError, match="simulated"):
            issue("simulated", False, **accept)


@pytest.mark.parametrize(
    "address",
    [
        "postgresql:/lab@db1/certs",
        "postgresql:lab:hunter2@db1/certs",
        "postgres//lab@db1/certs",
        "postgresql;//db1/certs",
        "postgresql:\\\\db1\\certs",
        "postgresq:/db1/certs",
        "postgressql://db1/certs",
        "host=db1 dbname=certs password=hunter2",
        "'dbname = certs'",
        "service=lab",
        "lab:hunter2@db1/certs",
        "db1:5432/certs",
        "lab@db1:5432",
        "sqlite:archive.db",
    ],
)
def test_an_address_is_never_taken_for_a_file(address):
    with pytest.raises(InputError, match="postgresql://USER@HOST/DATABASE") as refusal:
        resolve(address)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    "name",
    ["postgres.db", "lab@2026.db", "C:\\Lab data\\a.db", "at 10:30.db", "./host=db1", "a=b.db", "50%?#.db"],
)
def test_a_file_is_still_a_file(name):
    assert resolve(name)[0].get_backend_name() == "sqlite"


def test_creating_an_archive_is_said_once(run, write_job, location, no_pages):
    job = write_job("job")
    assert "Created a new archive" in run("issue", job, "--archive", location).err
    again = run("issue", job, "--archive", location).err
    assert "Created" not in again and "-o DIR --archive" in again


@pytest.mark.parametrize(
    "other", ["EL 9", "el9", "EL‑09", "EL_9.", "E1-9", "S/N EL-9", "EL-9 / EL-10", "ЕL-9"]
)
def test_near_spellings(other):
    assert is_near("EL-9", other) and is_near(other, "EL-9")


@pytest.mark.parametrize("other", ["EL-8", "EL-90", "EL-19", "EL", "9", "AC-9", "-"])
def test_other_serials(other):
    assert not is_near("EL-9", other)


def test_lists_show_near_spellings_and_json_stays_exact(archive, location, bench, run):
    exact = bench.issue("SP-1", equipment={"serial": "EL-9"})
    near = bench.issue("SP 01", equipment={"serial": "EL 9"}, customer={"name": "Müller Werkzeuge"})
    far = bench.issue("SP-2", equipment={"serial": "EL-8"})
    for command in (
        ("trace", "EL-9"),
        ("history", "SP-1"),
        ("list", "--search", "SP-1"),
        ("list", "--serial", "SP-1"),
    ):
        shown = run(*command, "--archive", location).out
        assert shown.index(exact.number) < shown.index("Near spellings") < shown.index(near.number)
        as_json = run(*command, "--archive", location, "--json")
        assert [each["number"] for each in json.loads(as_json.out)] == [exact.number]
        assert near.number in as_json.err and far.number not in shown + as_json.err
    for typed in ("Mueller", "muller", "Werkzuege"):
        assert near_search(archive, certificates.Filters(typed)) == (near,)

    def offered(entries):
        return sorted(each["value"] for each in entries)

    assert offered(suggestions.customers(archive, "")) == [far.customer, near.customer]
    assert offered(suggestions.customers(archive, "mül")) == [near.customer]
    assert offered(suggestions.items(archive, "example tooling", "")) == ["SP-1", "SP-2"]
    assert offered(suggestions.items(archive, "Example Tooling", "sp-1")) == ["SP-1"]
