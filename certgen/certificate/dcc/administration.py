"""The DCC's administrative data: who, what and when, and the statements."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from importlib.resources import files

from certgen.certificate.content import sentences
from certgen.certificate.content.remarks import Identity
from certgen.certificate.content.statement import Statement
from certgen.certificate.dcc.elements import (
    Node,
    conformity,
    declared,
    identifications,
    language_codes,
    leaf,
    named,
    quantity,
    software,
    words,
)
from certgen.job.loaded_job import Job
from certgen.job.sections import Item
from certgen.wording.phrases import Paragraph

# The schema and its rules demand a real country code and a date. Where the job has none, these
# stand in, chosen so that nobody takes them for true, and a statement in the document says so.
PLACEHOLDER_COUNTRY = "AQ"
PLACEHOLDER_DATE = date.min
# The European Union's own codes, which ISO 3166 does not have.
_COUNTRY_SYNONYMS = {"UK": "GB", "EL": "GR"}


def administrative_data(job: Job, stated: Statement, replaces: str | None) -> Node:
    lab, customer, known = job.settings.lab, job.settings.customer, stated.identity
    people = [_person(known.authorised_by, known.signatory_title or "Signatory", main_signer="true")]
    if known.measured_by:
        people.append(_person(known.measured_by, "Technician", main_signer="false"))
    return Node(
        "administrativeData",
        software("dccSoftware"),
        _core_data(job, known, replaces),
        Node("items", _item(job.settings.item)),
        Node("calibrationLaboratory", _contact("contact", lab.name, lab.address, _country(lab.country))),
        Node("respPersons", *people),
        _contact("customer", customer.name, customer.address),
        Node("statements", *_statements(job, stated), *_placeholders(job)),
    )


@cache
def _countries() -> frozenset[str]:
    """ISO 3166-1's codes, as the time zone database lists them."""
    table = files("tzdata.zoneinfo").joinpath("iso3166.tab").read_text(encoding="utf-8")
    return frozenset(line[:2] for line in table.splitlines() if not line.startswith("#"))


def _country(given: str | None) -> str | None:
    code = given and _COUNTRY_SYNONYMS.get(given, given)
    return code if code and code in _countries() else None


def _contact(tag: str, name: str | None, address: str | None, country: str | None = None) -> Node:
    further = words("further", address or sentences.NOT_STATED())
    return Node(tag, named(name), Node("location", leaf("countryCode", country), further))


def _person(name: str | None, role: str, main_signer: str) -> Node:
    return Node(
        "respPerson", Node("person", named(name)), leaf("role", role), leaf("mainSigner", main_signer)
    )


def _core_data(job: Job, known: Identity, replaces: str | None) -> Node:
    settings, languages = job.settings, list(language_codes(job.translator))
    day = settings.calibration.date or PLACEHOLDER_DATE
    replaced = leaf("typeOfChange", "substituted"), leaf("replacedUniqueIdentifier", replaces)
    return Node(
        "coreData",
        leaf("countryCodeISO3166_1", _country(settings.lab.country) or PLACEHOLDER_COUNTRY),
        *(leaf("usedLangCodeISO639_1", code) for code in languages),
        leaf("mandatoryLangCodeISO639_1", languages[0]),
        leaf("uniqueIdentifier", known.marked_number),
        identifications(("customer", sentences.CUSTOMER_REFERENCE(), settings.customer.reference)),
        leaf("receiptDate", settings.calibration.received),
        leaf("beginPerformanceDate", day),
        leaf("endPerformanceDate", day),
        # The job gives the place in words, which a statement repeats; they do not say whose it is.
        leaf("performanceLocation", "other"),
        leaf("issueDate", known.issued),
        Node("reportAmendedSubstituted", *replaced) if replaces else None,
    )


def _item(item: Item) -> Node:
    sides = {
        sentences.LENGTH: item.length,
        sentences.WIDTH: item.width,
        sentences.DIAMETER: item.diameter,
        sentences.THICKNESS: item.thickness,
    }
    sizes = [quantity(name(), side.si, tag="itemQuantity") for name, side in sides.items() if side]
    return Node(
        "item",
        named(item.description),
        words("description", item.material),
        Node("manufacturer", named(item.manufacturer)) if item.manufacturer else None,
        leaf("model", item.model),
        identifications(
            ("manufacturer", sentences.SERIAL_NUMBER(), item.serial or str(sentences.NOT_STATED())),
            ("customer", sentences.ASSET(), item.asset),
        ),
        Node("itemQuantities", *sizes) if sizes else None,
    )


def _statements(job: Job, stated: Statement) -> Iterator[Node]:
    calibration, left, found = job.settings.calibration, stated.as_left, stated.as_found
    verdict = Paragraph(left.statement, found.statement if found else None)
    if left.decision:
        yield conformity("statement", left.decision, verdict)
    else:
        yield declared(sentences.STATEMENT(), verdict)
    if job.settings.certificate.title:
        yield declared(sentences.OWN_TITLE(), stated.title)
    for name, text in stated.remarks:
        yield declared(name, text)
    if calibration.location:
        yield declared(sentences.LOCATION(), calibration.location)
    if calibration.due or calibration.interval:
        is_stated = "due" in calibration.model_fields_set
        when = (
            leaf("date", calibration.due),
            None if is_stated else leaf("period", f"P{calibration.interval}M"),
        )
        yield declared(
            sentences.RECALIBRATION(), sentences.AGREED_INTERVAL(), *when, meaning="basic_recalibration"
        )


def _placeholders(job: Job) -> Iterator[Node]:
    country = job.settings.lab.country
    if not _country(country):
        phrase = sentences.UNKNOWN_COUNTRY if country else sentences.NO_COUNTRY
        yield declared(
            sentences.PLACEHOLDER(), phrase(country=country or "", placeholder=PLACEHOLDER_COUNTRY)
        )
    if not job.settings.calibration.date:
        yield declared(sentences.PLACEHOLDER(), sentences.NO_DATE(placeholder=PLACEHOLDER_DATE.isoformat()))
