"""What an install outside the checkout depends on: the wheel's files and the declared libraries."""

import ast
import fnmatch
import io
import re
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from pypdf import PdfReader

from certgen.certificate.engines import printed_by

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def files_under(folder):
    paths = (ROOT / folder).rglob("*")
    return {
        path.relative_to(ROOT).as_posix()
        for path in paths
        if path.is_file() and "__pycache__" not in path.parts
    }


def distribution(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def imported(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


@pytest.fixture(scope="module")
def providers():
    return {module: set(map(distribution, names)) for module, names in packages_distributions().items()}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    return next(
        WheelBuilder(str(ROOT)).build(directory=str(tmp_path_factory.mktemp("dist")), versions=["standard"])
    )


def test_wheel_holds_the_templates_data_files_and_migrations(wheel):
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if name.startswith("certgen/")}
    for pattern in ("templates/base.html", "languages/de.po", "standards/*.toml", "instruments/*/*.toml"):
        assert fnmatch.filter(packed, f"*/{pattern}"), pattern
    assert packed == files_under("certgen") | {f"certgen/{name}" for name in files_under("templates")}


@pytest.mark.parametrize(
    ("folder", "extra"), [("certgen", "postgresql"), ("tests", "dev"), ("benchmarks", "dev")]
)
def test_every_imported_library_is_declared(folder, extra, providers):
    extras = PROJECT["optional-dependencies"]
    declared = set(map(distribution, PROJECT["dependencies"] + extras["postgresql"] + extras[extra]))
    own = {"certgen", "tests", folder, *(path.stem for path in (ROOT / folder).rglob("*.py"))}
    libraries = set(imported(folder)) - own - sys.stdlib_module_names
    assert {name for name in libraries if not providers.get(name, set()) & declared} == set()


@pytest.mark.parametrize(
    ("system", "machine", "is_needed"),
    [
        ("win32", "AMD64", True),
        ("darwin", "arm64", True),
        ("darwin", "x86_64", False),
        ("linux", "x86_64", False),
    ],
)
def test_plutoprint_comes_unasked_where_pango_is_hard_to_get(system, machine, is_needed):
    (requirement,) = (
        Requirement(each) for each in PROJECT["dependencies"] if distribution(each) == "plutoprint"
    )
    assert requirement.marker.evaluate({"sys_platform": system, "platform_machine": machine}) == is_needed


@pytest.mark.skipif(sys.platform != "linux", reason="hides libraries from Linux's loader")
def test_the_wheel_issues_and_verifies_without_pango_as_on_windows(wheel, example_copy, tmp_path):
    """Also with no system fonts, no home to write to, a Windows code page, and awkward paths."""
    pytest.importorskip("plutoprint")
    folder = tmp_path / "Prüf labor & co"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")
    # The loader finds these empty files first, and gives up.
    for library in ("libpango-1.0.so.0", "libpango-1.0.so", "libpangoft2-1.0.so.0"):
        (tmp_path / library).touch()
    (tmp_path / "fonts.conf").write_text("<fontconfig/>", "ascii")
    (tmp_path / "home").touch()
    job = example_copy.rename(folder / "jobs") / "plate-level-metric" / "job.toml"
    job.write_text(job.read_text("utf-8").replace("Example Tooling", "Şişli שלום עולם شركة"), "utf-8")
    environment = {
        "PYTHONPATH": str(folder / "site"),
        "LD_LIBRARY_PATH": str(tmp_path),
        "FONTCONFIG_FILE": str(tmp_path / "fonts.conf"),
        "HOME": str(tmp_path / "home"),
        "PYTHONIOENCODING": "cp1252",
        "PYTHONWARNDEFAULTENCODING": "1",
        "CERTGEN_ARCHIVE": str(folder / "our archive.db"),
    }

    def certgen(*arguments, status=0, **more):
        command = [sys.executable, "-P", "-m", "certgen.cli.main", *arguments]
        done = subprocess.run(
            command, env=environment | more, cwd=folder, capture_output=True, encoding="cp1252"
        )
        assert done.returncode == status, done.stderr
        assert not re.search(r"certgen/\S+: EncodingWarning", done.stderr)
        return done.stdout + done.stderr

    assert "Pango" in certgen("render", job, status=2, CERTGEN_PDF_ENGINE="weasyprint")
    assert "EXAMPLE-0001" in certgen("issue", job)
    certgen("export", "EXAMPLE-0001", "-o", "sent out")
    certgen("verify", "sent out/certificate.pdf")
    pdf = (folder / "sent out" / "certificate.pdf").read_bytes()
    assert printed_by(pdf).startswith("PlutoPrint")
    assert set("Şişliשלום") <= set(PdfReader(io.BytesIO(pdf)).pages[0].extract_text())
