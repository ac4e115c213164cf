"""Nothing is lost or doubled, whatever becomes of a package, a laptop or the office."""

import itertools
import json
import os
import random
import signal
import zipfile
from datetime import UTC, date, datetime, timedelta

import pytest
from sqlalchemy import Engine, event

from certgen.archive.store.chain import to_json
from certgen.lab.field import keys, package
from tests.on_the_road import Site, members, survey

NOTHING = {"certificates": 0, "jobs": 0, "conflicts": []}
PLACE = "calibration.location"


def rezipped(site, files, comment=b""):
    with zipfile.ZipFile(path := site.fresh(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
        archive.comment = comment
    return path


def signed_again(site, path, change):
    """As the site's own certgen would sign it, if it made a faulty package."""
    given = package.read_package(path)
    with site.lab() as lab, lab.archive.reading() as connection:
        key = keys.key_of(keys.own(connection))
    contents = given.contents.model_copy(update=change(given.contents))
    (other := site.fresh()).write_bytes(package.packed(given.header, contents, given.files, key))
    return other


def test_the_same_package_twice_changes_nothing(office, van):
    van.issue("P-1")
    van.start(survey("P-2"))
    office.run("field", "hand", "VAN", office.start(survey("P-3")))
    for site, sent, new in ((office, van.send(), (1, 1)), (van, office.send("VAN"), (0, 1))):
        first, before = site.receive(sent), site.state()
        assert (first["certificates"], first["jobs"]) == new
        assert site.receive(sent) == NOTHING
        assert site.state() == before


@pytest.mark.parametrize("order", [(2, 0, 1), (1, 0, 2), (2,)], ids=["last-first", "swapped", "two-lost"])
def test_packages_out_of_order_or_lost(office, van, order):
    job, numbers, packages = van.start(survey("Q-1")), [], []
    for step in range(3):
        numbers.append(van.issue(f"P-{step}"))
        van.change(job, PLACE, f"Hall {step}")
        packages.append(van.send())
    receipts = [office.receive(packages[each]) for each in order]
    assert sum(each["certificates"] for each in receipts) == 3
    assert (sorted(office.standing()), office.conflicts()) == (numbers, [])
    assert office.value(job, PLACE) == "Hall 2"
    assert office.verifies()


def test_the_offices_packages_out_of_order_or_lost(office, van):
    job = office.start(survey("Q-1"))
    office.run("field", "hand", "VAN", job)
    van.issue("P-1")
    older = office.send("VAN")
    van.report()
    office.change(job, PLACE, "Hall 2")
    office.send("VAN")
    assert van.fetch()["jobs"] == 1
    assert van.receive(older) == NOTHING
    assert (van.value(job, PLACE), van.ask("field", "status")["certificates"]) == ("Hall 2", [])


def test_a_cut_or_changed_package_is_refused(office, van):
    van.issue("P-1")
    chance = random.Random(1)
    for site, sent in ((office, van.send()), (van, office.send("VAN"))):
        whole, files = sent.read_bytes(), members(sent)
        spoilt = [b"", whole[:100], whole[: len(whole) // 2], whole[:-1], whole + b"\n", b"junk" + whole]
        for at in (10, len(whole) - 1, len(whole) - 140, *chance.sample(range(len(whole)), 5)):
            spoilt.append(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :])
        edited = files | {"contents.json": files["contents.json"] + b" "}
        spoilt.append(rezipped(site, edited, whole[-128:]).read_bytes())
        for content in spoilt:
            (path := site.fresh()).write_bytes(content)
            assert "Nothing was changed" in site.refuses("field", "receive", path)
        site.receive(sent)
    assert len(office.standing()) == 1


def test_no_bit_of_a_package_can_change_unnoticed(small_office):
    small_office.run("field", "add", "VAN")
    whole = small_office.send("VAN").read_bytes()
    for at, bit in itertools.product(range(len(whole)), (1, 32, 128)):
        with pytest.raises(package.Refused):
            package.unpacked("p", whole[:at] + bytes([whole[at] ^ bit]) + whole[at + 1 :])


def test_a_package_for_someone_else_is_refused(office, van, tmp_path):
    other_lab, truck = Site(tmp_path / "other"), office.enrol("TRUCK")
    stranger = other_lab.enrol("VAN")
    stranger.issue("P-1")
    assert "another lab" in office.refuses("field", "receive", stranger.send())
    assert "another lab" in van.refuses("field", "receive", other_lab.send("VAN"))
    assert "for the laptop TRUCK" in van.refuses("field", "receive", office.send("TRUCK"))
    assert "for the office" in van.refuses("field", "receive", truck.send())
    assert "records of its own" in office.refuses("field", "receive", office.send("VAN"))
    assert "only the office" in van.refuses("field", "add", "CAR")

    van.start(survey("P-2"))
    van.report()
    assert "name the laptop" in office.refuses("field", "send", "-o", office.fresh())
    nowhere = Site(tmp_path / "nowhere")
    for sent in (van.send(), office.send("VAN")):
        assert nowhere.attempt("field", "receive", sent).status == 2
    assert not nowhere.folder.exists()


def test_one_laptop_cannot_speak_for_another(office, van):
    truck = office.enrol("TRUCK")
    van.issue("P-1")
    given = package.read_package(van.send())
    with truck.lab() as lab, lab.archive.reading() as connection:
        secret = keys.own(connection)
    header = given.header.model_copy(update={"signer": keys.public_of(secret)})
    (path := truck.fresh()).write_bytes(
        package.packed(header, given.contents, given.files, keys.key_of(secret))
    )
    assert "not signed by" in office.refuses("field", "receive", path)


def test_a_retired_laptop_is_refused_until_it_is_found(office, van):
    van.issue("P-1")
    office.run("field", "retire", "van", "--reason", "Left on a train")
    sent = van.send()
    assert "retired" in office.refuses("field", "receive", sent)
    assert "retired" in office.refuses("field", "send", "VAN", "-o", office.fresh())
    assert "already" in office.refuses("field", "add", "Van")
    office.run("field", "retire", "VAN", "--undo")
    assert office.receive(sent)["certificates"] == 1


def test_a_package_from_a_newer_version_is_refused(office, van):
    van.issue("P-1")
    for site, sent in ((office, van.send()), (van, office.send("VAN"))):
        files = members(sent)
        header = json.loads(files["package.json"]) | {"format": 2, "more": 1}
        newer = rezipped(site, files | {"package.json": json.dumps(header)})
        assert "newer version" in site.refuses("field", "receive", newer)

    def in_a_newer_format(contents):
        return {
            "entries": [*contents.entries[:-1], to_json(json.loads(contents.entries[-1]) | {"format": 3})]
        }

    assert "newer version" in office.refuses(
        "field", "receive", signed_again(van, van.send(), in_a_newer_format)
    )


def test_a_signed_package_with_a_broken_chain_is_refused_whole(office, van):
    van.issue("P-1")
    van.issue("P-2")
    sent = van.send()

    def with_a_hole(contents):
        return {"entries": contents.entries[:-2] + contents.entries[-1:]}

    def with_half_a_certificate(contents):
        entry = json.loads(contents.entries[-2])
        del entry["certificate"]["unit"]
        return {"entries": [*contents.entries[:-2], to_json(entry)]}

    for change in (with_a_hole, with_half_a_certificate):
        office.refuses("field", "receive", signed_again(van, sent, change))


@pytest.mark.parametrize(
    "name", ["../../escaped", "/tmp/escaped", "C:\\escaped", ".field", "a/../../escaped"]
)
def test_a_package_writes_nothing_outside_the_workspace(small_office, tmp_path, name):
    office, van = small_office, small_office.enrol("VAN")
    office.run("field", "hand", "VAN", office.start(survey("P-1")))
    sent = office.send("VAN")

    def astray(files):
        return files | {name: next(iter(files.values()))}

    for change in (
        lambda contents: {"lab_files": astray(contents.jobs[0].files)},
        lambda contents: {
            "jobs": [each.model_copy(update={"files": astray(each.files)}) for each in contents.jobs]
        },
        lambda contents: {"jobs": [each.model_copy(update={"id": name}) for each in contents.jobs]},
    ):
        van.refuses("field", "receive", signed_again(office, sent, change))
    assert not list(tmp_path.rglob("escaped"))


def test_a_package_has_limits_of_size_packed_and_unpacked(small_office, monkeypatch):
    office, van = small_office, small_office.enrol("VAN")
    numbers = [van.issue(f"P-{each}") for each in range(4)]
    sent = van.send()
    size = sum(map(len, members(sent).values()))
    monkeypatch.setattr(package, "LARGEST", size - 1)
    assert sent.stat().st_size < package.LARGEST
    (large := office.fresh()).write_bytes(bytes(size))
    for path in (sent, large):
        assert "limit" in office.refuses("field", "receive", path)
    # What does not fit follows in the next package.
    assert 0 < van.report()["certificates"] < 4
    van.fetch()
    van.report()
    assert sorted(office.standing()) == numbers


def test_a_package_never_takes_the_place_of_another_file(small_office):
    small_office.run("field", "add", "VAN")
    assert "no package" in small_office.refuses("field", "send", "VAN", "-o", small_office.location)
    small_office.run("field", "send", "VAN", "-o", small_office.send("VAN"))


def is_killed(site, sent, at):
    """Receive in another process, which is killed at that one of its commits, writes and 150th statements."""
    if child := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, -signal.SIGKILL)
        return status != 0
    points, statements = itertools.count(), itertools.count(1)

    def point(*_):
        if next(points) == at:
            os.kill(os.getpid(), signal.SIGKILL)

    status = 1
    try:
        event.listen(Engine, "commit", point)
        event.listen(Engine, "before_cursor_execute", lambda *_: next(statements) % 150 or point())
        os.fsync = point
        status = site.attempt("field", "receive", sent).status
    finally:
        os._exit(status)


needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="the kill needs POSIX")


@needs_fork
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_kill_at_any_point_of_the_offices_receiving(office, van):
    job = van.start(survey("Q-1"))
    van.report()
    for at in itertools.count():
        numbers = {van.issue(f"P-{at}-{each}") for each in "ab"}
        new = van.start(survey(f"N-{at}"))
        with van.job(job) as draft:
            files = survey("Q-1", calibration={"location": f"Hall {at}"})
            draft.write(files)
        sent = van.send()
        if not is_killed(office, sent, at):
            break
        assert len(numbers & office.standing().keys()) in (0, 2)
        assert office.receive(sent)["conflicts"] == []
        assert numbers <= office.standing().keys()
        with office.job(job) as draft:
            assert draft.files == files
            assert [each.action for each in draft.folder.entries()].count("change") == at + 1
        assert office.value(new, "item.serial") == f"N-{at}"
        van.fetch()
    assert at > 15
    assert len(office.standing()) == 2 * (at + 1)
    assert office.conflicts() == []
    assert office.verifies()


@needs_fork
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_kill_at_any_point_of_setting_a_laptop_up(small_office):
    office = small_office
    office.issue("P-1", days_ago=100)
    job = office.start(files := survey("P-1"))
    office.run("field", "add", "VAN")
    office.run("field", "hand", "VAN", job)
    sent = office.send("VAN")
    for at in itertools.count():
        if not is_killed(van := Site(office.fresh()), sent, at):
            break
        van.receive(sent)
        with van.job(job) as draft:
            assert draft.files == files
        assert (len(van.ask("history", "P-1")), van.ask("field", "status")["jobs"]) == (1, [])
        assert van.verifies()
    assert at > 10


def test_a_restored_laptop_that_uses_a_number_twice(office, van):
    first = van.issue("P-1")
    backup = van.copied()
    doubled = van.issue("P-2")
    pdfs = {van.pdf(first), van.pdf(doubled)}
    van.report()
    van.restore(backup)
    assert van.issue("P-3") == doubled
    pdfs.add(van.pdf(doubled))

    sent = van.send()
    assert "--restored" in office.refuses("field", "receive", sent)
    receipt = office.receive(sent, "--restored")
    (conflict,) = receipt["conflicts"]
    assert (receipt["certificates"], conflict["numbers"]) == (1, [doubled, f"{doubled} (2)"])
    assert set(map(office.pdf, office.standing())) == pdfs
    assert office.receive(sent) == NOTHING
    assert "withdraw" in office.refuses("field", "settle", conflict["id"], "--keep", "both")

    # The laptop means its own certificate of that number.
    van.run("withdraw", doubled, "--reason", "Its number was used before")
    van.issue("P-4")
    assert van.report()["certificates"] == 1
    assert (office.standing()[doubled], office.standing()[f"{doubled} (2)"]) == ("valid", "withdrawn")
    van.fetch()
    assert (office.conflicts(), van.ask("field", "status")["certificates"]) == ([], [])
    assert office.ask("verify")["ok"] and van.verifies()


def test_a_restored_laptop_that_hears_from_the_office_first_uses_no_number_twice(office, van):
    job = van.start(survey("Q-1"))
    backup = van.copied()
    lost = van.issue("P-1")
    van.change(job, PLACE, "Before the restore")
    van.report()
    van.restore(backup)
    assert "restored" in van.run("field", "receive", office.send("VAN")).err
    assert van.issue("P-2") > lost
    van.change(job, PLACE, "After the restore")
    assert [each["kind"] for each in van.report("--restored")["conflicts"]] == ["job"]
    assert len(office.standing()) == 2


def test_a_restored_laptop_gets_back_the_readings_that_it_had_sent(small_office):
    office, van = small_office, small_office.enrol("VAN")
    job = office.start({"job.toml": survey("Q-1")["job.toml"]})
    office.run("field", "hand", "VAN", job)
    van.fetch()
    backup = van.copied()
    van.change(job, PLACE, "Before the restore")
    van.report()
    van.restore(backup)
    van.fetch()
    assert van.value(job, PLACE) == "Before the restore"


def test_a_restored_office_gets_everything_again(small_office):
    office, van = small_office, small_office.enrol("VAN")
    backup = office.copied()
    numbers = [van.issue("P-1")]
    van.report()
    van.fetch()
    van.fetch()
    office.restore(backup)
    numbers.append(van.issue("P-2"))
    assert "--all" in office.refuses("field", "receive", van.send())
    assert office.receive(van.send("--all"))["certificates"] == 2
    van.fetch()
    assert (sorted(office.standing()), van.ask("field", "status")["certificates"]) == (numbers, [])


@pytest.mark.parametrize("days", [-400, 400])
def test_a_laptop_with_a_wrong_clock(office, van, monkeypatch, days):
    class WrongDate(date):
        @classmethod
        def today(cls):
            return date.today() + timedelta(days=days)

    class WrongTime(datetime):
        @classmethod
        def now(cls, zone=None):
            return datetime.now(zone) + timedelta(days=days)

    office.issue("P-1")
    job = van.start(survey("Q-1"))
    van.change(job, PLACE, "Earlier")
    with monkeypatch.context() as clock:
        clock.setattr("certgen.archive.issuing.transactions.date", WrongDate)
        for module in ("archive.store.chain", "lab.field.to_office", "lab.field.on_laptop"):
            clock.setattr(f"certgen.{module}.datetime", WrongTime)
        assert ("clock" in van.run("field", "receive", office.send("VAN")).err) == (days < 0)
        number = van.issue("P-2", days_ago=max(-days, 0))
        van.change(job, PLACE, "Later")
        sent = van.send()
    done = office.run("field", "receive", sent)
    assert number in done.err and "clock" in done.err
    assert office.pdf(number) == van.pdf(number)
    assert office.value(job, PLACE) == "Later"
    reported = datetime.fromisoformat(office.ask("field", "status")["laptops"][0]["last_reported"])
    assert abs(reported - datetime.now(UTC)) < timedelta(hours=1)
    assert office.ask("issue", office.written(survey("P-3")))["slips"] == []
    assert office.verifies()
