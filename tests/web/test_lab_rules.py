"""The lab's rules and own fields, from the Lab page to a job."""

import tomllib

import pytest

from certgen import kinds

PLATE = {
    "item.length": "1000 mm",
    "item.width": "750 mm",
    "measurement.step": "115 mm",
    "measurement.unit": "µrad",
}
MARK = b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'


def lab_of(technician):
    return tomllib.loads(technician.files("/lab")["lab.toml"].decode())["lab"]


def test_the_usual_rules_are_offered_and_then_edited(technician):
    assert "no rules yet" in technician.text("/lab")
    technician.submit("/lab/rules")
    assert "no rules yet" not in technician.text("/lab")
    assert "18 °C, 22 °C" in technician.client.get("/lab").text
    assert not {"cmc", "scope", "uncertainty"} & lab_of(technician).keys()
    typed = {"lab.policy.temperature": "66 °F, 72 °F", "lab.policy.require": "item.asset,\nfields.Work order"}
    assert technician.type("/lab", typed | {"lab.policy.issued_only": ""}).json["errors"] == {}
    policy = lab_of(technician)["policy"]
    assert (policy["temperature"], policy["require"]) == (
        ["66 °F", "72 °F"],
        ["item.asset", "fields.Work order"],
    )
    assert "issued_only" not in policy


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("lab.policy.require", "item.aset"),
        ("lab.uncertainty.scale", "1 mm"),
        ("lab.amendment_pattern", "{number}"),
        ("lab.label_size", "small"),
    ],
)
def test_a_slip_is_shown_beside_its_field(technician, key, text):
    assert list(technician.type("/lab", {key: text}).json["errors"]) == [key]


def test_a_new_job_takes_the_scope_the_mark_and_the_fields(technician):
    typed = {"lab.name": "Lab", "lab.fields": "P.O. no., Cost center", "lab.uncertainty.scale": "0.5 %"}
    scope = {"lab.scope[1].result": "repeat-reading", "lab.scope[1].constant": "20 µin"}
    assert technician.type("/lab", typed | scope).json["errors"] == {}
    technician.submit("/lab/logo?mark=1", {"mark.svg": MARK})
    job = technician.start("/new", **PLATE)
    own = {"fields.P.O. no.": "007", "item.asset": "QC-1", "certificate.unit": "in"}
    assert technician.type(f"{job}/details", own).json["errors"] == {}
    document = technician.settings(job)
    assert (document["fields"], document["lab"]["scope"]) == (
        {"P.O. no.": "007"},
        lab_of(technician)["scope"],
    )
    assert technician.files(job)[document["lab"]["accreditation_mark"]] == MARK
    assert "Cost center" in technician.text(f"{job}/details")
    technician.submit("/lab", remove="lab.scope[1]")
    assert not lab_of(technician).get("scope")


def test_a_visit_may_take_only_the_repeat_reading(technician):
    job = technician.start("/new", **PLATE)
    technician.type(f"{job}/readings", {"measurement.repeat_reading": "-0.2 µm, 0.6 µm"})
    technician.submit(f"{job}/readings/none")
    (result,) = kinds.evaluate(kinds.load_bundle(technician.files(job))).results
    assert result.value == pytest.approx(0.8e-6)
    assert "Repeat reading" in technician.text(f"{job}/results")
    for page in ("details", "readings", "certificate", "visit", "results/pictures", "files"):
        technician.text(f"{job}/{page}")
