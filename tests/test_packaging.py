"""What an install outside the checkout depends on: the wheel's files and the declared libraries."""

import ast
import re
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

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


def test_wheel_holds_the_templates_data_files_and_migrations(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if name.startswith("certgen/")}
    assert "certgen/templates/base.html" in packed
    assert packed == files_under("certgen") | {f"certgen/{name}" for name in files_under("templates")}


@pytest.mark.parametrize(
    ("folder", "extra"), [("certgen", "postgresql"), ("tests", "dev"), ("benchmarks", "dev")]
)
def test_every_imported_library_is_declared(folder, extra, providers):
    extras = PROJECT["optional-dependencies"]
    declared = set(map(distribution, PROJECT["dependencies"] + extras["postgresql"] + extras[extra]))
    own = {"certgen", folder, *(path.stem for path in (ROOT / folder).rglob("*.py"))}
    libraries = set(imported(folder)) - own - sys.stdlib_module_names
    assert {name for name in libraries if not providers.get(name, set()) & declared} == set()
