from datetime import date

import pytest

from certgen.lab.field import exchange, jobs
from certgen.lab.review import issuing
from certgen.lab.review.cases import Case
from certgen.lab.workspace.history import Action
from tests.on_the_road import survey

PLACE = "calibration.location"


def holder(office, identifier):
    with office.job(identifier) as job:
        return jobs.whereabouts(job.folder).laptop


def handed(office, van, **more):
    """A job that lacks its readings, and those."""
    files = survey("P-1")
    readings = {"readings.csv": files.pop("readings.csv")}
    identifier = office.start(files | more)
    office.run("field", "hand", van.name, identifier)
    assert van.fetch()["jobs"] == 1
    return identifier, readings


def test_a_job_is_out_until_it_comes_home_issued(office, van):
    identifier, readings = handed(office, van, **{"notes.txt": b"Stays at the office"})
    assert van.report()["jobs"] == van.fetch()["jobs"] == 0
    van.change(identifier, PLACE, "Hall 2")
    assert van.report()["jobs"] == 1
    assert (holder(office, identifier), office.value(identifier, PLACE)) == ("VAN", "Hall 2")
    with van.job(identifier) as job:
        number = issuing.issue_draft(job.write(readings)).number
    assert van.report() == {"certificates": 1, "jobs": 1, "conflicts": []}
    with office.job(identifier) as job:
        assert job.state == f"Issued as {number}"
        assert job.files["notes.txt"] == b"Stays at the office"
        assert Action.OUTSIDE not in [each.action for each in job.history()]
    assert holder(office, identifier) == ""
    van.fetch()
    with van.job(identifier) as job:
        assert jobs.whereabouts(job.folder).is_home


def test_jobs_in_files_go_out_and_come_home(small_office):
    office, van = small_office, small_office.enrol("VAN")
    path = office.written(survey("P-1"))
    (identifier,) = {office.run("field", "hand", "VAN", path).out.partition(":")[0] for _ in range(2)}
    assert van.fetch()["jobs"] == 1
    with van.job(identifier) as job:
        number = van.ask("issue", job.folder.path / "job.toml")["number"]
    assert office.receive(van.send("--job", van.written(survey("P-2"))))["jobs"] == 2
    with office.lab() as lab:
        assert sorted(each.certificates() for each in lab.workspace.jobs()) == [[], [number]]


def test_an_unissued_job_enters_review_with_who_measured_and_changed_what(office):
    for name, role in (("ann", "technician"), ("sam", "signatory")):
        office.run("user", "add", name, "--role", role, "--full-name", f"{name.title()} Example")
    van = office.enrol("VAN", "--person", "ann")
    with van.lab() as lab:
        assert lab.people.identify("ann", "granite and steel 47")
        assert not lab.people.roster().find("sam")
    identifier, readings = handed(office, van)
    with van.job(identifier, "ann") as job:
        job.measuring().write(readings)
    van.change(identifier, PLACE, "Hall 2", by="ann")
    with van.job(identifier, "ann") as job:
        issuing.submit_draft(job, note="Cold hall")
    assert van.report() == {"certificates": 0, "jobs": 1, "conflicts": []}

    with office.job(identifier, "sam") as job:
        (case,) = issuing.review_queue(job.lab, actor=job.actor)
        assert (case.measured_by, case.review.submissions[-1].note.by) == ("Ann Example", "ann")
        changes = [(each.account, one.place, one.after) for each in job.history() for one in each.changes]
        assert ("ann", PLACE, "Hall 2") in changes
        issuing.approve_draft(job)
        record = issuing.issue_draft(job)
    assert (record.measured_by, record.authorised_by, record.origin) == ("Ann Example", "Sam Example", None)


@pytest.mark.parametrize("typed", [None, date(2026, 1, 5)])
def test_a_planned_job_takes_the_day_and_the_technician_of_its_first_readings(small_office, typed):
    office = small_office
    office.run("user", "add", "ann", "--role", "technician", "--full-name", "Ann Example")
    van, files = office.enrol("VAN", "--person", "ann"), survey("P-1", days_ago=4)
    identifier = office.start({"job.toml": files["job.toml"]})
    office.run("field", "hand", "VAN", identifier)
    van.fetch()
    if typed:
        van.change(identifier, "calibration.date", typed)
    with van.job(identifier, "ann") as job:
        values = job.measuring().write({"readings.csv": files["readings.csv"]}).values
    assert values["calibration.date"] == str(typed or date.today())
    assert values["calibration.technician"] == "Ann Example"


def test_a_visit_from_the_register_is_laid_out_for_the_laptop(small_office):
    office = small_office
    office.issue("P-1", days_ago=100)
    office.run("register", "add", "instrument", "name=Level", "serial=EL-9", "unit=µrad", "step=100 mm")
    van, (item,) = office.enrol("VAN"), office.ask("register", "list", "items")
    identifier = office.run("field", "hand", "VAN", "--item", item["id"], "--instrument", "EL-9").out[:15]
    van.fetch()
    with van.job(identifier) as job:
        assert (job.sheet.taken, job.values["item.register_id"], job.fault()) == (0, item["id"], None)
    assert [each["id"] for each in van.ask("register", "list", "items")] == [item["id"]]


