import io
import re
import tomllib
from html import unescape

import pytest

from certgen.archive.store.database import open_archive
from certgen.lab.laboratory import Laboratory
from certgen.reading.typed_sheet.text import parse_sheet
from certgen.web.app import create_app


class Technician:
    """Uses the workbench as its pages do, always from the newest revision."""

    def __init__(self, archive):
        self.archive = archive
        self.client = create_app(archive).test_client()
        self.workspace = Laboratory.of(archive).workspace

    def folder(self, url):
        return self.workspace.lab if url.startswith("/lab") else self.workspace.job(url.split("/")[2])

    def files(self, url):
        return self.folder(url).read().files

    def text(self, url):
        """What a page says, without its markup."""
        response = self.client.get(url)
        assert response.status_code == 200, response.text
        return " ".join(unescape(re.sub("<script.*?</script>|<[^>]+>", " ", response.text)).split())

    def type(self, url, changes, **more):
        revision = self.folder(url).read().revision
        return self.client.patch(url, json={"revision": revision, "changes": changes, **more})

    def settings(self, url):
        return tomllib.loads(self.files(url)["job.toml"].decode())

    def sheet(self, url, table="measurement"):
        return parse_sheet(self.files(url)[self.settings(url)[table]["readings"]])

    def take(self, job, readings):
        """Type whole runs, given by name."""
        cells = {
            f"{run} {step}": str(text)
            for run, texts in readings.items()
            for step, text in enumerate(texts, 1)
        }
        answer = self.type(f"{job}/readings", cells)
        assert answer.json.get("errors") == {}, answer.text

    def submit(self, url, files=None, **form):
        if url.startswith(("/lab", "/jobs/")):
            form.setdefault("revision", self.folder(url).read().revision)
        if files:
            form["files"] = [(io.BytesIO(content), name) for name, content in files.items()]
        return self.client.post(url, data=form)

    def start(self, url, files=None, **form):
        """The address of the job that a form starts."""
        response = self.submit(url, files, **form)
        assert response.status_code == 303, response.text
        return response.location.rpartition("/")[0]


@pytest.fixture
def served_archive(tmp_path):
    return tmp_path / "archive.db"


@pytest.fixture
def technician(served_archive):
    with open_archive(served_archive) as archive:
        yield Technician(archive)


@pytest.fixture
def plate_files(examples):
    """The metric example as a browser uploads it, with few trials and no number of its own."""
    folder = examples / "plate-level-metric"
    job = (folder / "job.toml").read_text("utf-8").partition("[certificate]")[0]
    return {
        "job.toml": f"{job}[evaluation]\ntrials = 1000\n".encode(),
        "readings.csv": (folder / "readings.csv").read_bytes(),
        "lab.toml": (examples / "lab.toml").read_bytes(),
    }


@pytest.fixture
def plate_readings(plate_files):
    """The example's readings as text, by line."""
    header, *rows = (row.split(",") for row in plate_files["readings.csv"].decode().split())
    return {line: [row[column] for row in rows if row[column]] for column, line in enumerate(header)}


@pytest.fixture
def new_survey(technician):
    """An empty sheet of 8 by 6 steps, 10 on a diagonal."""
    form = {"item.length": "1000 mm", "item.width": "750 mm", "measurement.step": "115 mm"}
    job = technician.start("/new", **form, **{"measurement.unit": "µrad"})
    technician.type(f"{job}/details", {"evaluation.trials": "1000"})
    return job


@pytest.fixture
def quick_pdf(monkeypatch):
    """The real PDF is issued and verified in the browser's test."""
    monkeypatch.setattr("certgen.certificate.pdf.render_pdf", lambda _, issuance: issuance.number.encode())
