"""Chromium, against `certgen serve` in a process of its own.

With CERTGEN_SCREENSHOTS set to a folder, each page that a test looks at is saved there.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
PATIENCE_MS = 90_000
SCREENS = {
    "laptop": {"viewport": {"width": 1366, "height": 768}},
    "tablet": {"viewport": {"width": 820, "height": 1180}, "has_touch": True, "is_mobile": True},
}
PASTE = """(field, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text", text);
  field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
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

    def start(self, *options):
        command = [sys.executable, "-c", "from certgen.cli.main import main; main()", "serve", "--no-browser"]
        self.process = subprocess.Popen(
            [*command, "--port", self.port, "--archive", self.archive, *options],
            stdout=subprocess.PIPE,
            text=True,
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


@pytest.fixture(name="contrast")
def contrast_fixture():
    return contrast


class Hands:
    """What a technician does on one page. `typed` are the fields that they had to fill."""

    def __init__(self, page, screen):
        self.page, self.screen, self.typed, self.looks = page, screen, [], 0
        self.complaints, self.requests = [], []
        page.on(
            "console", lambda said: said.type in ("error", "warning") and self.complaints.append(said.text)
        )
        page.on("pageerror", lambda error: self.complaints.append(str(error)))
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("dialog", lambda dialog: dialog.accept())

    def field(self, label):
        """A folded panel may hold another field of the same name."""
        return self.page.get_by_label(label, exact=True).locator("visible=true").last

    def fill(self, values):
        for label, text in values.items():
            self.typed.append(label)
            field = self.field(label)
            if field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(label=text)
            else:
                field.fill(text)

    def click(self, name):
        link, button = (self.page.get_by_role(role, name=name, exact=True) for role in ("link", "button"))
        link.or_(button).first.click()

    def follow(self, name):
        """Click what leads to another page, and wait until that can be used."""
        with self.page.expect_navigation():
            self.click(name)

    def enter(self, *readings):
        """An empty one is Enter alone, as at a line's end."""
        for reading in readings:
            self.page.keyboard.type(f"{reading}\n")

    def paste(self, text):
        self.page.locator("#reading").evaluate(PASTE, text)

    def column(self, name):
        fields = self.page.get_by_label(re.compile(rf"^{re.escape(name)}, step"))
        return fields.evaluate_all("fields => fields.map((field) => field.value)")

    def runs(self):
        return json.loads(self.page.locator("#page-data").text_content())["runs"]

    def saved(self):
        expect(self.page.locator("#saving")).to_have_text("Saved")

    def look(self, name, full_page=True):
        """The page is legible, and no wider than the screen."""
        self.page.wait_for_load_state()
        if folder := os.environ.get("CERTGEN_SCREENSHOTS"):
            self.looks += 1
            self.page.screenshot(
                path=Path(folder, f"{self.screen}-{self.looks:02}-{name}.png"), full_page=full_page
            )
        ratios = {(role, *pair): contrast(*pair) for role, *pair in self.page.evaluate(COLOURS)}
        assert ratios
        assert {pair: ratio for pair, ratio in ratios.items() if ratio < LEAST_CONTRAST[pair[0]]} == {}
        assert self.page.evaluate("document.documentElement.scrollWidth") <= self.page.viewport_size["width"]


@pytest.fixture
def open_page(browser, server):
    """Gives hands on a new page. Pages of one screen are tabs of one browser."""
    contexts = {}
    with ExitStack() as stack:

        def open_on(screen="laptop"):
            if screen not in contexts:
                contexts[screen] = stack.enter_context(
                    browser.new_context(base_url=server.address, **SCREENS[screen])
                )
                contexts[screen].set_default_timeout(PATIENCE_MS)
            return Hands(contexts[screen].new_page(), screen)

        yield open_on
