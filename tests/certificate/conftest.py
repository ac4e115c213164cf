import dataclasses
import re
import tomllib

import lxml.html
import pytest
import tomli_w

import certgen
from certgen import kinds
from certgen.job.files import SourceFile


@pytest.fixture(scope="session")
def plate(examples):
    """The metric example, which passes and lacks nothing."""
    return certgen.evaluate(certgen.load_job(examples / "plate-level-metric" / "job.toml"))


@pytest.fixture(scope="session")
def changed(plate):
    """The example with other particulars, or with files of the lab's: `changed(item={"serial": None})`."""

    def change(lab_files=None, **sections):
        settings = plate.job.settings
        updates = {
            name: getattr(settings, name).model_copy(update=keys) if isinstance(keys, dict) else keys
            for name, keys in sections.items()
        }
        files = {
            name.partition(".")[0] if name.startswith("logo") else name: SourceFile(name, content)
            for name, content in (lab_files or {}).items()
        }
        job = dataclasses.replace(plate.job, settings=settings.model_copy(update=updates), lab_files=files)
        return dataclasses.replace(plate, job=job)

    return change


@pytest.fixture(scope="session")
def _plate_report(plate):
    return kinds.find("surface-plate").report(plate)


@pytest.fixture
def _drawn_once(monkeypatch, _plate_report):
    """The figures do not depend on the particulars, and are most of a page's cost."""
    monkeypatch.setitem(vars(kinds.find("surface-plate")), "report", lambda _: _plate_report)


@pytest.fixture(scope="session")
def words():
    """The text that a reader sees on a page."""
    return lambda html: re.sub(r"\s+", " ", " ".join(lxml.html.fromstring(html).body.itertext()))


@pytest.fixture(scope="session")
def edited(examples):
    """An example's job with other keys: `edited("straightedge", conformity={"grade": None})`."""

    def edit(example, **tables):
        files = certgen.load_job(examples / example / "job.toml").bundle()
        document = tomllib.loads(files["job.toml"].decode())
        for table, keys in ({"evaluation": {"trials": 1000}} | tables).items():
            merged = document.get(table, {}) | keys if isinstance(keys, dict) else keys
            is_table = isinstance(merged, dict)
            document[table] = (
                {key: each for key, each in merged.items() if each is not None} if is_table else merged
            )
        return kinds.load_bundle(files | {"job.toml": tomli_w.dumps(document).encode()})

    return edit
