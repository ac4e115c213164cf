"""A newcomer's way from two spreadsheets to the first certificate. The lists are made up."""

import json
from datetime import date, timedelta

import xlsxwriter
from playwright.sync_api import expect

TODAY = date.today()
HEADINGS = (
    *("Account", "Address", "Plant", "Control Number", "SERNUM", "Make", "Plate size", "Grade"),
    *("FREQ", "DATECAL", "Flatness (µm)", "Uncertainty (µm)"),
)
INSTRUMENTS = (
    "Description;S/N;Unit;Resolution;Repeatability;Feet;Cert No;Cal Date;Due Date\n"
    f"Electronic level;EL-7;µrad;0,1 µrad;1,2 µrad;115 mm;NMI-118;"
    f"15.01.{TODAY.year - 1};15.01.{TODAY.year + 1}\n"
)


def write_plates(path):
    """The first plate has three results, and the last row has a size that is none."""
    rows = [(0, 3, 2.4), (0, 2, 2.7), (0, 1, 3.0), *((number, 1, 4.0) for number in range(1, 201))]
    with xlsxwriter.Workbook(path, {"default_date_format": "m/d/yy"}) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "Plates under contract")
        sheet.write_row(2, 0, HEADINGS)
        for row, (number, years, flatness) in enumerate(rows, 3):
            owner = (f"Example Tooling {number // 20 + 1}", f"{number // 20 + 1} Example Road", "Hall 2")
            plate = (f"QC-{number:03}", f"{number % 20 + 1:03}", "Example Granite")
            size = "1000 x 750 mm" if number < 200 else "large"
            day = TODAY - timedelta(days=365 * years + 10 - number)
            sheet.write_row(row, 0, (*owner, *plate, size, "A", 12, day, flatness, 0.5))


def test_from_200_plates_to_the_first_certificate(open_page, server, plate_readings, run, tmp_path):
    write_plates(tmp_path / "plates.xlsx")
    (tmp_path / "instruments.csv").write_text(INSTRUMENTS, "cp1252")
    hands = open_page()
    page = hands.page

    def drop(name):
        with page.expect_navigation():
            page.get_by_label("Drop your list here").set_input_files(tmp_path / name)

    page.goto("/")
    hands.look("move-start")
    hands.follow("Enter the lab's details and instruments")
    of_the_lab = {
        "Name of the lab": "Example Metrology",
        "Address of the lab": "1 Example Street",
        "Who authorises certificates": "Lab manager",
    }
    hands.fill(of_the_lab)
    hands.follow("Register")
    hands.follow("import your list")
    hands.look("move-import")
    drop("plates.xlsx")
    expect(page.locator("#outcome")).to_contain_text("customers")
    hands.look("move-unmatched")
    hands.field("Account").select_option("customer")
    hands.follow("Show what it would do")
    expect(page.locator("#outcome")).to_contain_text("no unit")
    hands.field("Unit of FREQ").fill("months")
    hands.follow("Show what it would do")
    expect(page.locator("#outcome")).to_be_in_viewport()
    expect(page.locator("#outcome")).to_contain_text("10 customers, 200 items, 202 results")
    expect(page.locator("#outcome")).to_contain_text("Row 206")
    hands.look("move-preview")
    hands.follow("Import the list")
    hands.look("move-items", full_page=False)

    hands.follow("Instruments")
    hands.follow("Import")
    drop("instruments.csv")
    hands.follow("Import the list")
    hands.look("move-instruments")

    hands.follow("Due")
    hands.look("move-due", full_page=False)
    hands.follow("Example Tooling 1")
    hands.look("move-due-of-one")
    hands.follow("Recall list, to print")
    page.go_back()
    hands.follow("Calibrate QC-000")
    hands.look("move-new")
    hands.follow("Lay out the survey")
    page.get_by_text("Evaluation", exact=True).click()
    hands.fill({"Temperature": "20.1 °C", "Trials": "1000"})
    hands.look("move-details")
    hands.click("On to the readings")
    expect(page.locator("#reading")).to_be_focused()
    for line in ("AH", "CG", "AC", "GH", "AG", "CH", "DE", "BF"):
        hands.paste("\n".join(plate_readings[line]))
    hands.enter("", "0.8")
    expect(page.locator("#verdict")).to_have_text("pass")
    hands.look("move-results")
    hands.click("On to the certificate")
    hands.look("move-certificate")
    hands.follow("Issue the certificate")
    assert hands.typed == [*of_the_lab, "Temperature", "Trials"]

    (record,) = json.loads(run("list", "--json", "--archive", server.archive).out)
    stated = tuple(record[key] for key in ("customer", "asset", "serial", "size"))
    assert stated == ("Example Tooling 1", "QC-000", "001", "1000 mm × 750 mm")
    assert record["equipment"][0]["certificate"] == "NMI-118"

    page.goto(f"/register/entry?id={record['item_id']}")
    expect(page.get_by_role("img", name="plotted against their dates")).to_be_visible()
    hands.look("move-item")
    hands.follow("Example Tooling 1")
    hands.look("move-customer")
    page.goto("/register?what=instruments")
    hands.follow("Electronic level EL-7")
    page.get_by_text("It has come back from calibration").click()
    hands.look("move-instrument")
    found = {"Its calibration certificate": "NMI-119", "Date of that calibration": str(TODAY)}
    for label, text in (found | {"Scale error, if found out of tolerance": "-50 %"}).items():
        page.get_by_label(label, exact=True).first.fill(text)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(page.get_by_role("link", name=record["number"])).to_be_visible()
    hands.look("move-out-of-tolerance")
    assert hands.complaints == []
