"""What the archive knows about one certificate."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from dataclasses import fields as dataclass_fields
from datetime import date
from typing import Any

from certgen.archive.store.chain import Entry, laptop_of
from certgen.archive.store.register_entries import CERTIFICATE, IMPORTED, RegisterEntry
from certgen.job.quantities.parsing import parse_quantity
from certgen.wording.rounding import UNIT_SIZES

# A certificate's status, by the action that ended it.
ENDED_BY = {"superseded": "amend", "withdrawn": "withdraw"}
STATUSES = ("valid", *ENDED_BY)

# The folder among a record's accounts that holds its resolved job.
RESOLVED = "resolved/"
# The certificate as a workbook, among the accounts of those issued since release 0.2.
WORKBOOK = "certificate.xlsx"
# What a laptop knows of a certificate that the office holds, in the `summary` of an imported result.
SUMMARY_KEYS = ("kind", "unit", "results", "as_found", "doubts", "origin")

_OF_FILES = ("results_sha256", "inputs", "originals", "accounts")


@dataclass(frozen=True)
class Ending:
    """The event after which a certificate no longer stands."""

    action: str
    by: str
    at: str
    reason: str
    replaced_by: str | None
    authorised_by: str | None
    origin: str | None = None


@dataclass(frozen=True)
class Reinstatement:
    """The event that undid a mistaken ending."""

    by: str
    at: str
    reason: str
    authorised_by: str | None


@dataclass(frozen=True, kw_only=True)
class Particulars:
    """What the register holds of a result, for finding and listing it. `item_id` is its item's entry.

    `sequence` is a certificate's place in the chain, and `origin` the laptop that issued it.
    """

    item_id: str | None = None
    sequence: int = 0
    origin: str | None = None
    site: str | None = None
    size: str | None = None
    reference: str | None = None
    technician: str | None = None
    as_found_decision: str | None = None


@dataclass(frozen=True)
class Record(Particulars):
    """One certificate. ``sha256`` is its PDF's; the other hashes name files in the archive.

    ``measured_by`` and ``authorised_by`` are people who were signed in, and None where nobody was.
    """

    number: str
    status: str
    kind: str
    serial: str
    item: str
    manufacturer: str | None
    model: str | None
    asset: str | None
    material: str | None
    fields: dict[str, str]
    lapped: bool
    customer: str
    lab: str
    calibrated: date
    issued: date
    due: date | None
    decision: str | None
    doubts: tuple[str, ...]
    as_found_doubts: tuple[str, ...]
    grade: str | None
    requirement: str | None
    languages: tuple[str, ...]
    unit: str
    sha256: str
    signed: bool
    by: str
    at: str
    measured_by: str | None
    authorised_by: str | None
    replaces: str | None
    reason: str | None
    changes: tuple[str, ...]
    accepted: dict[str, str]
    slips: tuple[dict[str, str], ...]
    equipment: tuple[dict[str, Any], ...]
    results: tuple[dict[str, Any], ...]
    as_found: tuple[dict[str, Any], ...]
    seed: int
    trials: int
    software: dict[str, str]
    pdf_engine: str | None
    ending: Ending | None
    reinstated: Reinstatement | None
    results_sha256: str
    inputs: dict[str, str]
    originals: dict[str, str]
    accounts: dict[str, str]

    @property
    def is_lapped(self) -> bool:
        """Whether the item was reworked, and has results as found too."""
        return bool(self.as_found)

    def to_dict(self) -> dict[str, Any]:
        return {
            key: value.isoformat() if isinstance(value, date) else value
            for key, value in asdict(self).items()
            if key not in _OF_FILES
        }


@dataclass(frozen=True)
class ImportedResult(Particulars):
    """A calibration from another system's list, under a record's names. It is no certificate of certgen's."""

    number: str
    kind: str | None
    serial: str
    item: str
    manufacturer: str | None
    model: str | None
    asset: str | None
    customer: str
    calibrated: date | None
    due: date | None
    decision: str | None
    unit: str
    results: tuple[dict[str, Any], ...]
    as_found: tuple[dict[str, Any], ...]
    status: str = IMPORTED
    doubts: tuple[str, ...] = ()
    equipment: tuple[dict[str, Any], ...] = ()
    fields: dict[str, str] = field(default_factory=dict)
    ending: None = None
    # On a laptop, of a certificate that the office holds: the hashes of its PDF and its results.
    sha256: str | None = None
    results_sha256: str = ""

    @property
    def is_lapped(self) -> bool:
        """A list may give the same value as found and as left."""
        return (
            bool(self.as_found and self.results)
            and self.as_found[0]["value_um"] != self.results[0]["value_um"]
        )

    def to_dict(self) -> dict[str, Any]:
        """With every key of a record's, since programs find the two in one list."""
        lacking = {each.name: None for each in dataclass_fields(Record) if each.name not in _OF_FILES}
        return lacking | {
            key: each.isoformat() if isinstance(each, date) else each
            for key, each in asdict(self).items()
            if key not in _OF_FILES
        }


