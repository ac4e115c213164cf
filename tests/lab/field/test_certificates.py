from datetime import date

import pytest

from tests.on_the_road import Site, members, survey

YEAR = date.today().year
NOTHING = {"certificates": 0, "jobs": 0, "conflicts": []}


def test_a_certificate_comes_home_byte_for_byte_and_shows_where_it_was_issued(office, van, tmp_path):
    own, theirs = office.issue("P-1"), van.issue("P-2")
    assert (own, theirs) == (f"{YEAR}-0001", f"VAN-{YEAR}-0001")
    assert van.report() == NOTHING | {"certificates": 1}

    (tmp_path / "copy.pdf").write_bytes(van.pdf(theirs))
    assert office.pdf(theirs) == van.pdf(theirs)
    assert office.ask("verify", tmp_path / "copy.pdf")["number"] == theirs
    assert office.ask("verify")["ok"]
    for command in (["list"], ["history", "P-2"], ["due", "--before", "2099-01-01"], ["trace", "EL-7"]):
        origins = {each["number"]: each["origin"] for each in office.ask(*command)}
        assert origins[theirs] == "VAN"
        assert origins.get(own) is None
        assert "issued on VAN" in office.run(*command).out
    assert office.issue("P-3") == f"{YEAR}-0002"

    office.run("backup", tmp_path / "backup" / "archive.db")
    copy = Site(tmp_path / "backup")
    van.issue("P-4")
    assert copy.receive(van.send())["certificates"] == 1
    assert copy.verifies()


def test_a_typed_number_and_a_revision_start_with_the_laptops_name(small_office):
    van = small_office.enrol("VAN")
    assert van.issue("P-1", certificate={"number": "X-17"}) == "VAN-X-17"
    keys = {"lab": {"amendment_pattern": "{number}-R{revision}"}, "certificate": {"number": "X-17"}}
    assert van.amend("VAN-X-17", "P-1", **keys) == "VAN-X-17-R1"
    assert van.issue("P-2", certificate={"number": "VAN-Y-3"}) == "VAN-Y-3"


def test_the_laptop_shows_what_has_not_reached_the_office(small_office):
    van = small_office.enrol("VAN")
    number, job = van.issue("P-1"), van.start(survey("P-2"))
    van.run("register", "add", "customer", "name=Delta")

    def waiting():
        found = van.ask("field", "status")
        return found["certificates"], [each["id"] for each in found["jobs"]], found["changes"]

    assert waiting() == ([number], [job], 1)
    assert small_office.ask("field", "status")["laptops"][0]["last_reported"] is None
    van.report()
    assert waiting() == ([number], [job], 1)
    assert small_office.ask("field", "status")["laptops"][0]["last_reported"].startswith(str(YEAR))
    van.fetch()
    assert waiting() == ([], [], 0)
    assert not any(b"%PDF" in each for each in members(van.send()).values())


def test_a_laptop_amends_and_withdraws_until_it_is_acknowledged(office, van):
    first, second, third = (van.issue(f"P-{each}") for each in range(3))
    van.report()
    replacement = van.amend(first, "P-0")
    van.run("withdraw", second, "--reason", "Wrong plate")
    van.run("withdraw", third, "--reason", "Wrong plate")
    van.run("reinstate", third, "--reason", "It was the right one")
    assert van.report() == NOTHING | {"certificates": 1}
    expected = {first: "superseded", second: "withdrawn", third: "valid", replacement: "valid"}
    assert office.standing() == van.standing() == expected

    van.fetch()
    job = van.written(survey("P-2"))
    for command in (["withdraw", third], ["amend", third, job], ["reinstate", second]):
        assert "only the office" in van.refuses(*command, "--reason", "Late")
    office.amend(third, "P-2")
    office.run("reinstate", second, "--reason", "It was the right one")
    van.fetch()
    assert van.standing() == expected | {second: "valid", third: "withdrawn"}
    assert van.report() == NOTHING
    assert office.standing()[third] == "superseded"
    assert office.verifies() and van.verifies()


def test_an_amendment_on_both_sides_keeps_both_for_a_person(office, van):
    first = van.issue("P-1")
    van.report()
    ours, theirs = office.amend(first, "P-1"), van.amend(first, "P-1")
    (conflict,) = van.report()["conflicts"]
    assert conflict["numbers"] == [ours, theirs]
    assert office.standing() == {first: "superseded", ours: "valid", theirs: "valid"}
    office.run("withdraw", theirs, "--reason", "Amended twice")
    assert office.conflicts() == []
    assert office.verifies()


def test_a_withdrawal_that_comes_after_the_offices_amendment_goes_to_a_person(office, van):
    first = van.issue("P-1")
    van.report()
    ours = office.amend(first, "P-1")
    van.run("withdraw", first, "--reason", "Wrong plate")
    (conflict,) = van.report()["conflicts"]
    assert conflict["numbers"] == [ours]
    assert "Wrong plate" in conflict["summary"]
    assert "keep office" in office.refuses("field", "settle", conflict["id"], "--keep", "laptop")
    office.run("field", "settle", conflict["id"], "--keep", "office")
    assert office.conflicts() == []


@pytest.mark.parametrize(("days_apart", "conflicts"), [(0, 1), (2, 0)])
def test_two_laptops_calibrate_the_same_plate(office, van, days_apart, conflicts):
    truck = office.enrol("TRUCK")
    numbers = [van.issue("P-1", days_ago=days_apart), truck.issue("P-1")]
    assert van.report()["conflicts"] == []
    assert [each["numbers"] for each in truck.report()["conflicts"]] == [numbers] * conflicts
    assert [each["number"] for each in office.ask("history", "P-1")] == numbers
    assert (
        len(office.ask("register", "list", "items")) == len(office.ask("due", "--before", "2099-01-01")) == 1
    )

    # The second laptop made an entry of its own for the plate, which the office does not have.
    (item,) = truck.ask("register", "list", "items")
    truck.run("register", "change", item["id"], "serial=P-001")
    proposal = truck.report()["conflicts"][-1]
    office.run("field", "settle", proposal["id"], "--keep", "laptop")
    truck.fetch("Acme")
    for site in (office, truck):
        assert [each["serial"] for each in site.ask("register", "list", "items")] == ["P-001"]
        assert len(site.ask("register", "list", "customers")) == 1
        assert sorted(each["number"] for each in site.ask("history", "P-001")) == sorted(numbers)
        assert site.verifies()
