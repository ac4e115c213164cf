import tomllib

from certgen.lab.accounts.roster import Roster
from certgen.lab.jobs.suggestions import known_item
from certgen.lab.laboratory import Actor
from certgen.lab.register.jobs import start_visit
from tests.on_the_road import members, survey


def entries(site, what, key):
    return sorted(each[key] for each in site.ask("register", "list", what))


def test_the_laptop_checks_against_the_past_that_its_package_brought(office):
    last = office.issue("P-1", days_ago=300, scale=2, conformity={"tolerance": "12 µm"})
    van = office.enrol("VAN", customers=["Acme"])
    (past,), (own,) = van.ask("history", "P-1"), office.ask("history", "P-1")
    assert (past["number"], past["status"], past["results"]) == (last, "imported", own["results"])
    assert van.ask("list") == []
    with van.lab() as lab:
        assert known_item(lab.archive, past["item_id"]).values["conformity.tolerance"] == "12 µm"

    job = van.written(survey("P-1", scale=0.3))
    for site in (van, office):
        assert "(history)" in site.attempt("issue", job).err


def test_the_laptop_knows_last_years_readings_again(small_office):
    old = survey("P-1", days_ago=300)
    number = small_office.ask("issue", small_office.written(old))["number"]
    van = small_office.enrol("VAN", customers=["Acme"])
    for serial in ("P-1", "P-2"):
        issued = van.ask("issue", van.written(survey(serial) | {"readings.csv": old["readings.csv"]}))
        assert any(
            each["code"] == "duplicate" and f" {number}" in each["message"] for each in issued["slips"]
        )


def test_a_job_without_readings_brings_the_labs_files_but_not_its_key(small_office):
    files = {
        "job.toml": b'kind = "surface-plate"\nlab = "lab.toml"\n',
        "lab.toml": b'logo = "logo.png"\nsigning_key = "lab.key"\n',
        "logo.png": b"the logo",
        "lab.key": b"the key",
    }
    small_office.run("field", "add", "VAN")
    small_office.run("field", "hand", "VAN", small_office.written(files))
    sent = members(small_office.send("VAN")).values()
    assert b"the logo" in sent and b"the key" not in sent


def test_a_result_that_the_office_withdraws_leaves_the_laptop(small_office):
    first, last = (small_office.issue("P-1", days_ago=days) for days in (200, 100))
    van = small_office.enrol("VAN", customers=["Acme"])
    small_office.run("withdraw", last, "--reason", "Wrong plate")
    van.fetch("Acme")
    assert [each["number"] for each in van.ask("history", "P-1")] == [first]
    assert van.verifies()


def test_a_package_holds_no_other_customer_no_pdf_and_no_signing_key(small_office, tmp_path):
    office = small_office
    office.issue("P-1", days_ago=100)
    office.issue("SECRET-PLATE", "Secretive", days_ago=100)
    for name in ("ann", "secret-admin"):
        office.run("user", "add", name, "--role", "technician")
    (paper := tmp_path / "paper.pdf").write_bytes(b"%PDF of the level")
    level = office.ask("register", "add", "instrument", "name=Level", "serial=EL-9")["id"]
    office.run("register", "calibration", level, "certificate=N-1", "--file", paper)
    with office.lab() as lab:
        files = {"lab.toml": b'[lab]\nname = "Lab"\nsigning_key = "secret.p12"\n', "secret.p12": b"secret"}
        lab.workspace.lab.write(lab.workspace.lab.read().revision, files)
    office.start(survey("SECRET-JOB", "Secretive"))
    # This job began as another customer's, and a file of theirs was dropped on it.
    job = office.start(survey("P-1", "Secretive") | {"dropped.csv": b"secret readings"})
    office.change(job, "customer", {"name": "Acme", "address": "1 Acme Road"})
    office.run("field", "add", "VAN", "--person", "ann")
    office.run("field", "hand", "VAN", "--customer", "acme")

    everything = b"".join(members(office.send("VAN")).values()).replace(b'"secret":', b"").lower()
    assert all(each in everything for each in (b"acme", b"p-1", b"el-9", b"n-1", b'"ann"'))
    assert b"secret" not in everything
    assert b"%pdf" not in everything


