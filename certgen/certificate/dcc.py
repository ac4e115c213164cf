"""PTB's Digital Calibration Certificate, schema 3.3.0. Numbers are unrounded and in SI base units."""

import re
from collections.abc import Iterator
from datetime import date
from importlib.metadata import version
from typing import Any

from lxml import etree

from certgen import kinds
from certgen.certificate.issuance import Issuance
from certgen.certificate.remarks import identity, remarks
from certgen.conformity.printing import rule_sentence
from certgen.conformity.rules import Verdict
from certgen.evaluation import Evaluation, Result
from certgen.evaluation.statement import statement
from certgen.inputs.sections import Calibration, Equipment, Item
from certgen.uncertainty.budget import COVERAGE_PROBABILITY, Budget
from certgen.wording.voice import PLAIN

Element = Any  # lxml has no type stubs

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
CONFORMITY = {
    "pass": "pass",
    "conditional-pass": "conditionalPass",
    "undecided": "noPass",
    "conditional-fail": "conditionalFail",
    "fail": "fail",
}
NOT_STATED = "Not stated"
METRE = r"\metre"

# The schema and its rules demand a real country code and a date. Where the job has none, these
# stand in, chosen so that nobody takes them for true, and a statement in the document says so.
PLACEHOLDER_COUNTRY = "AQ"
PLACEHOLDER_DATE = date.min

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def render_dcc(evaluation: Evaluation, issuance: Issuance | None = None) -> bytes:
    """The certificate as XML. After rework, the as-left results come first and the as-found second."""
    if evaluation.as_found:
        measurements = [
            _measurement(evaluation, "as left", "afterRepair"),
            _measurement(evaluation.as_found, "as found", "beforeRepair"),
        ]
    else:
        measurements = [_measurement(evaluation)]
    root = _node(
        "digitalCalibrationCertificate",
        _administrative_data(evaluation, issuance),
        _node("measurementResults", *measurements),
        schemaVersion="3.3.0",
    )
    etree.cleanup_namespaces(root)
    document: bytes = etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)
    return document


def _node(tag: str, *children: Element, **attributes: str | None) -> Element:
    """An element of the DCC, or of D-SI for "si:tag". Children and attributes that are None are left out."""
    prefix, _, name = tag.rpartition(":")
    given = {key: value for key, value in attributes.items() if value}
    element = etree.Element(etree.QName(NAMESPACES[prefix or "dcc"], name), given, nsmap=NAMESPACES)
    element.extend(child for child in children if child is not None)
    return element


def _leaf(tag: str, value: object, **attributes: str) -> Element:
    if value is None or value == "":
        return None
    element = _node(tag, **attributes)
    element.text = _NOT_XML.sub("\ufffd", str(value)).strip()
    return element


def _words(tag: str, text: str | None) -> Element:
    return _node(tag, _leaf("content", text, lang="en")) if text else None


def _name(text: str | None) -> Element:
    return _words("name", text or NOT_STATED)


def _quantity(
    name: str,
    value: float,
    unit: str = METRE,
    *,
    meaning: str | None = None,
    tag: str = "quantity",
    budget: Budget | None = None,
) -> Element:
    real = _node("si:real", _leaf("si:value", float(value)), _leaf("si:unit", unit))
    if budget:
        expanded = _node(
            "si:expandedMU",
            _leaf("si:valueExpandedMU", float(budget.expanded_uncertainty)),
            _leaf("si:coverageFactor", budget.coverage_factor),
            _leaf("si:coverageProbability", round(COVERAGE_PROBABILITY, 4)),
        )
        real.append(_node("si:measurementUncertaintyUnivariate", expanded))
    return _node(tag, _name(name), real, refType=meaning)


def _identifications(*entries: tuple[str, str, str | None]) -> Element:
    """Each entry is an issuer, a name and a value."""
    found = [
        _node("identification", _leaf("issuer", issuer), _leaf("value", value), _name(name))
        for issuer, name, value in entries
        if value
    ]
    return _node("identifications", *found) if found else None


def _contact(tag: str, name: str | None, address: str | None, country: str | None = None) -> Element:
    location = _node("location", _leaf("countryCode", country), _words("further", address or NOT_STATED))
    return _node(tag, _name(name), location)


