"""A job against the register and the item's history, from the commands to `verify`."""

import json

import pytest

from certgen.archive.queries.certificates import stored_results
from certgen.archive.queries.known import held_against, stored_known
from certgen.archive.store import journal
from certgen.errors import InputError

LAST_YEAR = {"date": "2025-03-02"}


def outcomes(results):
    return {each["name"]: each["outcome"] for each in results["checks"]}


def enter(archive, *entries):
    changes = [{"id": id, "type": type, "set": values, "was": None} for id, type, values in entries]
    with archive.writing() as connection:
        journal.record(connection, "register", "x", by="Lab manager", details={"changes": changes})


def scaled(factor):
    def change(content):
        header, *rows = content.decode().split()
        rows = [",".join(cell and f"{float(cell) * factor:.2f}" for cell in row.split(",")) for row in rows]
        return "\n".join([header, *rows]).encode()

    return change


@pytest.fixture
def register(archive, evaluated):
    """Enters the job's instrument, with these changes."""
    settings = evaluated().job.settings
    own = settings.equipment[0]

    def register(papers=None, **figures):
        usual = {"serial": own.serial, "unit": str(settings.measurement.unit)}
        certificate = {"of": "i", "certificate": own.certificate, "date": "2020-01-05", "due": str(own.due)}
        enter(
            archive, ("i", "instrument", usual | figures), ("c", "calibration", certificate | (papers or {}))
        )

    return register


@pytest.mark.parametrize(
    ("registered", "stated", "expected"),
    [
        ({}, {}, "agrees"),
        ({"unit": "µm/m"}, {}, "agrees"),
        ({"unit": ""}, {}, "not-made"),
        ({"unit": "arcsec"}, {}, "disagrees"),
        ({"resolution": "5 µrad"}, {"resolution": "1 µrad"}, "disagrees"),
        ({"resolution": "0.2 arcsec"}, {"resolution": "1 µrad"}, "agrees"),
        ({"feet": "50 mm"}, {"feet": "100 mm"}, "disagrees"),
        ({"feet": "50 mm"}, {}, "agrees"),
        ({"scale_correction": "1.012"}, {}, "disagrees"),
        ({"scale_correction": "1.012"}, {"scale_correction": 1.012}, "agrees"),
        ({"sign": "-1"}, {}, "disagrees"),
        ({"papers": {"due": "2099-01-31"}}, {}, "disagrees"),
        ({"papers": {"certificate": "OTHER-1"}}, {}, "disagrees"),
        ({"papers": {"certificate": "OLD-1", "due": "2021-01-05"}}, {}, "disagrees"),
    ],
)
def test_the_instrument_against_the_register(archive, evaluated, register, registered, stated, expected):
    register(**registered)
    held = held_against(archive, evaluated(measurement=stated))
    assert outcomes(held.to_dict())["instrument"] == expected
    assert ("instrument" in held.doubts) == (expected == "disagrees")
    assert held_against(archive, held).warnings == held.warnings


@pytest.mark.parametrize(
    ("factor", "tolerance", "calibration", "expected"),
    [
        (1.1, 10, {}, "agrees"),
        (4.85, 10, {}, "disagrees"),
        (4.85, 10, {"lapped": True}, "not-made"),
        (4.85, 0.5, {}, "agrees"),
        (1.6, 10, {}, "agrees"),
        (1.6, 1.2, {}, "disagrees"),
    ],
)
def test_the_result_against_the_last(archive, bench, evaluated, factor, tolerance, calibration, expected):
    """Last year's was `factor` times today's, and the tolerance is `tolerance` times today's."""
    today = evaluated().results[0].value * 1e6
    limit = {"standard": None, "grade": None, "tolerance": f"{today * tolerance} µm", "specification": "D-1"}
    noisy = {"repeatability": f"{evaluated().job.settings.measurement.repeatability.si * 1e6 * factor} µrad"}
    bench.issue(readings=scaled(factor), calibration=LAST_YEAR, conformity=limit, measurement=noisy)
    now = evaluated(item={"serial": "SP-1"}, conformity=limit, calibration=calibration)
    assert outcomes(held_against(archive, now).to_dict())["history"] == expected
    assert (
        outcomes(held_against(archive, evaluated(item={"serial": "SP-2"})).to_dict())["history"] == "not-made"
    )


def test_only_a_strict_lab_is_refused_and_the_record_keeps_what_was_known(
    archive, bench, register, run, location
):
    register(unit="arcsec")
    with pytest.raises(InputError, match="--accept instrument"):
        bench.issue(lab={"strict": True})
    record = bench.issue()
    assert (
        "instrument" in record.doubts
        and outcomes(stored_results(archive, record))["instrument"] == "disagrees"
    )
    with archive.writing() as connection:
        change = {"id": "i", "type": "instrument", "set": {"unit": "µrad"}, "was": {"unit": "arcsec"}}
        journal.record(connection, "register", "x", by="Lab manager", details={"changes": [change]})
    assert str(stored_known(archive, record).instruments[0].unit) == "arcsec"
    verified = run("verify", record.number, "--archive", location)
    assert verified.status == 0 and "still give the stored results" in verified.out


def test_evaluate_opens_an_archive_only_when_it_is_given(register, write_job, run, location, monkeypatch):
    register(unit="arcsec")
    monkeypatch.setenv("CERTGEN_ARCHIVE", str(location))
    job = write_job("job")
    alone, held = (
        json.loads(run("evaluate", job, "--json", *more).out) for more in ((), ("--archive", location))
    )
    assert (outcomes(alone)["instrument"], outcomes(alone)["history"]) == ("not-made", "not-made")
    assert outcomes(held)["instrument"] == "disagrees" and held["results"] == alone["results"]
