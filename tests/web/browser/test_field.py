"""The week as the office and a technician click through it."""

from playwright.sync_api import expect

from tests.on_the_road import Site, plain_pdf, survey


def test_the_office_hands_out_a_visit_and_takes_it_home(server, open_page, tmp_path, monkeypatch):
    monkeypatch.setattr("certgen.archive.issuing.preparation.render_pdf", plain_pdf)
    office, van = Site(tmp_path), Site(tmp_path / "van")
    jobs = [office.start(survey(serial)) for serial in ("P-1", "P-2")]
    hands = open_page()
    hands.page.goto("/field")
    hands.fill({"Its name": "VAN"})
    hands.follow("Enrol it")
    hands.page.goto(f"/jobs/{jobs[0]}/visit")
    hands.look("visit")
    hands.follow("Hand it the open jobs (2)")
    with hands.page.expect_download() as download:
        hands.click("Download the package for VAN")
    assert van.receive(download.value.path())["jobs"] == 2

    van.issue("P-3")
    van.change(jobs[0], "calibration.location", "Hall 7")
    office.change(jobs[0], "calibration.location", "Hall 8")
    with hands.page.expect_navigation():
        hands.field("Drop a package here").set_input_files(van.send())
    expect(hands.page.get_by_text("Received 1 certificate(s) and 1 job(s).")).to_be_visible()
    hands.look("conflict")
    hands.follow("Keep the laptop's")
    assert office.value(jobs[0], "calibration.location") == "Hall 7"
    hands.page.goto(f"/jobs/{jobs[1]}/details")
    hands.look("out", full_page=False)

    server.kill()
    server.archive = van.location
    server.start()
    hands.page.goto("/field")
    expect(hands.page.get_by_text("It holds 1 certificate(s), 1 job(s).")).to_be_visible()
    hands.look("laptop")
    assert hands.complaints == []
