"""A visit with three plates, one lapped, one with two runs and one a grid, and a tired person's slips."""

import io
import random
import re
import zipfile
from itertools import pairwise

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

STEP = 0.1  # metres
NOISE = 0.4  # µrad
LAB = {
    "Name of the lab": "Example Metrology",
    "Address of the lab": "1 Example Street, Exampletown",
    "Who authorises certificates": "Lab manager",
    "Instrument's name": "Electronic level",
    "Instrument's serial number": "EL-7",
    "Its calibration certificate": "NMI-118",
    "Type": "level",
    "Unit of the readings": "µrad",
    "Step": "100 mm",
    "Resolution": "0.1 µrad",
    "Repeatability": "0.5 µrad",
    "Instrument's scale": "0.5 %",
    "Step length": "0.2 mm",
    "Drift during a line": "0.5 µrad",
    "Repeat reading gauge": "0.1 µm",
}


def walk(hands, depth, seed):
    """Simulated readings in µrad, by run, of a bowl whose corners stand `depth` µm above its middle."""
    chance, runs = random.Random(seed), hands.runs()
    places = [place for run in runs for place in (run["from"], run["to"])]
    middle = complex(*((min(each) + max(each)) / 2 for each in zip(*places, strict=True)))
    reach = max(abs(complex(*place) - middle) for place in places)
    readings = {}
    for run in runs:
        start, end, zero = complex(*run["from"]), complex(*run["to"]), chance.uniform(-20, 20)
        stations = [start + (end - start) * step / run["steps"] for step in range(run["steps"] + 1)]
        heights = [depth * abs((station - middle) / reach) ** 2 for station in stations]
        rises = (after - before for before, after in pairwise(heights))
        readings[run["name"]] = [f"{rise / STEP + zero + chance.gauss(0, NOISE):.1f}" for rise in rises]
    return readings


def paste_all(hands, readings, repeat_reading):
    for texts in readings.values():
        hands.paste(" ".join(texts))
    finish(hands, repeat_reading)


def finish(hands, repeat_reading):
    hands.enter("")
    expect(hands.page.locator("#line")).to_have_text("Repeat reading")
    with hands.page.expect_navigation():
        hands.enter(repeat_reading)


def first_plate(hands):
    page = hands.page
    page.goto("/lab")
    hands.fill(LAB)
    hands.saved()
    hands.look("lab")
    hands.follow("New plate survey")
    hands.fill(
        {
            "Customer's name": "Example Tooling",
            "Customer's address": "2 Example Road",
            "Order or reference": "PO-4711",
        }
    )
    hands.fill({"Serial number of the item": "SP-1", "Length": "650 mm", "Width": "450 mm", "Grade": "A"})
    hands.fill({"Thickness": "150 mm"})
    hands.look("new")
    hands.follow("Lay out the survey")
    hands.fill({"Technician": "Technician 2", "Where the work was done": "Inspection room"})
    hands.fill({"Temperature": "20.1 °C", "Humidity": "45 %"})
    page.get_by_text("Evaluation", exact=True).click()
    hands.fill({"Trials": "1000"})
    hands.saved()
    hands.look("details")
    hands.follow("On to the readings")


def slips(hands, true):
    page, entry = hands.page, hands.page.locator("#entry")
    # A reading typed twice: the line's last must not become the next line's first.
    hands.enter(*true["AH"][:2], *true["AH"][1:])
    expect(entry).to_contain_text(f"has only 7 steps. Too many: {true['AH'][-1]}.")
    hands.enter("")
    assert hands.column("CG") == [""] * 7
    hands.look("one-too-many", full_page=False)
    page.get_by_label("AH, step 3").click()
    hands.click("Remove this reading")
    assert hands.column("AH") == true["AH"]
    expect(entry).to_contain_text("all 7 readings are in")
    hands.look("end-of-line", full_page=False)

    # The stop is overlooked, and then a reading is skipped.
    hands.enter(true["CG"][0])
    hands.click("Start C → G with it")
    hands.enter(*true["CG"][2:])
    page.get_by_label("CG, step 2").click()
    hands.click("Insert a reading")
    hands.enter(true["CG"][1], "")
    assert hands.column("CG") == true["CG"]

    if hands.screen == "tablet":
        for key in true["AC"][0] + "↵":
            page.locator("#keypad").get_by_text(key.replace("-", "−"), exact=True).tap()
        assert page.locator("#keypad button").first.bounding_box()["height"] >= 44
    else:
        hands.enter(true["AC"][0])
    hands.paste(" ".join(true["AC"][1:]))
    assert hands.column("AC") == true["AC"]

    # A paste over the wrong line is undone, also after a reload, and no other line changes.
    page.get_by_label("AC, step 1").click()
    hands.paste("\r\n".join(true["GH"]))
    hands.saved()
    page.reload()
    page.keyboard.press("Control+z")
    expect(page.locator("#reading-news")).to_contain_text("Undone")
    assert [hands.column(line) for line in ("AH", "CG", "AC")] == [true["AH"], true["CG"], true["AC"]]
    hands.click("Redo")
    expect(page.get_by_label("AC, step 1")).to_have_value(true["GH"][0])
    expect(page.locator(".attempts li")).to_have_count(4)
    hands.look("attempts")
    hands.follow("Restore attempt 3")
    assert hands.column("AC") == true["AC"]

    # The size is changed by mistake, and changed back.
    hands.follow("Details")
    hands.fill({"Length": "850 mm"})
    expect(page.locator("#asks")).to_contain_text("sets 20 readings aside")
    hands.look("asks", full_page=False)
    hands.follow("Lay it out again")
    assert hands.column("AC") == [""] * 8
    hands.follow("Details")
    hands.fill({"Length": "650 mm"})
    hands.follow("Readings")
    assert [hands.column(line) for line in ("AH", "CG", "AC")] == [true["AH"], true["CG"], true["AC"]]

    # The connection drops while the page is scrolled far down.
    page.context.set_offline(True)
    hands.enter(*true["GH"], "")
    expect(page.locator("#unsaved")).to_contain_text("kept in this browser")
    page.get_by_role("button", name="Add a run").scroll_into_view_if_needed()
    expect(page.locator("#step")).to_be_in_viewport()
    hands.look("offline", full_page=False)
    page.context.set_offline(False)
    hands.saved()
    hands.complaints = [each for each in hands.complaints if "ERR_INTERNET_DISCONNECTED" not in each]


