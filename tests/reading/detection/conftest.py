import csv
import tomllib

import numpy as np
import pytest

from certgen.job.files import JobFiles, Memory
from certgen.reading.read_survey import LineKeys, ReadingKeys, read_line, read_survey


@pytest.fixture(scope="session")
def read():
    """Read a survey from one file's text or bytes, or from a folder given as a dict."""

    def read_from(content, unit="arcsec", cell_report=None, **keys):
        files = (
            {f"in/{name}": data for name, data in content.items()}
            if isinstance(content, dict)
            else {"in": content}
        )
        encoded = {name: data.encode() if isinstance(data, str) else data for name, data in files.items()}
        job_files = JobFiles(Memory(encoded), cell_report)
        if keys.get("pattern") == "line":
            del keys["pattern"]
            return read_line(LineKeys(readings="in", unit=unit, **keys), job_files)
        return read_survey(ReadingKeys(readings="in", unit=unit, **keys), job_files)

    return read_from


@pytest.fixture(scope="session")
def forward():
    """A survey's runs in the standard direction, as lists with None for a gap."""
    return lambda survey: {
        line: [[None if np.isnan(value) else value for value in run.forward.tolist()] for run in runs]
        for line, runs in survey.lines.items()
    }


@pytest.fixture(scope="session", params=["plate-level-metric", "plate-autocollimator-inch"])
def example(request, examples):
    """An example's unit and its readings by line, read without the code under test."""
    folder = examples / request.param
    unit = tomllib.loads((folder / "job.toml").read_text("utf-8"))["measurement"]["unit"]
    header, *rows = csv.reader((folder / "readings.csv").read_text("utf-8").splitlines())
    return unit, {name: [float(row[at]) for row in rows if row[at]] for at, name in enumerate(header)}
