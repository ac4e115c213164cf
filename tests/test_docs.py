"""The README and the manual are run as a reader would run them."""

import re
import shlex
import tomllib
from pathlib import Path

import pytest

from certgen import kinds

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def blocks(page):
    return FENCE.findall(page.read_text(encoding="utf-8"))


def commands(page):
    """In order, the page's Python blocks as text and its `$ certgen` lines as argument lists."""
    found = []
    for language, code in blocks(page):
        if language == "python":
            found.append(code)
        elif language == "console":
            lines = re.findall(r"^\$ certgen (.*)$", code.replace("\\\n", " "), re.MULTILINE)
            found += [shlex.split(line, comments=True) for line in lines if not line.startswith("serve")]
    return found


def job_files(page):
    return [code for language, code in blocks(page) if language == "toml" and code.startswith("kind =")]


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", FENCE.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def pages_with(content):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if content(page)], ids=lambda page: page.name
    )


@pages_with(commands)
def test_commands_run(page, example_copy, run, monkeypatch):
    monkeypatch.chdir(example_copy.parent)
    namespace = {}
    for command in commands(page):
        if isinstance(command, str):
            exec(command, namespace)
        else:
            outcome = run(*command)
            assert outcome.status == 0, f"certgen {shlex.join(command)}\n{outcome.err}"


@pages_with(job_files)
def test_job_files_use_real_keys(page):
    for code in job_files(page):
        job = tomllib.loads(code)
        if isinstance(job.get("lab"), str):
            del job["lab"]
        settings = kinds.find(job["kind"]).settings
        assert settings.model_validate(job).kind == job["kind"]


@pages_with(Path.exists)
def test_relative_links_resolve(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", page.read_text(encoding="utf-8")))
    for link in re.findall(r'(?:\]\(|src=")(?![a-z]+:)([^)"\s]+)', prose):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
