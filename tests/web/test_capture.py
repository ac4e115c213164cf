"""What the server does for a sheet's script, with stand-in instruments."""

import re

import pytest

from certgen.web import capture
from tests.waiting import until


@pytest.fixture
def ask(technician, new_survey):
    """`ask("live", instrument, model="elcomat")` as one page would, with that port given to `serve`."""

    def answer(what, instrument=None, **fields):
        if instrument:
            technician.client.application.config["SERIAL_PORTS"] = (instrument.port,)
            fields["port"] = instrument.port
        fields, url = {"page": "one", "sheet_unit": "µrad"} | fields, f"{new_survey}/capture/{what}"
        client = technician.client
        return (
            client.get(url, query_string=fields) if what == "live" else client.post(url, data=fields)
        ).json

    yield answer
    answer("release")


def shown(ask, key, *arguments, **fields):
    return until(lambda: (state := ask("live", *arguments, **fields)).get(key) and state)


def test_only_listed_ports_are_opened(ask, stand_in):
    elcomat = stand_in("Elcomat")
    for port in (elcomat.port, "loop://", ""):
        assert re.search("does not list|No port", ask("live", model="elcomat", port=port)["problem"])
        assert "text" not in ask("take", model="simulated", reference_model="elcomat", reference_port=port)
    assert elcomat.heard == []
    assert "no known model" in ask("live", elcomat, model="../lab.toml")["problem"]


def test_one_page_has_a_port_at_a_time(ask, stand_in):
    elcomat = stand_in("Elcomat", x=1.0)
    assert shown(ask, "settled", elcomat, model="elcomat")["value"] == "4.848 µrad"
    assert "another page" in ask("take", elcomat, model="elcomat", page="two")["problem"]
    ask("release")
    assert ask("take", elcomat, model="elcomat", page="two")["text"] == "4.8481"
    ask("release", page="two")


@pytest.mark.parametrize(("serial", "is_other"), [("SN 000423", False), ("1423", True), ("", True)])
def test_the_serial_number_is_held_against_the_jobs(ask, stand_in, technician, new_survey, serial, is_other):
    technician.type(f"{new_survey}/details", {"equipment[1].serial": serial})
    state = shown(ask, "value", stand_in("Elcomat"), model="elcomat")
    assert ("423 is not in this job's equipment" in state["warning"]) == is_other


def test_a_labs_own_description_is_offered_and_its_bytes_shown(ask, stand_in, technician, new_survey):
    folder = technician.workspace.lab.path / "instruments"
    folder.mkdir(parents=True)
    (folder / "ours.toml").write_text(
        'title = "Ours"\nbaud = 9600\nrequest = "R\\r"\nreply = "{x}"\nunit = "mm/m"'
    )
    (folder / "broken.toml").write_text('title = "Broken"')
    choices = technician.client.get(f"{new_survey}/capture").json
    assert "Ours" in [model["title"] for model in choices["models"]] and "broken.toml" in choices["problem"]
    level = stand_in("Gauge", 9600, b"R\r", b"-0.012\r")
    state = shown(ask, "settled", level, model="ours")
    assert state["value"] == "-12 µrad" and r"received -0.012\r" in state["raw"]
    assert ask("take", level, model="ours")["text"] == "-12.0"


def test_a_press_while_no_page_was_looking_is_no_reading(ask, stand_in, polls, monkeypatch):
    gauge = stand_in("Gauge", 57600, b"", b"DT10000+000000.0007M\r")
    chosen = {"model": "u-wave", "sheet_unit": "µm"}
    ask("live", gauge, **chosen)
    until(lambda: polls)
    gauge.write(gauge.reply)
    until(lambda: any(polls[:-1]))
    with monkeypatch.context() as patch:
        # As if the page had not looked for a long time.
        patch.setattr(capture, "_LEASE", 0)
        assert not ask("live", gauge, **chosen)["pressed"]
    gauge.write(gauge.reply.replace(b"7", b"9"))
    shown(ask, "pressed", gauge, **chosen)
    assert ask("take", gauge, **chosen)["text"] == "0.9"
    assert "text" not in ask("take", gauge, **chosen)
