import configparser
import json
import re
import shlex
import subprocess
import sys

import pytest

from certgen.cli.shortcut import launcher

AWKWARD = "C:\\Prüf labor\\100% & $HOME `x` it's\\archive.db"
ECHO = [sys.executable, "-c", "import json, sys; print(json.dumps(sys.argv[1:]))", AWKWARD]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs sh")


def test_windows_gets_a_batch_file_in_utf_8_that_pauses_on_an_error():
    ending, content = launcher("win32", ["C:\\Program Files\\python.exe", AWKWARD])
    lines = content.decode().split("\r\n")
    assert (ending, lines[1], lines[4]) == (".cmd", "chcp 65001 >nul", "if errorlevel 1 pause")
    assert lines[3] == '"C:\\Program Files\\python.exe" "C:\\Prüf labor\\100%% & $HOME `x` it\'s\\archive.db"'


@posix
def test_a_macs_file_passes_an_awkward_path_unchanged():
    script = launcher("darwin", ECHO)[1]
    assert json.loads(subprocess.run(["sh"], input=script, capture_output=True).stdout) == [AWKWARD]


@posix
def test_a_desktop_entry_passes_an_awkward_path_unchanged():
    entry = configparser.ConfigParser(interpolation=None)
    entry.read_string(launcher("linux", ECHO)[1].decode())
    # As the specification says to read it: the value's escapes, then the argument's, then the field codes.
    value = entry["Desktop Entry"]["Exec"].replace("\\\\", "\\")
    script = re.sub(r"\\(.)", r"\1", value.removeprefix('sh -c "')[:-1]).replace("%%", "%")
    assert json.loads(subprocess.run(["sh", "-c", script], capture_output=True).stdout) == [AWKWARD]


@posix
def test_the_icon_starts_the_workbench_on_this_archive_from_anywhere(run, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.chdir(tmp_path)
    assert run("shortcut", "--archive", "our lab.db", "--port", "8100", "--folder", "desk top").status == 0
    (icon,) = (tmp_path / "desk top").iterdir()
    command = shlex.split(icon.read_text("utf-8").splitlines()[1].partition("||")[0])
    assert command[-5:] == ["serve", "--archive", str(tmp_path / "our lab.db"), "--port", "8100"]
    assert icon.stat().st_mode & 0o100
    assert b"Start the workbench" in subprocess.run([*command, "--help"], capture_output=True).stdout


def test_a_password_is_not_left_on_the_desktop(run, tmp_path):
    result = run(
        "shortcut", "--archive", "postgresql://lab:granite@localhost/certs", "--folder", tmp_path / "d"
    )
    assert (result.status, "granite" in result.err, (tmp_path / "d").exists()) == (2, False, False)