def imported_result(
    result: RegisterEntry, item: RegisterEntry, customer: RegisterEntry | None
) -> ImportedResult:
    keys = ("flatness", "uncertainty", "as_found", "repeat_reading")
    lengths = {key: parse_quantity(result[key], "small length") for key in keys if result[key]}
    unit = "µin" if any(each.is_inch for each in lengths.values()) else "µm"
    printed = {key: f"{each.si / UNIT_SIZES[unit]:.5g}" for key, each in lengths.items()}
    micrometres = {key: float(f"{each.si * 1e6:.12g}") for key, each in lengths.items()}

    def listed(key: str, name: str, uncertainty: str = "") -> list[dict[str, Any]]:
        numbers = {"value_um": micrometres.get(key), "expanded_uncertainty_um": micrometres.get(uncertainty)}
        digits = {"printed_value": printed.get(key), "printed_uncertainty": printed.get(uncertainty)}
        naming = {"name": name, "label": name.replace("-", " ").capitalize()}
        return (
            [naming | numbers | digits | dict.fromkeys(("tolerance_um", "coverage_factor", "decision"))]
            if key in lengths
            else []
        )

    # Without a value of its own as found, it was found as it was left.
    as_found = {} if result["as_found"] else {"as_found_decision": result["decision"]}
    imported = ImportedResult(
        number=result["number"],
        kind=item["kind"] or None,
        serial=item["serial"],
        item=item["description"],
        manufacturer=item["manufacturer"] or None,
        model=item["model"] or None,
        asset=item["asset"] or None,
        customer=customer["name"] if customer else "",
        calibrated=date.fromisoformat(result["date"]) if result["date"] else None,
        due=date.fromisoformat(result["due"]) if result["due"] else None,
        decision=result["decision"] or None,
        unit=unit,
        results=(*listed("flatness", "flatness", "uncertainty"), *listed("repeat_reading", "repeat-reading")),
        as_found=tuple(listed("as_found", "flatness", "uncertainty")),
        **_particulars({**item.values, **as_found, **result.values, "of": item.id}),
    )
    summary = json.loads(result["summary"] or "{}") | {
        "results_sha256": result["results_sha256"],
        "sha256": result["pdf_sha256"] or None,
    }
    stated: dict[str, Any] = {
        key: tuple(each) if isinstance(each, list) else each for key, each in summary.items()
    }
    return replace(imported, **stated)


def _particulars(values: Mapping[str, str]) -> dict[str, Any]:
    entry = RegisterEntry("", CERTIFICATE, values)
    found = {key: entry[key] for key in ("site", "reference", "technician", "as_found_decision")}
    found |= {"item_id": entry["of"], "size": entry.size}
    return {key: text or None for key, text in found.items()}


