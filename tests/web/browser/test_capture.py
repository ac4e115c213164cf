"""Surveys that are captured in Chromium, from stand-in instruments and from the simulated one."""

import io
import json
from contextlib import suppress

import pytest
from playwright.sync_api import TimeoutError as PageTimeout
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.waiting import until

# A sphere's slope grows by one angle with each step: 2″ in 0.1 m. Its corners, 0.25 m from the middle, then
# stand κr²/2 above it.
CURVATURE, FLATNESS_UM = 2.0, 3.030
PARTICULARS = {
    "customer.name": "Example Tooling",
    "customer.address": "2 Example Road, Exampletown",
    "item.serial": "SP-5",
    "calibration.location": "Inspection room",
    "calibration.temperature": "20 °C",
    "equipment[1].name": "Autocollimator",
    "equipment[1].serial": "77",
    "equipment[1].certificate": "NMI-1",
}


@pytest.fixture
def job(technician):
    """An empty sheet of 4 by 3 steps, 5 on a diagonal, in the archive that `server` opens."""
    lab = {"lab.name": "Example Metrology", "lab.address": "1 Example Street", "lab.signatory": "Lab manager"}
    technician.type("/lab", lab)
    size = {"item.length": "460 mm", "item.width": "360 mm", "measurement.step": "100 mm"}
    url = technician.start("/new", **size, **{"measurement.unit": "arcsec"})
    assert not technician.type(f"{url}/details", PARTICULARS).json["errors"]
    return url


def connect(hands, model, **fields):
    hands.page.locator("#capture-settings > summary").click()
    hands.page.locator("[name=model]").select_option(model)
    for name, value in fields.items():
        hands.page.locator(f"[name={name}]").select_option(value)
    hands.look("capture-settings")
    hands.click("Connect")


def press(hands, sound, key="F9"):
    """Wait for the instrument to settle, as a technician would, and listen."""
    panel = hands.page.locator("#capture")
    panel.evaluate("panel => delete panel.dataset.sound")
    if sound != "refused":
        expect(hands.page.locator("#capture-state")).to_have_text("Settled")
    hands.page.keyboard.press(key)
    expect(hands.page.locator("#capture[data-sound]")).to_be_attached()
    assert panel.get_attribute("data-sound") == sound, hands.page.locator("#capture-said").text_content()


def test_a_survey_from_the_instrument_to_its_pdf(job, server, open_page, stand_in, run, tmp_path):
    elcomat = stand_in("Elcomat", x=3.0, y=40.0)
    gauge = stand_in("Gauge", 57600, b"", b"DT10000+000000.0007M\r")
    server.kill()
    server.start("--serial-port", elcomat.port, "--serial-port", gauge.port)
    hands = open_page()
    page = hands.page
    page.goto(f"{job}/readings")
    connect(hands, "elcomat", port=elcomat.port)
    expect(page.locator("#capture-warning")).to_contain_text("423 is not in this job's equipment")

    # This one is mounted so that y reads the slope, and falls where the surface rises.
    page.locator("#capture-settings > summary").click()
    hands.click("Find the axis and sign")
    press(hands, "taken")
    elcomat.y -= 200
    press(hands, "taken")
    expect(page.locator("#capture-instruction")).to_contain_text("The axis is y")
    hands.look("capture-sign")
    hands.click("Set the job's sign")
    expect(page.locator("#capture-said")).to_contain_text("taken it up")

    elcomat.valid = 1
    press(hands, "refused")
    elcomat.valid = 3
    elcomat.unplug()
    expect(page.locator("#capture-problem")).to_contain_text("cable")
    hands.look("capture-unplugged")
    hands.enter(44)
    elcomat.plug_in()

    for index, line in enumerate(hands.runs()):
        for step in range(1 + (index == 0), line["steps"] + 1):
            elcomat.y = 40 + index - CURVATURE * (step - (line["steps"] + 1) / 2)
            press(hands, "line-end" if step == line["steps"] else "taken", "Space" if index else "F9")
        if index < 7:
            press(hands, "line-end")
    hands.look("capture-line-end")
    assert hands.column("AH") == ["44", "42.0000", "40.0000", "38.0000", "36.0000"]

    page.locator("[name='measurement.repeat_reading']").focus()
    connect(hands, "u-wave", port=gauge.port)
    expect(page.locator("#capture-state")).to_have_text("Press its button")

    def is_taken():
        # The gauge gives no sign that its port is open, and a press before that is lost.
        gauge.write(gauge.reply)
        with suppress(PageTimeout):
            page.wait_for_url("**/results", timeout=3000)
        return page.url.endswith("/results")

    until(is_taken)
    page.goto(f"{job}/certificate")
    hands.follow("Issue the certificate")

    (record,) = json.loads(run("list", "--json", "--archive", server.archive).out)
    assert run("export", record["number"], "-o", tmp_path / "out", "--archive", server.archive).status == 0
    attached = PdfReader(io.BytesIO((tmp_path / "out" / "certificate.pdf").read_bytes())).attachments
    results = json.loads(attached["results.json"][0])
    assert [each["value_um"] for each in results["results"]] == pytest.approx([FLATNESS_UM, 0.7], abs=0.002)
    assert results["details"]["heights_um"]["AH"][0] > 0, "a hollow's corners are high"
    original = (tmp_path / "out" / "originals" / "readings.csv").read_text("utf-8")
    assert original.count("ELCOMAT 3000, serial 423, axis y") == 30
    assert hands.complaints == []