def test_a_late_package_still_brings_its_customer_and_undoes_nothing(office):
    office.issue("P-1")
    office.issue("Q-1", "Beta")
    van = office.enrol("VAN")
    older = office.send("VAN", "--customer", "Acme", "--customer", "Beta")
    (beta,) = (each for each in office.ask("register", "list", "customers") if each["name"] == "Beta")
    office.run("register", "change", beta["id"], "name=Beta Two")
    van.fetch("Beta Two")
    van.receive(older)
    assert entries(van, "customers", "name") == ["Acme", "Beta Two"]
    before = van.state()
    van.receive(older)
    assert van.state() == before


def test_a_change_is_a_proposal_and_a_new_entry_is_not(office):
    acme = office.ask("register", "add", "customer", "name=Acme", "code=A1")["id"]
    van = office.enrol("VAN", customers=["Acme"])
    van.run("register", "change", acme, "code=A2")
    item = van.ask("register", "add", "item", "serial=P-9", "customer=Acme")["id"]
    van.run("register", "change", item, "serial=P-8")
    van.fetch("Acme")
    assert (entries(van, "customers", "code"), entries(van, "items", "serial")) == (["A2"], ["P-8"])

    (proposal,) = van.report()["conflicts"]
    assert (entries(office, "customers", "code"), entries(office, "items", "id")) == (["A1"], [item])
    assert "code: A1 at the office, A2 on the laptop" in office.run("field", "status").out
    office.run("field", "settle", proposal["id"], "--keep", "office")
    van.fetch("Acme")
    assert entries(van, "customers", "code") == entries(office, "customers", "code") == ["A1"]
    assert office.verifies() and van.verifies()


def test_two_laptops_add_the_same_customer(office, van):
    truck = office.enrol("TRUCK")
    for site, name, serial in ((van, "Delta Works", "D-1"), (truck, "delta  works", "D-2")):
        site.run("register", "add", "customer", f"name={name}", f"code={site.name}")
        site.run("register", "add", "item", f"serial={serial}", f"customer={name}")
        site.issue(serial, name)
    assert van.report()["conflicts"] == []
    (conflict,) = truck.report()["conflicts"]
    assert conflict["kind"] == "register"
    truck.fetch("Delta Works")
    for site in (office, truck):
        assert entries(site, "customers", "code") == ["VAN"]
        assert entries(site, "items", "serial") == ["D-1", "D-2"]
        assert len(site.ask("due", "--before", "2099-01-01", "--customer", "Delta Works")) == 2
    office.run("field", "settle", conflict["id"], "--keep", "laptop")
    assert entries(office, "customers", "code") == ["TRUCK"]
    assert office.verifies() and truck.verifies()


def with_obstacles(office, examples):
    """Issues the example, and gives its job and its item's id."""
    path = examples / "plate-obstacles" / "job.toml"
    office.run("issue", path)
    return tomllib.loads(path.read_text("utf-8")), office.ask("register", "list", "items")[0]["id"]


def test_the_laptop_plans_round_last_times_obstacles(small_office, examples):
    last, item = with_obstacles(small_office, examples)
    level = small_office.ask("register", "list", "instruments")[0]["id"]
    small_office.run("register", "change", level, "unit=µrad", "feet=100 mm")
    van = small_office.enrol("VAN", customers=["Example Tooling"])
    for site in (van, small_office):
        with site.lab() as lab:
            (job,), _ = start_visit(lab, [item], level, actor=Actor(None, Roster()))
            assert job.document["item"]["obstacle"] == last["item"]["obstacle"]
            assert job.document["measurement"]["pattern"] == "lines"


def test_a_new_folder_has_last_times_lines_unless_the_size_was_corrected(small_office, examples):
    last, item = with_obstacles(small_office, examples)

    def started():
        small_office.run("new", folder := small_office.fresh(), "--item", item)
        return tomllib.loads((folder / "job.toml").read_text("utf-8"))

    job = started()
    assert job["item"]["obstacle"] == last["item"]["obstacle"]
    assert job["measurement"]["line"] == last["measurement"]["line"]
    small_office.run("register", "change", item, "length=1000 mm")
    job = started()
    assert "obstacle" not in job["item"] and "line" not in job["measurement"]
