"""The whole path in Chromium, against `certgen serve` in a process of its own."""

import base64
import hashlib
import json
import re
import shutil
import socket
import subprocess
import sys

import pytest
from playwright.sync_api import expect, sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
PATIENCE_MS = 90_000
PASTE = """(field, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text", text);
  field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
}"""
DROP = """(encoded) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(atob(encoded), (byte) => byte.charCodeAt(0))], "a.pdf"));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""

# Each visible text's colour and each field's edge, with the colour behind it.
COLOURS = """() => {
  const behind = (node) => {
    const colour = getComputedStyle(node).backgroundColor;
    return colour === "rgba(0, 0, 0, 0)" ? behind(node.parentElement) : colour;
  };
  return [...document.body.querySelectorAll("*")].filter((node) => node.checkVisibility()).flatMap((node) => {
    const style = getComputedStyle(node);
    const isField = node.matches("input:not([type=file], [type=checkbox]), select, textarea");
    const hasText = [...node.childNodes].some((child) => child.nodeType === 3 && child.data.trim());
    const ink = node instanceof SVGElement ? style.fill : style.color;
    return [
      ...(hasText || isField ? [["text", ink, behind(node)]] : []),
      ...(isField ? [["edge", style.borderTopColor, behind(node.parentElement)]] : []),
    ];
  });
}"""
LEAST_CONTRAST = {"text": 4.5, "edge": 3}  # WCAG 2.2, 1.4.3 and 1.4.11


class Server:
    def __init__(self, archive):
        self.archive, self.port = archive, "0"

    def start(self):
        command = [sys.executable, "-c", "from certgen.cli.main import main; main()", "serve", "--no-browser"]
        self.process = subprocess.Popen(
            [*command, "--port", self.port, "--archive", self.archive], stdout=subprocess.PIPE, text=True
        )
        self.address, self.port = re.search(
            r"(http://127\.0\.0\.1:(\d+))", self.process.stdout.readline()
        ).groups()

    def kill(self):
        self.process.kill()
        self.process.communicate()


@pytest.fixture
def server(tmp_path):
    server = Server(tmp_path / "archive.db")
    server.start()
    yield server
    server.kill()


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def context(browser, server):
    with browser.new_context(base_url=server.address) as context:
        context.set_default_timeout(PATIENCE_MS)
        yield context


def fill(page, values):
    for label, text in values.items():
        page.get_by_label(label, exact=True).fill(text)


def click(page, name):
    page.get_by_role("link", name=name, exact=True).or_(
        page.get_by_role("button", name=name, exact=True)
    ).click()


def enter(page, readings):
    for reading in readings:
        page.keyboard.type(f"{reading}\n")


def saved(page):
    expect(page.locator("#saving")).to_have_text("Saved")


def contrast(*colours):
    """WCAG 2.2's contrast ratio of two opaque CSS colours."""

    def luminance(colour):
        channels = [int(part) / 255 for part in re.fullmatch(r"rgb\((\d+), (\d+), (\d+)\)", colour).groups()]
        red, green, blue = (
            part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4 for part in channels
        )
        return 0.2126 * red + 0.7152 * green + 0.0722 * blue

    dark, light = sorted(map(luminance, colours))
    return (light + 0.05) / (dark + 0.05)


def assert_legible(page):
    page.wait_for_load_state("domcontentloaded")
    ratios = {(role, *pair): contrast(*pair) for role, *pair in page.evaluate(COLOURS)}
    assert ratios
    assert {pair: ratio for pair, ratio in ratios.items() if ratio < LEAST_CONTRAST[pair[0]]} == {}


def test_contrast_has_its_known_values():
    assert contrast("rgb(0, 0, 0)", "rgb(255, 255, 255)") == pytest.approx(21)
    assert contrast("rgb(118, 118, 118)", "rgb(255, 255, 255)") == pytest.approx(4.54, abs=0.005)


