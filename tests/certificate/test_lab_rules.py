"""What an assessor looks for: the lab's rules, its accreditation, and numbers that its archive holds."""

import tomllib
from datetime import date
from io import BytesIO

import pytest
from pypdf import PdfReader

from certgen import kinds
from certgen.archive.issuing.refusals import examine
from certgen.archive.issuing.transactions import amend, issue, provisional_issuance
from certgen.archive.store import journal
from certgen.archive.store.database import open_archive
from certgen.certificate.dcc import render_dcc
from certgen.certificate.html import render_html
from certgen.certificate.pdf import render_pdf
from certgen.errors import InputError
from certgen.evaluation import sentences
from certgen.wording.phrases import keys_named
from tests.findings import said

AMERICAN = "plate-american-short"
# The example without its survey, which costs next to nothing to evaluate and to print.
GAUGE_ONLY = {"readings": None, "step": None, "diagonal_step": None}


@pytest.fixture
def gauge(edited):
    return lambda measurement=(), **tables: kinds.evaluate(
        edited(AMERICAN, measurement=GAUGE_ONLY | dict(measurement), **tables)
    )


@pytest.fixture
def archive(tmp_path):
    with open_archive(str(tmp_path / "archive.db")) as opened:
        yield opened


def as_html(evaluation, issuance):
    return render_html(evaluation, issuance).encode()


def broken(evaluation):
    return [notice for notice in evaluation.warnings if notice.code == "policy"]


def test_a_broken_rule_is_refused_until_it_is_accepted(gauge, archive):
    evaluation = gauge(
        {"repeat_reading_uncertainty": None}, calibration={"procedure": "", "temperature": "95 °F"}
    )
    required, temperature = broken(evaluation)
    # The rule on the thermal gradient is about a survey, and this job has none.
    assert keys_named(required.text) == ["calibration.procedure", "measurement.repeat_reading_uncertainty"]
    assert "95 °F" in temperature.message
    with pytest.raises(InputError, match="--accept policy"):
        issue(archive, evaluation, renderer=as_html)
    record = issue(archive, evaluation, accept={"policy": "Agreed on site"}, renderer=as_html).record
    assert record.accepted == {"policy": "Agreed on site"}


@pytest.mark.parametrize(
    ("temperature", "count"), [("64.4 °F", 0), ("22 °C", 0), ("71.7 °F", 1), ("17.9 °C", 1)]
)
def test_a_temperature_on_a_limit_is_inside_it(gauge, temperature, count):
    lab = {"policy": {"temperature": ["18 °C", "22 °C"]}}
    assert len(broken(gauge(lab=lab, calibration={"temperature": temperature}))) == count
    found = {"repeat_reading": "90 µin", "temperature": temperature}
    assert len(broken(gauge(lab=lab, as_found=found))) == count


def test_a_rule_passes_over_a_kind_without_its_key(edited):
    lab = {
        "policy": {"require": ["measurement.repeat_reading_uncertainty", "uncertainty.thermal_gradient"]},
        "uncertainty": {"thermal_gradient": "0.1 K"},
    }
    assert not broken(kinds.evaluate(edited("straightness", lab=lab)))


@pytest.mark.parametrize(
    ("example", "measurement", "micrometres"),
    [
        (AMERICAN, {"instrument": "autocollimator"}, 1),
        (AMERICAN, {"instrument": "laser"}, 0.5),
        (AMERICAN, {"instrument": None}, 3),
        ("straightness", {}, 2),
        ("cmm-deviation", {}, 2),
        ("ball-bar", {}, 0.5),
    ],
)
def test_no_job_escapes_the_scope_by_not_naming_its_instrument(edited, example, measurement, micrometres):
    sizes = {"autocollimator": "1 µm", "cmm": "2 µm", "level": "3 µm"}
    scope = [{"instrument": name, "constant": size} for name, size in sizes.items()]
    job = edited(example, lab={"cmc": {"constant": "0.5 µm"}, "scope": scope}, measurement=measurement)
    assert job.settings.capability("flatness", 1.0) == pytest.approx(micrometres * 1e-6)


def test_a_survey_and_a_gauge_are_two_instruments(edited):
    level = {"name": "Autocollimator", "serial": "AC-2", "certificate": "1"}
    assert len(broken(kinds.evaluate(edited(AMERICAN, equipment=[level])))) == 1


@pytest.mark.parametrize(
    ("lab", "key"),
    [
        ({"policy": {"require": ["calibration.proceedure"]}}, "lab.policy.require"),
        ({"policy": {"temperature": ["22 °C", "18 °C"]}}, "lab.policy.temperature"),
        ({"uncertainty": {"scael": "1 %"}}, "lab.uncertainty.scael"),
        ({"uncertainty": {"scale": "1 mm"}}, "lab.uncertainty.scale"),
        ({"scope": [{"result": "flatnes", "constant": "1 µm"}]}, "lab.scope[1].result"),
        ({"scope": [{"kind": "plate", "constant": "1 µm"}]}, "lab.scope[1].kind"),
        ({"scope": [{"result": "flatness"}]}, "lab.scope[1]"),
    ],
)
def test_a_slip_switches_no_rule_off(edited, lab, key):
    with pytest.raises(InputError) as refusal:
        edited(AMERICAN, lab=lab)
    assert refusal.value.key == key


