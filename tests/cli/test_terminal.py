"""What the commands print, and the commands that they suggest."""

import io
import os
import shlex

import pytest

from certgen.cli import terminal
from certgen.errors import quoted
from tests.waiting import until


def test_a_code_page_without_a_minus_gets_a_hyphen(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", newline="")
    monkeypatch.setattr("sys.stdout", stream)
    terminal.print_in_any_code_page()
    terminal.say("\u22121.5 µm, \u22122\u2033, \u03c7")
    assert stream.buffer.getvalue().decode("cp1252") == '-1.5 µm, -2", \\u03c7\n'


@pytest.mark.skipif(os.name == "nt", reason="shlex reads as a POSIX shell does")
@pytest.mark.parametrize("number", ["2026-0001", "CAL 17 / 26", "$HOME's"])
def test_a_suggested_argument_stays_one(number):
    assert shlex.split(f"certgen export {quoted(number)}")[2:] == [number]


def test_long_work_says_what_it_is_doing_and_short_work_does_not(monkeypatch):
    said = []
    monkeypatch.setattr(terminal, "tell", said.append)
    with terminal.waiting("Short"):
        pass
    monkeypatch.setattr(terminal, "_LOGGED_DELAY_SECONDS", 0)
    with terminal.waiting("Long"):
        until(lambda: said)
    assert said == ["Long…"]
