"""Sign-in, a survey, return and approval in Chromium, over TLS on loopback, on a tablet and a laptop.

The screenshots are left in the test's temporary folder.
"""

import base64
import hashlib
import shutil

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from playwright.sync_api import expect, sync_playwright
from pypdf import PdfReader

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
PATIENCE_MS = 90_000
TABLET = {"viewport": {"width": 820, "height": 1180}, "has_touch": True, "is_mobile": True}
LAPTOP = {"viewport": {"width": 1366, "height": 768}}
SMALL_TARGETS = """() => [...document.querySelectorAll("button, .button, input, .bar a, summary")]
  .filter((node) => node.checkVisibility() && node.getBoundingClientRect().height < 38)
  .map((node) => node.outerHTML.slice(0, 80))"""


@pytest.fixture
def open_page(serve, keys, tmp_path):
    """A page in a browser of its own, which trusts the server's key and no other."""
    key = x509.load_pem_x509_certificate((keys / "bench.pem").read_bytes()).public_key()
    pin = hashlib.sha256(key.public_bytes(Encoding.DER, PublicFormat.SubjectPublicKeyInfo)).digest()
    trust = f"--ignore-certificate-errors-spki-list={base64.b64encode(pin).decode()}"
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    address, faults = serve().address, []
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=[*QUIET, trust])

        def open_one(device):
            page = browser.new_context(base_url=address, **device).new_page()
            page.set_default_timeout(PATIENCE_MS)
            page.on("pageerror", faults.append)
            page.on(
                "console", lambda line: "Content Security Policy" in line.text and faults.append(line.text)
            )
            return page

        yield open_one
    assert faults == []


@pytest.fixture
def look(tmp_path):
    def look_at(page, name):
        page.wait_for_load_state()
        page.screenshot(path=tmp_path / f"{name}.png")
        assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
        if page.viewport_size == TABLET["viewport"]:
            assert page.evaluate(SMALL_TARGETS) == []

    return look_at


def click(page, name):
    named = (page.get_by_role(role, name=name, exact=True) for role in ("link", "button"))
    next(named).or_(next(named)).click()


def sign_in(page, name, password):
    page.get_by_label("Name", exact=True).fill(name)
    page.get_by_label("Password", exact=True).fill(password)
    click(page, "Sign in")


def test_a_job_is_returned_and_approved(lab, open_page, look, plate_files, tmp_path):
    job = lab.browser("tess").upload(plate_files)
    tess, sam = open_page(TABLET), open_page(TABLET)
    tess.goto(f"{job}/certificate")
    sign_in(tess, "tess", "not her password")
    expect(tess.get_by_role("alert")).to_contain_text("do not match")
    look(tess, "sign-in")
    sign_in(tess, "tess", lab.password)
    click(tess, "Submit for review")
    expect(tess.locator("#standing")).to_contain_text("Submitted by Tess Technician")

    sam.goto("/review")
    sign_in(sam, "sam", lab.password)
    expect(sam.locator("#waiting")).to_contain_text("Tess Technician")
    look(sam, "queue")
    click(sam, "SP-1042")
    sam.get_by_label("What is to be put right").fill("The level's due date is last year's")
    click(sam, "Return with this note")
    expect(sam.locator("#waiting")).to_contain_text("No job is waiting")

    tess.reload()
    expect(tess.locator("#standing")).to_contain_text("due date is last year's")
    look(tess, "returned")
    tess.goto(f"{job}/details")
    tess.locator("[name='equipment[1].due']").fill("2020-01-31")
    expect(tess.locator("#saving")).to_have_text("Saved")
    tess.goto(f"{job}/certificate")
    click(tess, "Submit for review")
    expect(tess.locator("#standing")).to_contain_text("Submitted")

    sam.goto(f"{job}/certificate")
    expect(sam.locator("#changes")).to_contain_text("2020-01-31")
    reason = sam.get_by_label("Reason to issue in spite of this (overdue)")
    reason.fill("Checked against the master level")
    reason.blur()
    expect(sam.frame_locator("iframe").locator("body")).to_contain_text("Checked against the master level")
    look(sam, "review")
    click(sam, "Approve only")
    expect(sam.locator("#standing")).to_contain_text("Approved by Sam Signatory")

    ada = open_page(LAPTOP)
    ada.goto("/people")
    sign_in(ada, "ada", lab.password)
    ada.locator("summary", has_text="tess").click()
    look(ada, "people")
    ada.goto(f"{job}/certificate")
    look(ada, "approved")
    click(ada, "Issue the certificate")
    with ada.expect_download() as download:
        click(ada, "Download the PDF")
    look(ada, "issued")
    download.value.save_as(tmp_path / "certificate.pdf")
    printed = " ".join(
        " ".join(page.extract_text() for page in PdfReader(tmp_path / "certificate.pdf").pages).split()
    )
    for words in ("Tess Technician", "Sam Signatory", "Checked against the master level"):
        assert words in printed
    assert "Ada" not in printed

    click(ada, "Sign out")
    expect(ada.get_by_role("heading", name="Sign in")).to_be_visible()
    ada.go_back()
    expect(ada.get_by_role("heading", name="Sign in")).to_be_visible()


