"""Placing an obstacle and a line on a round plate, with a finger."""

from playwright.sync_api import expect


def test_taps_mark_an_obstacle_add_a_line_and_point_at_a_dip(open_page):
    hands = open_page("tablet")
    page = hands.page
    page.goto("/new")
    hands.fill({"Diameter": "900 mm"})
    page.locator("[name='measurement.step']").fill("100 mm")
    page.locator("[name='measurement.unit']").fill("µrad")
    hands.follow("Lay out the survey")
    hands.follow("Readings")
    hands.look("round-sheet")
    hands.follow("Lines and obstacles")

    def tap(x, y):
        """In millimetres from the front left corner of the square around the plate."""
        page.locator("#plate").scroll_into_view_if_needed()
        box = page.locator("#plate .plate").bounding_box()
        page.touchscreen.tap(box["x"] + box["width"] * x / 900, box["y"] + box["height"] * (1 - y / 900))

    hands.follow("An obstacle")
    hands.fill({"Shape": "Round"})
    tap(450, 600)
    tap(510, 600)
    hands.look("obstacle")
    hands.follow("Mark the obstacle")
    expect(page.locator("#plate .obstacle")).to_have_count(1)
    count = page.locator("#plate .track").count()

    hands.follow("A line")
    tap(150, 200)
    tap(750, 203)
    expect(page.locator("#sketch")).to_have_text("6 steps")
    assert abs(float(page.locator("#first_x").input_value()) - 150) < 5
    assert page.locator("#first_y").input_value() == page.locator("#second_y").input_value()
    hands.look("line")
    hands.follow("Add the line")
    expect(page.locator("#plate .track")).to_have_count(count + 1)

    hands.follow("A dip")
    with page.expect_navigation():
        tap(680, 680)
    expect(page.locator("#places")).to_contain_text("where the gauge dipped")
    hands.look("dip")
    hands.follow("Add the line")
    hands.follow("On to the readings")
    assert len(hands.runs()) == count + 2 and hands.complaints == []
