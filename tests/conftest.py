import itertools
import os
import re
import runpy
import shutil
import string
import subprocess
import tarfile
import tempfile
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from certgen.cli.main import main
from certgen.instruments.drivers.text import TextInstrument
from certgen.wording.language import Language
from certgen.wording.phrases import Advice

ROOT = Path(__file__).parent.parent

# scripts/test-quick leaves these out. A single test elsewhere can carry @pytest.mark.slow.
SLOW_PATHS = (
    "tests/archive/*",
    "tests/certificate/*",
    "tests/cli/*",
    "tests/lab/*",
    "tests/register/test_[ei]*",
    "tests/released/test_format_*",
    "tests/released/test_review.py",
    "tests/validation/*",
    "tests/web/*",
    "tests/test_packaging.py",
    "tests/test_docs.py::test_commands_run*",
    "tests/kinds/straightedge/*",
    "*/report/*",
    "*/test_report.py",
    "*/test_coverage.py",
    "*/test_inline.py",
    "*/test_languages.py",
)
SLOW_FIXTURES = {"postgresql", "stand_in"}

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of outside measurements, which is not part of the project."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the outside measurements are not in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture
def example_copy(examples, tmp_path):
    """A copy of examples/ that a test may change."""
    return Path(shutil.copytree(examples, tmp_path / "examples"))


@pytest.fixture(autouse=True)
def _private_archive(tmp_path, monkeypatch):
    """No test may reach the user's own archive."""
    monkeypatch.setenv("CERTGEN_ARCHIVE", str(tmp_path / "default-archive.sqlite"))
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture
def run(capsys):
    """Run a command in this process: `run("evaluate", job)` has `status`, `out` and `err`."""

    def run_command(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stop.value.code or 0, out=out, err=err)

    return run_command


@pytest.fixture
def released_lab(tmp_path):
    """A folder with archive.db, its workspace and signer.pem, as format 1's release left them."""
    with tarfile.open(ROOT / "tests" / "released" / "format-1" / "lab.tar.xz") as tar:
        tar.extractall(tmp_path / "released", filter="data")
    return tmp_path / "released"


class PseudoLanguage(Language):
    """Spells every phrase in Cyrillic and a third longer, so that any English that is left stands out."""

    code = "ru"
    decimal_mark = ","
    LETTERS = str.maketrans(string.ascii_letters, "абцдефгхийклмнопщрстужвьызАБЦДЕФГХИЙКЛМНОПЩРСТУЖВЬЫЗ")

    def spelt(self, text):
        return re.sub(
            "[A-Za-z]+", lambda word: word[0].translate(self.LETTERS) + "о" * (len(word[0]) // 3), text
        )

    def pattern(self, phrase, count):
        english = super().pattern(phrase, count)
        if isinstance(phrase, Advice):
            return english
        return "".join(part if part[:1] == "{" else self.spelt(part) for part in re.split("({.*?})", english))

    def day(self, day):
        return self.spelt(super().day(day))

    def listed(self, items, conjunction):
        return super().listed(items, self.spelt(conjunction))


@pytest.fixture(scope="session")
def pseudo_language():
    return PseudoLanguage()


@pytest.fixture
def stand_in(tmp_path):
    """Plug in an instrument of stand_ins.py: `stand_in("Elcomat", x=1.5)`."""
    pytest.importorskip("termios", reason="pseudo-terminals need POSIX")
    sorts, plugged = runpy.run_path(str(ROOT / "tests" / "stand_ins.py")), []

    def plug_in(sort, *arguments, **state):
        plugged.append(sorts[sort](tmp_path / f"port-{len(plugged)}", *arguments))
        vars(plugged[-1]).update(state)
        return plugged[-1]

    yield plug_in
    for instrument in plugged:
        instrument.unplug()


@pytest.fixture
def polls(monkeypatch):
    """What each look at a described instrument gave. The first entry shows that its port is listening."""
    found, sample = [], TextInstrument.sample

    def watched(driver, port):
        found.append(sample(driver, port))
        return found[-1]

    monkeypatch.setattr(TextInstrument, "sample", watched)
    return found


@pytest.fixture(scope="session")
def postgresql():
    """A server of our own, reached by a private socket only. Calling it gives a new database's URL."""
    import psycopg

    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
    if not installed[-1]:
        pytest.skip("PostgreSQL's server is not installed")
    programs = Path(installed[-1]).parent
    # Not under tmp_path: another user cannot enter that, and a socket's path must be short.
    with tempfile.TemporaryDirectory(prefix="certgen-pg-") as folder:
        user = "nobody" if os.geteuid() == 0 else None
        if user:
            shutil.chown(folder, user)
        call = partial(subprocess.run, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        call(
            [programs / "initdb", "-D", "data", "-U", "lab", "-A", "trust", "-E", "UTF8", "--no-locale", "-N"]
        )
        options = f"-c listen_addresses= -c fsync=off -k {folder} -p 5432"
        call([programs / "pg_ctl", "start", "-w", "-D", "data", "-l", "log", "-o", options])
        names = (f"archive_{count}" for count in itertools.count())

        def new_database():
            name = next(names)
            with psycopg.connect(
                host=folder, port=5432, user="lab", dbname="postgres", autocommit=True
            ) as server:
                server.execute(f"CREATE DATABASE {name}")
            return f"postgresql://lab@/{name}?host={folder}&port=5432"

        try:
            yield new_database
        finally:
            call([programs / "pg_ctl", "stop", "-w", "-D", "data", "-m", "immediate"])


@pytest.fixture(params=["sqlite", "postgresql"])
def location(request, tmp_path):
    if request.param == "sqlite":
        return str(tmp_path / "archive.db")
    return request.getfixturevalue("postgresql")()


def pytest_make_parametrize_id(val, argname):
    """Fonts and workbooks hold the time at which they were made, and all workers must name a test alike."""
    return argname if isinstance(val, bytes) else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        names = (item.nodeid, item.nodeid.partition("::")[0])
        is_listed = any(fnmatch(name, pattern) for name in names for pattern in SLOW_PATHS)
        if is_listed or SLOW_FIXTURES & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)
        if "browser" in names[1]:
            item.add_marker(pytest.mark.browser)
