"""A doubt leads the technician to what settles it."""

from playwright.sync_api import expect


def test_the_reading_that_the_result_hangs_on_is_taken_again(technician, plate_files, open_page):
    mistyped = plate_files["readings.csv"].replace(b"18.1", b"1.1")
    job = technician.start("/", plate_files | {"readings.csv": mistyped})
    hands = open_page()
    hands.page.goto(f"{job}/results")
    hands.look("one-reading", full_page=False)
    hands.follow("Take step 7 of CG again")
    expect(hands.page.locator("#reading")).to_have_value("1.1")
    hands.enter(18.1)
    hands.saved()
    hands.page.goto(f"{job}/results")
    expect(hands.page.locator("#headline")).to_contain_text("2.60")
    expect(hands.page.locator("[data-outcome=disagrees]")).to_have_count(0)
