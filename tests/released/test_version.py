"""One version gives one set of results, and a record names the build that made it."""

import json
import shutil
import subprocess

import pytest

from certgen.version import VERSION, build
from tests.released import example_results

RECORDED = json.loads(example_results.RECORD.read_text("utf-8"))
COMMIT = "0123456789abcdef0123456789abcdef01234567"


def test_the_results_change_only_with_the_version():
    results = example_results.computed()
    is_recorded = RECORDED["version"] == VERSION and RECORDED["results"].keys() == results.keys()
    assert is_recorded, "Run `python -m tests.released.example_results`."
    assert not example_results.changes(RECORDED["results"], results), example_results.RAISE_THE_VERSION


@pytest.mark.parametrize("now", [{"value": 2.00001}, {"value": None}, {}, {"value": 2.0, "other": 1.0}])
def test_other_results_are_recorded_only_for_another_version(now, tmp_path):
    path = tmp_path / "results.json"
    path.write_text(json.dumps({"version": VERSION, "results": {"plate": {"value": 2.0}}}))
    example_results.record({"plate": {"value": 2.0}, "new": {"value": 1.0}}, path)
    with pytest.raises(SystemExit, match="plate, "):
        example_results.record({"plate": now}, path)
    path.write_text(path.read_text().replace(VERSION, "0.0.1"))
    example_results.record({"plate": now}, path)
    assert json.loads(path.read_text()) == {"version": VERSION, "results": {"plate": now}}


def test_the_manual_says_what_this_version_changes(examples):
    assert f"\n| {VERSION} |" in (examples.parent / "docs" / "upgrading.md").read_text("utf-8")


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_checkout_is_named_by_its_commit_and_says_if_it_was_changed(tmp_path):
    def git(*arguments):
        settings = ("-c", "user.name=Test", "-c", "user.email=test@example.org")
        return subprocess.check_output(["git", *settings, *arguments], cwd=tmp_path, text=True).strip()

    git("init", "--quiet")
    assert build(tmp_path) is None
    (tmp_path / "code.py").write_text("one")
    git("add", "code.py")
    git("commit", "--no-gpg-sign", "--message", "Start")
    git("tag", "--no-sign", "--annotate", "--message", "A release", "v1")
    assert build(tmp_path) == git("rev-parse", "HEAD")
    (tmp_path / "code.py").write_text("another")
    assert build(tmp_path) == git("rev-parse", "HEAD") + "-dirty"
    # An environment inside someone else's repository is no checkout of certgen.
    (tmp_path / "site-packages").mkdir()
    assert build(tmp_path / "site-packages") is None


@pytest.mark.parametrize(
    ("origin", "expected"),
    [
        ({"vcs_info": {"vcs": "git", "commit_id": COMMIT}}, COMMIT),
        ({"archive_info": {"hashes": {"sha256": "ab12"}}}, "sha256:ab12"),
        ({"archive_info": {}}, None),
        ({"dir_info": {}}, None),
        (None, None),
    ],
)
def test_an_installed_package_is_named_by_its_origin(origin, expected, tmp_path):
    folder = tmp_path / f"certgen-{VERSION}.dist-info"
    folder.mkdir()
    if origin:
        (folder / "direct_url.json").write_text(json.dumps({"url": "file:///certgen"} | origin))
    assert build(tmp_path) == expected