def test_from_an_empty_archive_to_a_verified_pdf(context, server, plate_readings, run, tmp_path):
    complaints, requests = [], []
    context.on(
        "console", lambda message: message.type in ("error", "warning") and complaints.append(message.text)
    )
    context.on("weberror", lambda error: complaints.append(str(error.error)))
    context.on("request", lambda request: requests.append(request.url))
    page = context.new_page()

    page.goto("/")
    click(page, "Enter the lab's details and instruments")
    fill(page, {"Step": "115 kg"})
    page.keyboard.press("Tab")
    expect(page.get_by_label("Step", exact=True)).to_have_accessible_description(re.compile("kg"))
    assert_legible(page)
    fill(
        page,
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
    click(page, "New plate survey")
    fill(page, {"Length": "1000 mm", "Width": "750 mm", "Serial number of the item": "SP-1042", "Grade": "A"})
    click(page, "Lay out the survey")
    fill(page, {"Customer's name": "Example Tooling", "Customer's address": "2 Example Road"})
    fill(page, {"Where the work was done": "Inspection room"})
    click(page, "On to the readings")

    expect(page.locator("#reading")).to_be_focused()
    enter(page, plate_readings["AH"] + plate_readings["CG"][:3])
    saved(page)
    page.reload()
    expect(page.locator("#reading")).to_have_accessible_name("Reading on line C → G step 4 of 10")
    expect(page.locator("#profile circle")).to_have_count(4)
    assert_legible(page)
    enter(page, plate_readings["CG"][3:])
    page.locator("#reading").evaluate(PASTE, "\r\n".join(plate_readings["AC"] * 2))
    expect(page.locator("#reading-error")).to_contain_text("Nothing was pasted")
    page.locator("#reading").evaluate(PASTE, "\r\n".join(plate_readings["AC"]) + "\r\n")
    enter(page, plate_readings["GH"] + plate_readings["AG"] + plate_readings["CH"])
    enter(page, [f"{-5 * float(reading):g}" for reading in plate_readings["DE"]] + plate_readings["BF"])

    expect(page.get_by_role("list", name="Advice")).to_contain_text("closure")
    expect(page.locator("#doubt")).to_be_visible()
    assert_legible(page)
    page.get_by_label("Line to measure again").select_option("DE")
    click(page, "Measure again")
    expect(page.locator("#line")).to_have_text("D → E")
    click(page, "Walk it E → D")
    expect(page.locator("#line")).to_have_text("E → D")
    enter(page, [f"{-float(reading):g}" for reading in reversed(plate_readings["DE"])])
    expect(page.locator("#verdict")).to_have_text("pass")
    expect(page.locator("#map .contour")).to_be_visible()
    expect(page.locator("#doubt")).to_have_count(0)
    assert_legible(page)
    surface = page.locator("#surface")
    before = surface.evaluate("canvas => canvas.toDataURL()")
    surface.press("ArrowLeft")
    assert surface.evaluate("canvas => canvas.toDataURL()") != before
    headline = page.locator("#headline").inner_text()

    click(page, "On to the certificate")
    expect(page.frame_locator("iframe").locator("body")).to_contain_text("Example Tooling")
    expect(page.get_by_role("button", name="Issue the certificate")).to_be_disabled()
    assert_legible(page)
    click(page, "The temperature")
    expect(page.get_by_label("Temperature")).to_be_focused()
    page.keyboard.type("20.1 °C")
    click(page, "Certificate")
    click(page, "Issue the certificate")
    with page.expect_download() as download:
        click(page, "Download the PDF")
    pdf = tmp_path / download.value.suggested_filename
    download.value.save_as(pdf)
    assert_legible(page)

    click(page, "Verify")
    page.get_by_label("Drop a certificate's PDF here").set_input_files(pdf)
    expect(page.locator(".verdict").first).to_have_text("Verified")
    page.wait_for_load_state()
    page.evaluate(DROP, base64.b64encode(pdf.read_bytes() + b"\n").decode())
    expect(page.locator(".verdict").first).to_have_text("Not verified")
    assert_legible(page)
    for address in ("/", "/new", "/archive", "/archive/due", "/archive/trace?serial=EL-7"):
        page.goto(address)
        assert_legible(page)

    (record,) = json.loads(run("list", "--json", "--archive", server.archive).out)
    assert record["sha256"] == hashlib.sha256(pdf.read_bytes()).hexdigest()
    run("export", record["number"], "-o", tmp_path / "export", "--archive", server.archive)
    assert headline in run("evaluate", tmp_path / "export" / "job.toml").out
    assert complaints == []
    assert [url for url in requests if not url.startswith((f"{server.address}/", "data:"))] == []


def test_neither_a_killed_server_nor_a_second_tab_loses_a_reading(context, server, run):
    page = context.new_page()
    page.goto("/new")
    fill(page, {"Length": "36 in", "Width": "24 in", "Step": "4 in", "Unit of the readings": "arcsec"})
    click(page, "Lay out the survey")
    click(page, "Readings")
    expect(page.locator("#reading")).to_be_focused()
    enter(page, ["1.1"])
    saved(page)
    address = page.url

    server.kill()
    enter(page, ["2.2"])
    expect(page.locator("#unsaved")).to_contain_text("not answering")
    page.close()
    server.start()
    first = context.new_page()
    first.goto(address)
    saved(first)

    second = context.new_page()
    second.goto(address)
    enter(first, ["3.3"])
    saved(first)
    enter(second, ["9.9"])
    expect(second.locator("#conflict")).to_contain_text("AH 3 = 9.9")
    (readings,) = server.archive.parent.glob("*/jobs/*/readings.csv")
    assert [row.partition(",")[0] for row in readings.read_text().splitlines()[2:6]] == [
        "1.1",
        "2.2",
        "3.3",
        "",
    ]
    click(second, "Put these into the saved version")
    saved(second)
    assert "\n9.9," in readings.read_text()

    click(second, "Walk it H → A")
    expect(second.locator("#line")).to_have_text("H → A")
    enter(first, ["4.4"])
    click(first, "Put these into the saved version")
    expect(first.locator("#homeless")).to_contain_text("AH 4 = 4.4")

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
