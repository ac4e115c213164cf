"""One survey from an empty archive to a verified PDF, and a broken server or a second tab."""

import base64
import hashlib
import json
import re
import socket

import pytest
from playwright.sync_api import expect

DROP = """(encoded) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(atob(encoded), (byte) => byte.charCodeAt(0))], "a.pdf"));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def test_contrast_has_its_known_values(contrast):
    assert contrast("rgb(0, 0, 0)", "rgb(255, 255, 255)") == pytest.approx(21)
    assert contrast("rgb(118, 118, 118)", "rgb(255, 255, 255)") == pytest.approx(4.54, abs=0.005)


def test_from_an_empty_archive_to_a_verified_pdf(open_page, server, plate_readings, run, tmp_path):
    hands = open_page()
    page = hands.page

    page.goto("/")
    hands.follow("Enter the lab's details and instruments")
    hands.fill({"Step": "115 kg"})
    page.keyboard.press("Tab")
    expect(page.get_by_label("Step", exact=True)).to_have_accessible_description(re.compile("kg"))
    hands.look("one-lab-error")
    hands.fill(
        {
            "Name of the lab": "Example Metrology",
            "Address of the lab": "1 Example Street",
            "Who authorises certificates": "Lab manager",
            "Instrument's name": "Electronic level",
            "Instrument's serial number": "EL-7",
            "Its calibration certificate": "NMI-2026-118",
            "Unit of the readings": "µrad",
            "Step": "115 mm",
            "Repeatability": "1.2 µrad",
        },
    )
    hands.follow("New plate survey")
    hands.fill({"Length": "1000 mm", "Width": "750 mm", "Serial number of the item": "SP-1042", "Grade": "A"})
    hands.fill({"Customer's name": "Example Tooling", "Customer's address": "2 Example Road"})
    hands.follow("Lay out the survey")
    page.get_by_text("Evaluation", exact=True).click()
    hands.fill({"Where the work was done": "Inspection room", "Trials": "1000"})
    hands.click("On to the readings")

    expect(page.locator("#reading")).to_be_focused()
    hands.enter(*plate_readings["AH"], "", *plate_readings["CG"][:3])
    hands.saved()
    page.reload()
    expect(page.locator("#reading")).to_have_accessible_name("Reading on line C → G step 4 of 10")
    expect(page.locator("#profile circle")).to_have_count(4)
    hands.look("one-half-typed")
    hands.enter(*plate_readings["CG"][3:], "")
    hands.paste("\r\n".join(plate_readings["AC"] * 2))
    expect(page.locator("#reading-error")).to_contain_text("Nothing was pasted")
    for line in ("AC", "GH", "AG", "CH"):
        hands.paste("\r\n".join(plate_readings[line]) + "\r\n")
    hands.paste("\t".join(f"{-5 * float(reading):g}" for reading in plate_readings["DE"]))
    hands.enter("", *plate_readings["BF"], "", "0.8")

    expect(page.get_by_role("list", name="Advice")).to_contain_text("closure")
    expect(page.locator("#doubt")).to_be_visible()
    hands.look("one-doubt")
    page.get_by_label("Line to measure again").select_option("DE")
    hands.follow("Measure again")
    expect(page.locator("#line")).to_have_text("D → E")
    hands.follow("Walk it E → D")
    expect(page.locator("#line")).to_have_text("E → D")
    *others, last = (f"{-float(reading):g}" for reading in reversed(plate_readings["DE"]))
    hands.enter(*others)
    # The server's complaint about a lone minus sign must not outlive the reading that it began.
    page.keyboard.type("-")
    expect(page.locator("#saving")).to_have_text("Not saved: ED 8")
    held = []
    page.route("**/readings", lambda route: held.append(route), times=1)
    page.keyboard.press("Control+a")
    hands.enter(last, "")
    expect(page.locator("#step")).to_have_text("end of the line")
    held[0].continue_()
    expect(page.locator("#verdict")).to_have_text("pass")
    expect(page.locator("#map .contour")).to_be_visible()
    expect(page.locator("#doubt")).to_have_count(0)
    hands.look("one-results")
    surface = page.locator("#surface")
    before = surface.evaluate("canvas => canvas.toDataURL()")
    surface.press("ArrowLeft")
    assert surface.evaluate("canvas => canvas.toDataURL()") != before
    headline = page.locator("#headline").inner_text()

    hands.click("On to the certificate")
    expect(page.frame_locator("iframe").locator("body")).to_contain_text("Example Tooling")
    expect(page.get_by_role("button", name="Issue the certificate")).to_be_disabled()
    hands.look("one-certificate")
    hands.click("The temperature")
    expect(hands.field("Temperature")).to_be_focused()
    page.keyboard.type("20.1 °C")
    hands.click("Certificate")
    hands.click("Issue the certificate")
    with page.expect_download() as download:
        hands.click("Download the PDF")
    pdf = tmp_path / download.value.suggested_filename
    download.value.save_as(pdf)
    hands.look("one-record")

    hands.click("Verify")
    page.get_by_label("Drop a certificate's PDF here").set_input_files(pdf)
    expect(page.locator(".verdict").first).to_have_text("Verified")
    page.wait_for_load_state()
    page.evaluate(DROP, base64.b64encode(pdf.read_bytes() + b"\n").decode())
    expect(page.locator(".verdict").first).to_have_text("Not verified")
    hands.look("one-not-verified")
    for address in ("/", "/new", "/archive", "/archive/due", "/archive/trace?serial=EL-7"):
        page.goto(address)
        hands.look("one-list")

    (record,) = json.loads(run("list", "--json", "--archive", server.archive).out)
    assert record["sha256"] == hashlib.sha256(pdf.read_bytes()).hexdigest()
    run("export", record["number"], "-o", tmp_path / "export", "--archive", server.archive)
    assert headline in run("evaluate", tmp_path / "export" / "job.toml").out
    assert hands.complaints == []
    assert [url for url in hands.requests if not url.startswith((f"{server.address}/", "data:"))] == []


def test_neither_a_killed_server_nor_a_second_tab_loses_a_reading(open_page, server, run):
    hands = open_page()
    page = hands.page
    page.goto("/new")
    hands.fill({"Length": "36 in", "Width": "24 in", "Step": "4 in", "Unit of the readings": "arcsec"})
    hands.click("Lay out the survey")
    hands.click("Readings")
    expect(page.locator("#reading")).to_be_focused()
    hands.enter("1.1")
    hands.saved()
    address = page.url

    server.kill()
    hands.enter("2.2")
    expect(page.locator("#unsaved")).to_contain_text("not answering")
    page.close()
    server.start()
    first = open_page()
    first.page.goto(address)
    first.saved()

    second = open_page()
    second.page.goto(address)
    first.enter("3.3")
    first.saved()
    second.enter("9.9")
    expect(second.page.locator("#conflict")).to_contain_text("AH 3 = 9.9")
    (readings,) = server.archive.parent.glob("*/jobs/*/readings.csv")
    assert [row.partition(",")[0] for row in readings.read_text().splitlines()[2:6]] == [
        "1.1",
        "2.2",
        "3.3",
        "",
    ]
    second.click("Put these into the saved version")
    second.saved()
    assert "\n9.9," in readings.read_text()

    second.click("Walk it H → A")
    expect(second.page.locator("#line")).to_have_text("H → A")
    first.enter("4.4")
    first.click("Put these into the saved version")
    expect(first.page.locator("#homeless")).to_contain_text("AH 4 = 4.4")

    another = run("serve", "--no-browser", "--port", "0", "--archive", server.archive)
    assert another.status == 2
    assert server.address in another.err


def test_a_certificate_that_cannot_be_trusted_is_refused_at_the_start(run, tmp_path):
    refusal = run("serve", "--no-browser", "--port", "0", "--trust", tmp_path / "absent.pem")
    assert refusal.status == 2
    assert "absent.pem" in refusal.err


def test_a_port_in_use_is_a_plain_refusal(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        refusal = run("serve", "--no-browser", "--port", taken.getsockname()[1])
    assert refusal.status == 2
    assert "--port" in refusal.err
