"""A newcomer reads each file that was once misread or refused, with no manual and no editing of the file."""

import tomllib
from pathlib import Path

import pytest
from playwright.sync_api import expect

from certgen import kinds

CASES = Path(__file__).parents[2] / "cases"
EXPECTED = tomllib.loads((CASES / "expected.toml").read_text("utf-8"))
PROPOSED = (
    *("run-heading-note", "round-map-zeros", "round-map-gaps", "map-settings-row", "map-blank-lines"),
    *("numbered-points-no-header", "points-fixed-width", "worksheet-per-line"),
)


def drop(hands, name, **other):
    """Starts a job, and opens its grid. Gives the job's address."""
    files = {path.name: path.read_bytes() for path in (CASES / name).iterdir()} | other
    files["job.toml"] += b"\n[evaluation]\ntrials = 1000\n"
    page = hands.page
    page.goto("/")
    with page.expect_navigation():
        page.locator("#files").set_input_files(
            [{"name": name, "mimeType": "text/plain", "buffer": each} for name, each in files.items()]
        )
    hands.follow("Point at the readings")
    expect(page.locator("#grid td.number").first).to_be_visible()
    return page.url.partition("/readings")[0]


def confirmed(hands, server, job):
    """The flatness that the job's files on disk then give."""
    expect(hands.page.locator("#ready")).to_be_visible()
    hands.follow("Confirm")
    assert hands.page.url == f"{job}/results" and hands.complaints == []
    (folder,) = server.archive.parent.glob(f"**/{job.rpartition('/')[2]}")
    loaded = kinds.load_job(folder)
    assert loaded.settings.measurement.mapping
    return kinds.evaluate(loaded).results[0].value * 1e6


def test_each_case_is_read_in_the_browser(open_page, server):
    hands = open_page()
    page = hands.page
    # The figures of the results are not at issue, and take long to draw.
    page.context.route("**/results/*", lambda route: route.fulfill(body=""))
    for name in PROPOSED:
        job = drop(hands, name)
        if name in ("run-heading-note", "round-map-zeros", "worksheet-per-line"):
            hands.look(name)
        assert confirmed(hands, server, job) == pytest.approx(EXPECTED[name]["value_um"], rel=0.02), name

    job = drop(hands, "map-index-margins")
    expect(page.locator("#fault")).to_be_visible()
    hands.look("no-spacing")
    hands.field("Spacing of the columns").fill("100 mm")
    page.keyboard.press("Tab")
    assert confirmed(hands, server, job) == pytest.approx(15.75, rel=0.02)

    # By mouse: the first face is marked anew, and the second is dismissed.
    job = drop(hands, "several-faces")
    expect(page.locator("#confirm")).to_be_disabled()
    page.locator("#B3").drag_to(page.locator("#D6"))
    expect(hands.field("Selected cells")).to_have_value("B3:D6")
    hands.click("Clear")
    expect(page.locator("#B3")).to_have_class("number left")
    page.locator("#B3").click()
    page.locator("#scroller").evaluate("box => box.scrollTo(0, 260)")
    page.locator("#D18").click(modifiers=["Shift"])
    hands.click("x, y, z")
    expect(page.locator("#parts")).to_contain_text("z: D3:D18")
    hands.look("two-faces")
    hands.click("None of them are readings")
    assert confirmed(hands, server, job) == pytest.approx(17.778, rel=0.02)


def test_a_run_is_marked_by_keys_and_by_taps_and_the_mapping_serves_the_next_file(open_page, server):
    job = b'kind = "straightedge"\n[measurement]\nreadings = "readings.csv"\nunit = "urad"\nstep = "100 mm"\n'
    sheet = b"No;Morning;Checked;Air\n1;-10;-12;20.1\n2;0;0;20.1\n3;0;0;20.2\n4;10;12;20.1\n"
    hands = open_page("tablet")
    page = hands.page
    page.context.route("**/results/*", lambda route: route.fulfill(body=""))
    address = drop(hands, "run-heading-note", **{"job.toml": job, "readings.csv": sheet})
    page.locator("#grid").focus()
    for key in ("ArrowRight", "ArrowDown", "Control+Shift+ArrowDown", "Enter", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#parts")).to_have_text("line AB: B2:B5")
    for target in ("#C2", "#C5", "text=A run of this line"):
        page.locator(target).tap()
    expect(page.locator("#parts")).to_contain_text("line AB: C2:C5")
    hands.look("by-taps")
    page.locator("#dismiss").tap()
    hands.field("Save for the next file as (optional)").fill("Bench form")
    # The mean slopes of -11, 0, 0 and 11 µrad over steps of 100 mm sag by 1.1 µm.
    assert confirmed(hands, server, address) == pytest.approx(1.1, rel=0.01)

    later = b"Second edge\n\n" + sheet + b"5;3;4;20.3\n"
    drop(hands, "run-heading-note", **{"job.toml": job, "readings.csv": later})
    expect(page.locator("[data-offer]")).to_contain_text("Bench form")
    hands.click("Use it")
    expect(page.locator("#parts")).to_contain_text("line AB: C4:C7")
    expect(page.locator("#left")).to_contain_text("A8:D8")
    expect(page.locator("#confirm")).to_be_disabled()
    hands.look("grown")
