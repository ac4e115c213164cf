"""On a tablet whose browser stores nothing: no tap changes a reading unseen."""

from playwright.sync_api import expect

NO_STORAGE = """Object.defineProperty(window, "localStorage", {
  get() { throw new DOMException("Access is denied", "SecurityError"); },
})"""


def test_the_keypad_changes_only_the_reading_that_was_chosen(open_page, plate_files):
    hands = open_page("tablet")
    page = hands.page
    page.add_init_script(NO_STORAGE)
    page.goto("/")
    files = [{"name": name, "mimeType": "text/plain", "buffer": each} for name, each in plate_files.items()]
    with page.expect_navigation():
        page.locator("#files").set_input_files(files)
    hands.follow("Readings")

    def tap(keys):
        for key in keys:
            page.locator("#keypad").get_by_text(key, exact=True).tap()

    before = hands.column("AH")
    assert before[:2] == ["26.5", "23.1"]
    tap("7−⌫")
    expect(page.locator("#reading-news")).to_contain_text("Nothing was changed")
    assert hands.column("AH") == before
    hands.look("nothing-chosen", full_page=False)

    hands.field("AH, step 2").tap()
    tap("−")
    hands.field("AH, step 3").tap()
    tap("−5.2")
    hands.field("AH, step 1").tap()
    tap("7")
    hands.saved()
    page.reload()
    assert hands.column("AH") == ["7", "-23.1", "-5.2", *before[3:]]

    hands.field("AH, step 1").tap()
    tap("⌫−")
    expect(page.locator("#saving")).to_have_text("Not saved: AH 1")
    assert hands.complaints == []
