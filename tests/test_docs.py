"""The README and the manual are run as a reader would run them."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
CERTGEN = [sys.executable, "-c", "import sys; from certgen.cli.main import main; sys.exit(main())"]


def blocks(page):
    return FENCE.findall(page.read_text(encoding="utf-8"))


def commands(page):
    """The page's `$ certgen` lines and Python blocks, in order, as argument lists."""
    found = []
    for language, code in blocks(page):
        if language == "python":
            found.append([sys.executable, "-c", code])
        elif language == "console":
            for line in re.findall(r"^\$ certgen (.*)$", code.replace("\\\n", " "), re.MULTILINE):
                arguments = shlex.split(line, comments=True)
                if arguments[0] != "serve":
                    found.append([*CERTGEN, *arguments])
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
def test_commands_run(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    environment = {**os.environ, "CERTGEN_ARCHIVE": str(tmp_path / "default-archive.sqlite")}
    for command in commands(page):
        run = subprocess.run(
            command, cwd=tmp_path, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True
        )
        assert run.returncode == 0, f"{command[3:] or command[2]}\n{run.stderr}"


@pages_with(job_files)
def test_job_files_use_real_keys(page):
    for code in job_files(page):
        job = tomllib.loads(code)
        if isinstance(job.get("lab"), str):
            del job["lab"]
        settings = import_module(f"certgen.kinds.{job['kind'].replace('-', '_')}.job").Settings
        assert settings.model_validate(job).kind == job["kind"]


@pages_with(Path.exists)
def test_relative_links_resolve(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", page.read_text(encoding="utf-8")))
    for link in re.findall(r'(?:\]\(|src=")(?![a-z]+:)([^)"\s]+)', prose):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
