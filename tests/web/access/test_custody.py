"""Who changed a job, whose it is, and what that means for its review."""

import pytest

from certgen.archive.queries import certificates
from certgen.archive.store import journal
from certgen.lab.workspace import history
from certgen.lab.workspace.folders import Folder


@pytest.fixture
def people(lab, printed):
    lab.people.require_two(True)
    return [lab.browser(name) for name in ("tess", "sam", "ada")]


@pytest.fixture
def job(people, plate_files):
    """Tess has measured and submitted it."""
    job = people[0].upload(plate_files)
    assert people[0].post(f"{job}/submit").status_code == 303
    return job


def may_approve(browser, job):
    return "Approve and issue" in browser.text(f"{job}/certificate")


@pytest.mark.parametrize("page", ["files", "details"])
def test_a_change_by_any_route_is_on_record_and_bars_its_author(lab, people, job, page):
    tess, sam, ada = people
    text = lab.folder(job).read().files["job.toml"].decode().replace("0.8 µm", "0.3 µm")
    typed = {"job.toml": text} if page == "files" else {"measurement.repeat_reading": "0.3 µm"}
    assert sam.type(f"{job}/{page}", typed).status_code == 200
    tess.post(f"{job}/submit")
    assert "two different people" in lab.words(sam.post(f"{job}/approve?issue=1"))
    assert not may_approve(sam, job)
    assert may_approve(ada, job)
    with lab.archive.reading() as connection:
        stored = journal.read_files(connection, journal.notes(connection, actions=["submit"])[-1])
    start, taken, change = history.parse(stored[".history"].decode())
    assert (start.account, taken.action, taken.subject, change.account) == (
        "tess",
        "take-over",
        "tess",
        "sam",
    )
    assert [(each.before, each.after) for each in change.changes] == [("0.8 µm", "0.3 µm")]
    assert "0.8 µm 0.3 µm" in ada.text(f"{job}/certificate").partition("Who changed what")[2]


@pytest.mark.parametrize("hand", ["changed", "submitted", "only started"])
def test_whoever_wrote_an_amendment_does_not_approve_it(lab, people, job, hand):
    tess, sam, ada = people
    sam.post(f"{job}/approve?issue=1")
    (record,) = certificates.list_records(lab.archive).records
    copy = sam.post("/amend", number=record.number).location.rpartition("/")[0]
    (sam if hand == "changed" else tess).type(f"{copy}/details", {"customer.reference": "PO 7"})
    (sam if hand == "submitted" else tess).post(f"{copy}/submit", reason="The order")
    ada.post(f"{copy}/return", note="Check the order")
    for page in ("/", *(f"{copy}/{name}" for name in ("readings", "details", "results", "files", "visit"))):
        assert "Check the order" in tess.text(page)
    tess.post(f"{copy}/submit", reason="The order")
    assert may_approve(sam, copy) == (hand == "only started")


def test_whoever_types_an_amendments_number_has_changed_it(people, job):
    tess, sam, ada = people
    tess.type(f"{job}/details", {"certificate.number": "K-17"})
    tess.post(f"{job}/submit")
    sam.post(f"{job}/approve?issue=1")
    copy = sam.post("/amend", number="K-17", new_number="K-18").location.rpartition("/")[0]
    tess.type(f"{copy}/details", {"customer.reference": "PO 7"})
    tess.post(f"{copy}/submit", reason="The order")
    assert (may_approve(sam, copy), may_approve(ada, copy)) == (False, True)


def test_confirming_a_mapping_is_a_change(lab, people, job):
    tess, sam, ada = people
    url = f"{job}/readings/mapping"
    assert 'class="locked" disabled' in sam.get(url).text
    sent, headers = {"revision": lab.folder(job).read().revision}, {"X-CSRFToken": sam.token}
    mapping = sam.client.patch(url, json=sent | {"detect": True}, headers=headers).json["mapping"]
    sam.client.put(url, json=sent | {"mapping": mapping, "name": "Level"}, headers=headers)
    tess.post(f"{job}/submit")
    assert (may_approve(sam, job), may_approve(ada, job)) == (False, True)
    for folder in (lab.folder(job), Folder(lab.workspace.path / "mappings")):
        assert [each.account for each in folder.entries() if each.changes] == ["sam"]


def test_a_colleagues_job_is_locked_until_it_is_taken_over(people, job):
    tess, sam, _ = people
    for page in ("details", "lines"):
        assert 'class="locked" disabled' in sam.get(f"{job}/{page}").text
    assert "belongs to Tess Technician" in sam.text(f"{job}/readings")
    sam.post(f"{job}/take-over")
    assert 'class="locked"' not in sam.get(f"{job}/details").text
    assert "belongs to Sam Signatory, who took it over from tess" in tess.text(f"{job}/readings")
    assert may_approve(sam, job)


def test_a_job_that_is_put_away_shows_in_the_queue_and_comes_back(lab, people, job):
    tess, sam, _ = people
    tess.post(f"{job}/put-away")
    assert "Tess Technician" in sam.text("/review").partition("Put away while they waited")[2]
    assert "SP-1042" in tess.text("/put-away")
    assert sam.client.post(f"{job}/bring-back", data={"csrf_token": sam.token}).status_code == 303
    assert may_approve(sam, job)
    steps = [(each.action, each.account) for each in lab.folder(job).entries()]
    assert steps == [("start", "tess"), ("put-away", "tess"), ("bring-back", "sam")]


def test_the_history_joins_keystrokes_and_shows_an_edit_on_disk(lab, people, job):
    folder = lab.folder(job)
    with (folder.path / ".history").open("a") as stream:
        stream.write('\n{"action": "cha')
    for typed in ("S", "SP", "SP-7"):
        people[0].type(f"{job}/details", {"item.serial": typed})
    (folder.path / "readings.csv").write_bytes(folder.read().files["readings.csv"] + b"\n")
    _, change, outside = history.told(folder.entries(), folder.read().revision)
    assert [(each.before, each.after) for each in change.changes] == [("SP-1042", "SP-7")]
    assert outside.action == "outside"