def test_a_tablet_loses_no_reading_to_a_lost_connection_or_an_ended_session(lab, open_page, look):
    plate = {"item.length": "1000 mm", "item.width": "750 mm", "measurement.step": "115 mm"}
    job = (
        lab.browser("tess").post("/new", **plate, **{"measurement.unit": "µrad"}).location.rpartition("/")[0]
    )
    tablet = open_page(TABLET)
    tablet.goto(f"{job}/readings")
    sign_in(tablet, "tess", lab.password)

    def tap(reading):
        for key in (*reading, "Enter"):
            name = {"-": "Minus", ".": "Point"}.get(key, key)
            tablet.locator("#keypad").get_by_role("button", name=name, exact=True).tap()
        expect(tablet.locator(".entry label")).to_be_in_viewport()

    def stored():
        expect(tablet.locator("#saving")).to_have_text("Saved")
        rows = lab.folder(job).read().files["readings.csv"].decode().splitlines()
        table = [row for row in rows if not row.startswith("#")]
        return [cell for row in table[1:] if (cell := row.partition(",")[0])]

    tap("-1.5")
    assert stored() == ["-1.5"]
    keypad = tablet.locator("#keypad").bounding_box()
    tablet.context.set_offline(True)
    tap("2")
    expect(tablet.locator("#unsaved")).to_be_visible()
    look(tablet, "offline")
    assert tablet.locator("#keypad").bounding_box() == keypad

    lab.people.set_password("tess", "a new password")
    tablet.context.set_offline(False)
    expect(tablet.get_by_role("dialog")).to_contain_text("You are signed out")
    tap("-3")
    tablet.keyboard.type("4\n")
    look(tablet, "signed-out")
    assert tablet.locator("#keypad").bounding_box() == keypad
    sign_in(tablet, "tess", lab.password)
    expect(tablet.get_by_role("dialog")).to_contain_text("do not match")
    sign_in(tablet, "tess", "a new password")
    expect(tablet.get_by_role("dialog")).to_be_hidden()
    tablet.keyboard.type("5\n")
    assert stored() == ["-1.5", "2", "-3", "4", "5"]

    # This time the page is left before the readings are saved.
    lab.people.set_password("tess", lab.password)
    tap("6")
    expect(tablet.get_by_role("dialog")).to_be_visible()
    tablet.on("dialog", lambda question: question.accept())
    tablet.reload()
    sign_in(tablet, "tess", lab.password)
    assert stored() == ["-1.5", "2", "-3", "4", "5", "6"]

    # And this time by signing out, which must not wait for a save that cannot come.
    lab.people.set_password("tess", "a new password")
    tap("7")
    expect(tablet.get_by_role("dialog")).to_be_visible()
    click(tablet, "Sign out")
    expect(tablet.get_by_role("heading", name="Sign in")).to_be_visible()
    sign_in(tablet, "tess", "a new password")
    look(tablet, "jobs")
    tablet.goto(f"{job}/readings")
    assert stored() == ["-1.5", "2", "-3", "4", "5", "6", "7"]