def test_the_labs_uncertainties_fill_in_and_travel_with_the_job(edited):
    lines = [{"source": "Feet", "value": "1 µin"}, {"source": "Dust", "value": "2 µin"}]
    job = edited(
        AMERICAN,
        lab={"uncertainty": {"scale": "1 %", "step": "0.02 in", "contribution": lines}},
        uncertainty={"scale": "2 %", "contribution": [{"source": "feet", "value": "3 µin"}]},
    )
    for given in (job.settings.uncertainty, kinds.load_bundle(job.resolved()).settings.uncertainty):
        assert (str(given.scale), str(given.step)) == ("2 %", "0.02 in")
        assert [str(line.value) for line in given.contribution] == ["2 µin", "3 µin"]
    assert not {"policy", "uncertainty", "accreditation_mark"} & job.resolved_document()["lab"].keys()


def test_only_registered_instruments_in_calibration_are_used(gauge, archive):
    def refused(**tables):
        obstacles = examine(
            archive, gauge(lab={"policy": {"registered_equipment": True}}, **tables)
        ).obstacles
        return [next(iter(said(each.notice))) for each in obstacles if each.code == "policy"]

    # A job that named them does not put them in the register.
    issue(archive, gauge(), renderer=as_html)
    assert refused() == [sentences.UNREGISTERED.finding] * 2
    changes = []
    for serial, due in (("AC-2", "2027-02-28"), ("RG-3", "2026-03-16")):
        papers = {"of": serial, "certificate": "N-1", "date": "2025-12-01", "due": due}
        changes += [
            {"id": serial, "type": "instrument", "set": {"serial": serial}, "was": None},
            {"id": f"{serial} papers", "type": "calibration", "set": papers, "was": None},
        ]
    with archive.writing() as connection:
        journal.record(connection, "register", "entered", by="lab", details={"changes": changes})
    assert refused(calibration={"date": date(2026, 3, 16)}) == []
    assert refused() == [sentences.UNCALIBRATED.finding]


def test_only_what_the_archive_issued_is_no_draft(gauge, archive, words):
    assert "DRAFT" not in words(render_html(gauge()))
    evaluation = gauge(lab={"policy": {"issued_only": True}})
    attached = kinds.evaluate(kinds.load_bundle(evaluation.job.resolved()))
    for each in (evaluation, attached):
        assert "DRAFT" in words(render_html(each)) and b"DRAFT EXAMPLE" in render_dcc(each)
    assert "DRAFT" not in words(render_html(evaluation, provisional_issuance(archive, evaluation)))


def test_work_outside_the_accreditation_carries_no_claim(gauge, words):
    html = render_html(gauge())
    assert "ISO/IEC 17025" in words(html) and "Quality Manager" in words(html) and "logo mark" in html
    outside = gauge(calibration={"accredited": False})
    html = render_html(outside)
    assert "logo mark" not in html
    for text in (
        words(html),
        render_dcc(outside).decode(),
        str(tomllib.loads(outside.job.resolved()["job.toml"].decode())["lab"]),
    ):
        assert "17025" not in text and "ccredit" not in text


def test_an_amendment_keeps_its_number(gauge, archive):
    def job(serial="SP-0514", **customer):
        return gauge(certificate={"number": None}, customer=customer, item={"serial": serial, "asset": None})

    first = issue(archive, job(), renderer=as_html).record.number
    assert provisional_issuance(archive, job(reference="2"), replaces=first).number == f"{first}-R1"
    numbers = [first]
    for reference in "23":
        numbers.append(
            amend(
                archive, numbers[-1], job(reference=reference), reason="Order", renderer=as_html
            ).record.number
        )
    assert numbers[1:] == [f"{first}-R1", f"{first}-R2"]
    assert issue(archive, job("SP-9"), renderer=as_html).record.number == first[:-1] + "2"


def test_a_job_numbered_by_hand_is_amended_under_that_number(gauge, archive):
    issue(archive, gauge(), renderer=as_html)
    corrected = gauge(customer={"reference": "2"})
    assert examine(archive, corrected, "EXAMPLE-0003").obstacles == ()
    assert (
        amend(archive, "EXAMPLE-0003", corrected, reason="Order", renderer=as_html).record.number
        == "EXAMPLE-0003-R1"
    )


def test_the_short_form_names_its_limits(gauge, words):
    # 70 µin less the CMC of 15 µin.
    text = words(render_html(gauge(conformity={"rule": "guarded"})))
    assert "acceptance limit: 0.000055 in" in text and "Tolerance: ASME B89.3.7-2013 grade A" in text
    assert "Surface plate flatness" not in text


def test_a_title_of_the_labs_own_claims_no_calibration(gauge, words):
    text = words(render_html(gauge(certificate={"title": "Inspection <report>"})))
    assert "Inspection <report>" in text and "Calibration" not in text and "calibrated" not in text


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["weasyprint", "plutoprint"])
@pytest.mark.parametrize(("example", "count"), [(AMERICAN, 1), ("plate-lapped", 2)])
def test_the_short_form_is_short_and_whole(edited, monkeypatch, engine, example, count):
    pytest.importorskip(engine)
    monkeypatch.setenv("CERTGEN_PDF_ENGINE", engine)
    evaluation = kinds.evaluate(edited(example, certificate={"form": "short", "language": "en-US"}))
    pages = PdfReader(BytesIO(render_pdf(evaluation))).pages
    text = "".join("".join(page.extract_text().split()) for page in pages).casefold()
    assert len(pages) == count
    for phrase in (
        "Method.",
        "95 %",
        "Decision rule",
        "NMI-2026-119",
        "Authorized by",
        "only to the item",
        "End of",
    ):
        assert phrase.replace(" ", "").casefold() in text
    assert "seed" not in text