def _software(tag: str) -> Element:
    # PTB's rules allow a letter and then only numbers.
    release = "v" + ".".join(re.findall(r"\d+", version("certgen"))[:3])
    return _node(tag, _node("software", _name("certgen"), _leaf("release", release)))


def _administrative_data(evaluation: Evaluation, issuance: Issuance | None) -> Element:
    settings = evaluation.job.settings
    lab, customer, technician = settings.lab, settings.customer, settings.calibration.technician
    people = [_person(lab.signatory, "Signatory", main_signer="true")]
    if technician:
        people.append(_person(technician, "Technician", main_signer="false"))
    return _node(
        "administrativeData",
        _software("dccSoftware"),
        _core_data(evaluation, issuance),
        _node("items", _item(settings.item)),
        _node("calibrationLaboratory", _contact("contact", lab.name, lab.address, lab.country)),
        _node("respPersons", *people),
        _contact("customer", customer.name, customer.address),
        _node("statements", *_statements(evaluation, issuance)),
    )


def _person(name: str | None, role: str, main_signer: str) -> Element:
    return _node(
        "respPerson", _node("person", _name(name)), _leaf("role", role), _leaf("mainSigner", main_signer)
    )


def _core_data(evaluation: Evaluation, issuance: Issuance | None) -> Element:
    settings = evaluation.job.settings
    number, issued = identity(evaluation, issuance)
    day = settings.calibration.date or PLACEHOLDER_DATE
    core = _node(
        "coreData",
        _leaf("countryCodeISO3166_1", settings.lab.country or PLACEHOLDER_COUNTRY),
        _leaf("usedLangCodeISO639_1", "en"),
        _leaf("mandatoryLangCodeISO639_1", "en"),
        _leaf("uniqueIdentifier", number),
        _identifications(("customer", "Customer's reference", settings.customer.reference)),
        _leaf("receiptDate", settings.calibration.received),
        _leaf("beginPerformanceDate", day),
        _leaf("endPerformanceDate", day),
        # The job gives the place in words, which a statement repeats; they do not say whose it is.
        _leaf("performanceLocation", "other"),
        _leaf("issueDate", issued),
    )
    if issuance and issuance.replaces:
        replaced = _leaf("replacedUniqueIdentifier", issuance.replaces)
        core.append(_node("reportAmendedSubstituted", _leaf("typeOfChange", "substituted"), replaced))
    return core


def _item(item: Item) -> Element:
    sides = {"Length": item.length, "Width": item.width, "Thickness": item.thickness}
    sizes = [_quantity(name, side.si, tag="itemQuantity") for name, side in sides.items() if side]
    return _node(
        "item",
        _name(item.description),
        _node("manufacturer", _name(item.manufacturer)) if item.manufacturer else None,
        _identifications(("manufacturer", "Serial number", item.serial or NOT_STATED)),
        _node("itemQuantities", *sizes) if sizes else None,
    )


def _statement(
    name: str, text: str, *more: Element, tag: str = "statement", meaning: str | None = None
) -> Element:
    return _node(tag, _name(name), _words("declaration", text), *more, refType=meaning)


def _conformity(evaluation: Evaluation, tag: str) -> Element:
    if not evaluation.decision:
        return None
    status = _leaf("conformity", CONFORMITY[evaluation.decision])
    return _statement("Conformity", statement(evaluation), status, tag=tag, meaning="basic_conformity")


def _statements(evaluation: Evaluation, issuance: Issuance | None) -> Iterator[Element]:
    lab, calibration = evaluation.job.settings.lab, evaluation.job.settings.calibration
    yield _conformity(evaluation, "statement")
    for name, text in remarks(evaluation, issuance):
        yield _statement(name, text)
    if calibration.location:
        yield _statement("Location", calibration.location)
    if calibration.interval:
        due = _leaf("date", calibration.due)
        period = _leaf("period", f"P{calibration.interval}M")
        text = "The next calibration, at the interval agreed with the customer."
        yield _statement("Recalibration", text, due, period, meaning="basic_recalibration")
    if not lab.country:
        text = f"The lab's country is not stated. The schema requires one; {PLACEHOLDER_COUNTRY} stands in."
        yield _statement("Placeholder", text)
    if not calibration.date:
        text = (
            f"The date of calibration is not stated. The schema requires one; {PLACEHOLDER_DATE} stands in."
        )
        yield _statement("Placeholder", text)