def test_the_simulated_instrument_can_be_tried_but_not_issued(job, technician, open_page, run):
    hands = open_page("tablet")
    page = hands.page
    page.goto(f"{job}/readings")
    connect(hands, "simulated")
    expect(page.locator("#capture-warning")).to_contain_text("simulated")
    page.locator("#capture-settings > summary").click()
    hands.click("Measure the repeatability")
    for _ in range(10):
        press(hands, "taken")
    expect(page.locator("#capture-instruction")).to_contain_text("The repeatability is 0.")
    expect(page.locator("#capture-offer")).to_be_hidden()
    hands.click("Back to the readings")
    press(hands, "taken")
    hands.look("capture-simulated")
    hands.saved()

    steps = {line["name"]: line["steps"] for line in hands.runs()}
    typed = {f"{name} {step}": f"0.{step}" for name in steps for step in range(1, steps[name] + 1)}
    del typed["AH 1"]
    technician.type(f"{job}/readings", typed)
    refused = run("issue", technician.folder(job).path / "job.toml")
    assert refused.status == 2 and "simulated" in refused.err
    assert run("issue", technician.folder(job).path / "job.toml", "--accept", "simulated=Try").status == 2
    page.goto(f"{job}/certificate")
    expect(page.get_by_role("button", name="Issue the certificate")).to_be_disabled()


def test_a_span_check_is_captured_and_judged_on_the_spot(job, server, open_page, stand_in):
    elcomat = stand_in("Elcomat", x=3.0, y=40.0)
    server.kill()
    server.start("--serial-port", elcomat.port)
    hands = open_page()
    page = hands.page
    page.goto(f"{job}/readings")
    connect(hands, "elcomat", port=elcomat.port)
    expect(page.locator("#capture-warning")).to_be_visible()
    page.locator("#capture-settings > summary").click()
    hands.fill({"Known tilt": "0.25 mm/m"})
    hands.click("Check the span")
    press(hands, "taken")
    # Half of the 51.6″ that the shim gives.
    elcomat.x += 25.8
    expect(page.locator("#capture-value")).to_contain_text("28.8")
    press(hands, "taken")
    hands.look("span-captured")
    hands.click("Use it in this job")
    expect(page.locator("#span")).to_contain_text("disagrees")
    expect(page.get_by_text("was read as 0.1251 mm/m")).to_be_visible()
    hands.look("span-judged")
