"""What the archive knows about one certificate."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

from certgen.archive.store.chain import Entry

# A certificate's status, by the action that ended it.
ENDED_BY = {"superseded": "amend", "withdrawn": "withdraw"}
STATUSES = ("valid", *ENDED_BY)

# The folder among a record's accounts that holds its resolved job.
RESOLVED = "resolved/"


@dataclass(frozen=True)
class Ending:
    """The event after which a certificate no longer stands."""

    action: str
    by: str
    at: str
    reason: str
    replaced_by: str | None
    authorised_by: str | None


@dataclass(frozen=True)
class Reinstatement:
    """The event that undid a mistaken ending."""

    by: str
    at: str
    reason: str
    authorised_by: str | None


@dataclass(frozen=True)
class Record:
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
            if key not in ("results_sha256", "inputs", "originals", "accounts")
        }


def record_of(entry: Entry, standing: Entry | None, doubts: Sequence[str]) -> Record:
    """From the entry that issued a certificate, and the last that ended or reinstated it."""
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
            ended = Ending(standing["action"], replaced_by=replaced_by, **story)
    # The first release gave no warning of this.
    is_postdated = certificate["calibrated"] > certificate["issued"]
    return Record(
        **{key: certificate[key] for key in copied},
        **{key: certificate.get(key) for key in ("model", "asset", "material")},
        fields=certificate.get("fields", {}),
        lapped=certificate.get("lapped", bool(certificate["as_found"])),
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
        requirement=certificate.get("requirement"),
        languages=tuple(certificate.get("languages", ["en"])),
        measured_by=certificate.get("measured_by"),
        authorised_by=entry.get("authorised_by"),
        # The first release had one engine.
        pdf_engine=certificate.get("pdf_engine", f"WeasyPrint {certificate['software'].get('weasyprint')}"),
        accounts=certificate.get("accounts", {}),
    )


def describe_result(record: Record, result: dict[str, Any]) -> str:
    return as_printed(result, record.unit)


def as_printed(result: dict[str, Any], unit: str) -> str:
    """A result with the digits that its certificate printed."""
    parts = (result["printed_value"], result["printed_uncertainty"])
    return " ± ".join(f"{part} {unit}" for part in parts if part)


def with_doubts(decision: str | None, doubts: Sequence[str]) -> str:
    """A verdict, never without its doubts."""
    return ", ".join(filter(None, (decision, f"in doubt ({', '.join(doubts)})" if doubts else None)))


def describe_decision(record: Record) -> str:
    return with_doubts(record.decision, record.doubts)


def describe_approval(record: Record) -> str:
    if record.authorised_by is None:
        return f"Issued by {record.by}. No signed-in person approved it."
    measured = f"Measured by {record.measured_by}. " if record.measured_by else ""
    return f"{measured}Approved by {record.authorised_by}, who was signed in."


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