def _measurement(evaluation: Evaluation, state: str | None = None, status: str | None = None) -> Element:
    job = evaluation.job
    title = str(kinds.find(job.kind).title)
    method = _node(
        "usedMethod",
        _name(title),
        _words("description", str(evaluation.method)),
        _leaf("reference", job.settings.calibration.procedure),
    )
    equipment = [_equipment(instrument) for instrument in job.settings.equipment]
    conditions = _conditions(job.settings.calibration, with_readings=status != "beforeRepair")
    if state:
        text = _node("data", _words("text", f"Measured {state}."))
        conditions.append(_node("influenceCondition", _name("State"), _leaf("status", status), text))
    summary = [
        _node("text", _name(str(name)), _leaf("content", PLAIN.say(text), lang="en"))
        for name, text in evaluation.details.summary("µm")
    ]
    details = _node(
        "result", _name("Details"), _node("data", *summary or [_words("text", str(evaluation.method))])
    )
    conformity = _conformity(evaluation, "metaData")
    return _node(
        "measurementResult",
        _name(f"{title}, {state}" if state else title),
        _node("usedMethods", method),
        _software("usedSoftware"),
        _node("measuringEquipments", *equipment) if equipment else None,
        _node("influenceConditions", *conditions),
        _node("results", *map(_result, evaluation.results), details),
        None if conformity is None else _node("measurementMetaData", conformity),
    )


def _equipment(instrument: Equipment) -> Element:
    return _node(
        "measuringEquipment",
        _name(instrument.name),
        _words("description", f"Due for calibration on {instrument.due}." if instrument.due else None),
        _identifications(
            ("manufacturer", "Serial number", instrument.serial),
            ("other", "Calibration certificate", instrument.certificate),
        ),
    )


def _conditions(calibration: Calibration, with_readings: bool) -> list[Element]:
    """The job's temperature and humidity are those of the final measurement, not of the as-found one."""
    conditions = []
    for name, given, unit, meaning in (
        ("Temperature", calibration.temperature, r"\kelvin", "basic_temperature"),
        ("Relative humidity", calibration.humidity, r"\one", "basic_humidityRelative"),
    ):
        content = _quantity(name, given.si, unit) if given and with_readings else _words("text", NOT_STATED)
        conditions.append(_node("influenceCondition", _name(name), _node("data", content), refType=meaning))
    return conditions


def _result(result: Result) -> Element:
    quantity = _quantity(str(result.label), result.value, meaning="basic_measuredValue", budget=result.budget)
    verdict = _verdict(result.verdict) if result.verdict else None
    quantity.append(_node("measurementMetaData", verdict, _budget(result.budget)))
    return _node(
        "result", _name(str(result.label)), _node("data", quantity), refType=f"certgen_{result.name}"
    )


def _verdict(verdict: Verdict) -> Element:
    limits = _node(
        "data",
        _quantity(f"Tolerance ({verdict.source})", verdict.tolerance, meaning="basic_toleranceLimitUpper"),
        _quantity("Acceptance limit", verdict.acceptance_limit, meaning="basic_acceptanceLimitUpper"),
        _quantity("Conformance probability", verdict.probability, r"\one"),
    )
    status = _leaf("conformity", CONFORMITY[verdict.decision])
    return _statement(
        "Conformity", rule_sentence(verdict), status, limits, tag="metaData", meaning="basic_conformity"
    )


def _budget(budget: Budget) -> Element:
    text = "Each source's standard uncertainty of the result, and their combination (JCGM 100:2008)."
    if budget.is_floored:
        text += " The expanded uncertainty is raised to the lab's calibration and measurement capability."
    lines = [_quantity(str(line.source), line.value) for line in budget.contributions]
    data = _node("data", *lines, _quantity("Combined standard uncertainty", budget.standard_uncertainty))
    return _statement("Uncertainty budget", text, data, tag="metaData", meaning="basic_uncertainty")