def another_plate(hands, values):
    hands.follow("Another plate for this customer")
    hands.typed = []
    hands.fill(values)
    hands.page.get_by_label("I have read them again").check()
    hands.look("another")
    hands.follow("Lay out the survey")
    expect(hands.page.locator("#reading")).to_be_focused()


@pytest.mark.parametrize("screen", ["laptop", "tablet"])
def test_a_day_with_three_plates(open_page, screen):
    hands = open_page(screen)
    page = hands.page
    first_plate(hands)
    worn = walk(hands, depth=14, seed=1)
    hands.look("sheet", full_page=False)
    slips(hands, worn)
    paste_all(hands, {line: worn[line] for line in ("AG", "CH", "DE", "BF")}, "2.5")
    expect(page.locator("#verdict")).to_have_text("fail")
    expect(page.get_by_alt_text("Where lapping must take off")).to_be_visible()
    hands.look("fail")

    hands.follow("Lapped: survey again")
    expect(page.get_by_alt_text("Where lapping must take off")).to_be_visible()
    expect(page.get_by_label("Repeat reading")).to_have_value("")
    hands.look("lapped", full_page=False)
    paste_all(hands, walk(hands, depth=2, seed=2), "0.6")
    expect(page.locator("#verdict")).to_have_text("pass")
    expect(page.locator("#as-found")).to_contain_text(
        re.compile(r"Flatness 1[34]\.\d+ .* fail.*Repeat reading 2\.5")
    )
    hands.look("as-left")
    assert "Message(" not in page.content()

    second = {"Serial number of the item": "SP-2", "Length": "450 mm", "Width": "350 mm"}
    another_plate(hands, second | {"Runs of each line": "There and back"})
    assert len(hands.typed) + 1 <= 5  # The tick for the conditions counts too.
    readings = walk(hands, depth=1.5, seed=3)
    assert list(readings)[:4] == ["AH", "HA", "CG", "GC"]
    paste_all(hands, readings, "0.5")
    expect(page.locator("#verdict")).to_have_text("pass")

    another_plate(hands, second | {"Serial number of the item": "SP-3", "Pattern": "Grid"})
    readings = walk(hands, depth=1, seed=4)
    hands.paste(" ".join(readings.pop("X1")))
    hands.enter("", *readings["X2"][:2])
    hands.saved()
    hands.look("grid")
    paste_all(hands, readings | {"X2": readings["X2"][2:]}, "0.4")
    expect(page.locator("#verdict")).to_have_text("pass")

    hands.follow("Visit")
    hands.look("visit")
    hands.follow("Issue those that are ready (3)")
    hands.look("issued")
    with page.expect_download() as download:
        hands.click("Download everything")
    files = zipfile.ZipFile(download.value.path())
    names = sorted(re.sub(r"-\d{4}-\d{4}|-\d{4}-\d\d-\d\d", "", name) for name in files.namelist())
    each = [f"{word}-SP-{number}.pdf" for word in ("certificate", "label") for number in (1, 2, 3)]
    assert names == [*each, "summary-Example-Tooling.pdf"]
    (summary,) = PdfReader(io.BytesIO(files.read(files.namelist()[0]))).pages
    assert re.search("PO-4711.*SP-1.*Lapped.*SP-2.*SP-3", summary.extract_text(), re.S)
    hands.follow("Archive")
    expect(page.get_by_role("row", name="SP-1")).to_contain_text("lapped")
    hands.look("archive")

    # At the next visit the customer and the plate are offered, and the result stands beside the last.
    page.goto("/new")
    hands.field("Customer's name").press_sequentially("tool")
    expect(page.locator("datalist option").first).to_have_attribute("value", "Example Tooling")
    hands.fill({"Customer's name": "Example Tooling"})
    expect(hands.field("Customer's address")).to_have_value("2 Example Road")
    hands.fill({"Serial number of the item": "SP-3"})
    expect(hands.field("Width")).to_have_value("350 mm")
    hands.follow("Lay out the survey")
    page.get_by_text("Evaluation", exact=True).click()
    hands.fill({"Trials": "1000"})
    hands.follow("On to the readings")
    paste_all(hands, walk(hands, depth=2.5, seed=5), "0.5")
    expect(page.locator("#last-time")).to_contain_text("pass")
    expect(page.get_by_alt_text("The change in height")).to_be_visible()
    hands.look("wear")
    hands.follow("Jobs")
    hands.look("jobs")
    assert hands.complaints == []