def record_of(
    entry: Entry,
    standing: Entry | None,
    doubts: Sequence[str],
    as_found_doubts: Sequence[str],
    registered: Mapping[str, str],
) -> Record:
    """From the entry that issued a certificate, the last that ended or reinstated it, and the register."""
    certificate = entry["certificate"]
    copied = (
        *("kind", "serial", "item", "manufacturer", "customer", "lab", "decision", "grade", "unit"),
        *("signed", "accepted", "seed", "trials", "software", "results_sha256", "inputs", "originals"),
    )
    status, ended, reinstated = "valid", None, None
    if standing:
        story = {key: standing[key] for key in ("by", "at", "reason")}
        story["authorised_by"] = standing.get("authorised_by")
        if standing["action"] == "reinstate":
            reinstated = Reinstatement(**story)
        else:
            status = next(status for status, action in ENDED_BY.items() if action == standing["action"])
            replaced_by = standing["number"] if standing["certificate"] else None
            ended = Ending(standing["action"], replaced_by=replaced_by, origin=laptop_of(standing), **story)
    # The first release gave no warning of this.
    is_postdated = certificate["calibrated"] > certificate["issued"]
    return Record(
        **{key: certificate[key] for key in copied},
        **{key: certificate.get(key) for key in ("model", "asset", "material")},
        fields=certificate.get("fields", {}),
        lapped=certificate.get("lapped", bool(certificate["as_found"])),
        **_particulars(registered),
        sequence=entry["sequence"],
        origin=laptop_of(entry),
        number=entry["number"],
        status=status,
        calibrated=date.fromisoformat(certificate["calibrated"]),
        issued=date.fromisoformat(certificate["issued"]),
        due=date.fromisoformat(certificate["due"]) if certificate["due"] else None,
        sha256=certificate["pdf_sha256"],
        by=entry["by"],
        at=entry["at"],
        replaces=entry["ends"],
        reason=entry["reason"],
        changes=tuple(certificate["changes"]),
        slips=tuple(certificate.get("slips", ())),
        equipment=tuple(certificate["equipment"]),
        results=tuple(certificate["results"]),
        as_found=tuple(certificate["as_found"]),
        ending=ended,
        reinstated=reinstated,
        doubts=tuple(dict.fromkeys([*doubts, *(["future"] if is_postdated else [])])),
        as_found_doubts=tuple(as_found_doubts),
        requirement=certificate.get("requirement"),
        languages=tuple(certificate.get("languages", ["en"])),
        measured_by=certificate.get("measured_by"),
        authorised_by=entry.get("authorised_by"),
        # The first release had one engine.
        pdf_engine=certificate.get("pdf_engine", f"WeasyPrint {certificate['software'].get('weasyprint')}"),
        accounts=certificate.get("accounts", {}),
    )


def describe_result(record: Record | ImportedResult, result: dict[str, Any]) -> str:
    return as_printed(result, record.unit)


def as_printed(result: dict[str, Any], unit: str) -> str:
    """A result with the digits that its certificate printed."""
    parts = (result["printed_value"], result["printed_uncertainty"])
    return " ± ".join(f"{part} {unit}" for part in parts if part)


def with_doubts(decision: str | None, doubts: Sequence[str]) -> str:
    """A verdict, never without its doubts."""
    return ", ".join(filter(None, (decision, f"in doubt ({', '.join(doubts)})" if doubts else None)))


def describe_decision(record: Record | ImportedResult) -> str:
    return with_doubts(record.decision, record.doubts)


def describe_approval(record: Record) -> str:
    where = f" on the laptop {record.origin}" if record.origin else ""
    if record.authorised_by is None:
        return f"Issued by {record.by}{where}. No signed-in person approved it."
    measured = f"Measured by {record.measured_by}. " if record.measured_by else ""
    return f"{measured}Approved by {record.authorised_by}, who was signed in{where}."


def describe_status(record: Record) -> str:
    ending = record.ending
    if again := record.reinstated:
        return f"Certificate {record.number} is valid: it was reinstated on {again.at[:10]} ({again.reason})."
    if ending is None:
        return f"Certificate {record.number} is valid."
    fate = f"superseded by {ending.replaced_by}" if ending.replaced_by else "withdrawn"
    return (
        f"Certificate {record.number} no longer stands: it was {fate} on {ending.at[:10]} ({ending.reason})."
    )
