"""Amending the wrong certificate, and the history of a plate that was lapped."""

import dataclasses
import shutil
from types import SimpleNamespace

import pytest

from certgen import InputError, kinds
from certgen.archive.issuing.transactions import amend, issue
from certgen.archive.queries import history_figures
from certgen.archive.queries.certificates import find_record
from certgen.archive.store.database import open_archive


def evaluated(job):
    return kinds.evaluate(kinds.load_job(job))


def number_only(evaluation, issuance):
    return issuance.number.encode()


@pytest.mark.parametrize("other", ["cmm-deviation", "plate-autocollimator-inch"])
def test_another_items_job_does_not_supersede_a_certificate(examples, tmp_path, other):
    with open_archive(tmp_path / "archive.db") as archive:
        number = issue(
            archive, evaluated(examples / "plate-level-metric"), renderer=number_only
        ).record.number
        with pytest.raises(InputError, match="other work"):
            amend(archive, number, evaluated(examples / other), reason="A slip", renderer=number_only)
        assert find_record(archive, number).status == "valid"


def test_wear_and_trend_use_the_plate_as_found(example_copy, tmp_path, monkeypatch):
    folder = example_copy / "plate-level-metric"
    first = evaluated(folder)
    shutil.copy(folder / "readings.csv", folder / "found.csv")
    job = (folder / "job.toml").read_text(encoding="utf-8")
    job = job.replace("2026-03-02", "2026-09-02").replace("EXAMPLE-0001", "EXAMPLE-0009")
    found = '[as_found]\nreadings = "found.csv"\nrepeat_reading = "9 µm"\n'
    (folder / "job.toml").write_text(job + found, encoding="utf-8")
    kind = dataclasses.replace(kinds.find("surface-plate"), wear_map=lambda earlier, later, unit: later)
    monkeypatch.setattr(history_figures, "kinds", SimpleNamespace(find=lambda name: kind))
    with open_archive(tmp_path / "archive.db") as archive:
        records = [issue(archive, each, renderer=number_only).record for each in (first, evaluated(folder))]
        assert [result["decision"] for result in records[1].as_found] == ["pass", "fail"]
        assert history_figures.wear_figure(archive, *records)["decision"] == "fail"
    assert len(history_figures.trend_figure(records).axes[0].lines[0].get_xdata()) == 3