def test_what_a_laptop_does_to_accounts_and_approvals_gives_no_rights_at_the_office(office):
    office.run("user", "add", "ann", "--role", "technician")
    van = office.enrol("VAN", "--person", "ann")
    van.run("user", "add", "eve", "--role", "admin")
    identifier = van.start(survey("P-1"), by="ann")
    with van.job(identifier, "ann") as job:
        job.lab.people.change("ann", role=job.actor.roster.named("eve").role)
    with van.job(identifier, "ann") as job:
        issuing.approve_draft(job)
    van.report()
    assert [(each["name"], each["role"]) for each in office.ask("user", "list")] == [("ann", "technician")]
    with office.job(identifier, "ann") as job:
        assert Case(job).state == "submitted"
    van.fetch()
    assert {each["name"]: each["role"] for each in van.ask("user", "list")}["ann"] == "technician"


@pytest.mark.parametrize(
    ("keep", "kept", "other"), [("office", "Ours", "Theirs"), ("laptop", "Theirs", "Ours")]
)
def test_a_job_that_both_sides_changed_keeps_both_versions(office, van, keep, kept, other):
    identifier, _ = handed(office, van)
    office.change(identifier, PLACE, "Ours")
    van.change(identifier, PLACE, "First")
    assert van.fetch()["jobs"] == 0
    van.report()
    van.change(identifier, PLACE, "Theirs")
    (conflict,) = van.report()["conflicts"]
    assert office.conflicts() == [conflict]
    assert (office.value(identifier, PLACE), van.value(identifier, PLACE)) == ("Ours", "Theirs")

    office.run("field", "settle", conflict["id"], "--keep", keep)
    van.fetch()
    assert office.value(identifier, PLACE) == van.value(identifier, PLACE) == kept
    with office.lab() as lab:
        (spare,) = lab.workspace.jobs(put_away=True)
        assert other.encode() in spare.job_file()
    assert van.report()["conflicts"] == office.conflicts() == []


def test_a_change_on_one_side_only_needs_no_choice(office, van):
    identifier, _ = handed(office, van)
    original = van.value(identifier, PLACE)
    for place in ("One", original):
        van.change(identifier, PLACE, place)
        assert van.report()["conflicts"] == []
        assert office.value(identifier, PLACE) == place
    office.change(identifier, PLACE, "Two")
    assert van.fetch()["jobs"] == 1
    assert van.value(identifier, PLACE) == "Two"
    assert van.report()["jobs"] == 0


def test_a_job_that_both_sides_issued_is_a_conflict_of_certificates(office, van):
    identifier = office.start(survey("P-1"))
    office.run("field", "hand", "VAN", identifier)
    van.fetch()
    numbers = []
    for site in (office, van):
        with site.job(identifier) as job:
            numbers.append(issuing.issue_draft(job).number)
    assert [each["numbers"] for each in van.report()["conflicts"]] == [numbers]
    with office.job(identifier) as job:
        assert job.state == f"Issued as {numbers[0]}"


def test_a_job_is_out_with_one_laptop_at_a_time(small_office):
    office, van = small_office, small_office.enrol("VAN")
    office.run("field", "add", "TRUCK")
    identifier, _ = handed(office, van)
    assert "out with VAN" in office.refuses("field", "hand", "TRUCK", identifier)
    office.run("field", "take-back", identifier)
    office.run("field", "hand", "TRUCK", identifier)
    office.run("field", "retire", "TRUCK")
    assert holder(office, identifier) == ""


@pytest.mark.parametrize("hand", ["none", "before it left", "on the laptop", "chose its version"])
def test_a_change_on_either_side_bars_its_author_from_approving(small_office, hand):
    office = small_office
    for name, role in (("ann", "technician"), ("sam", "signatory"), ("ada", "admin")):
        office.run("user", "add", name, "--role", role)
    office.run("user", "rule", "--two-people")
    van, identifier = office.enrol("VAN", "--person", "ann", "--person", "sam"), office.start(survey("P-1"))
    office.change(identifier, PLACE, "Hall 1", by="sam" if hand == "before it left" else "ann")
    office.run("field", "hand", "VAN", identifier)
    van.fetch()
    van.change(identifier, PLACE, "Hall 2", by="sam" if hand == "on the laptop" else "ann")
    with van.job(identifier, "ann") as job:
        issuing.submit_draft(job)
    with van.job(identifier, "sam") as job:
        assert Case(job).can_approve() == (hand in ("none", "chose its version"))
    if hand == "chose its version":
        office.change(identifier, PLACE, "Hall 3", by="ann")
    for conflict in van.report()["conflicts"]:
        with office.lab() as lab:
            exchange.settle(lab, conflict["id"], "laptop", actor=lab.actor("sam"))
    with office.job(identifier, "sam") as job:
        assert Case(job).is_with_signatory
        assert Case(job).can_approve() == (hand == "none")
        own = [
            (one.before, one.after) for each in job.history() if each.account == "sam" for one in each.changes
        ]
        assert len(own) == (hand != "none")
        assert hand != "chose its version" or own == [("Hall 3", "Hall 2")]


def test_a_change_by_a_command_names_the_computers_user(small_office, monkeypatch):
    office = small_office
    monkeypatch.setattr("getpass.getuser", lambda: "planner")
    office.enrol("VAN")
    path = office.written(survey("P-1", calibration={"location": "Hall 1"}))
    identifier = office.run("field", "hand", "VAN", path).out[:15]
    path.write_text(path.read_text("utf-8").replace("Hall 1", "Hall 2"), "utf-8")
    office.run("field", "hand", "VAN", path)
    with office.job(identifier) as job:
        (change,) = (each for each in job.history() if each.action is Action.CHANGE)
    assert "planner" in change.full_name
    assert [(each.before, each.after) for each in change.changes] == [("Hall 1", "Hall 2")]
