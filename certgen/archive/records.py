"""What the archive knows about one certificate."""

from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

from certgen.archive.chain import Entry

# A certificate's status, by the action that ended it.
ENDED_BY = {"superseded": "amend", "withdrawn": "withdraw"}
STATUSES = ("valid", *ENDED_BY)


@dataclass(frozen=True)
class Ending:
    """The event after which a certificate no longer stands."""

    action: str
    by: str
    at: str
    reason: str
    replaced_by: str | None


@dataclass(frozen=True)
class Record:
    """One certificate. ``sha256`` is its PDF's; the other hashes name files in the archive."""

    number: str
    status: str
    kind: str
    serial: str
    item: str
    manufacturer: str | None
    customer: str
    lab: str
    calibrated: date
    issued: date
    due: date | None
    decision: str | None
    grade: str | None
    unit: str
    sha256: str
    signed: bool
    by: str
    at: str
    replaces: str | None
    reason: str | None
    changes: tuple[str, ...]
    accepted: dict[str, str]
    equipment: tuple[dict[str, Any], ...]
    results: tuple[dict[str, Any], ...]
    as_found: tuple[dict[str, Any], ...]
    seed: int
    trials: int
    software: dict[str, str]
    ending: Ending | None
    results_sha256: str
    inputs: dict[str, str]
    originals: dict[str, str]

    def to_dict(self) -> dict[str, Any]:
        return {
            key: value.isoformat() if isinstance(value, date) else value
            for key, value in asdict(self).items()
            if key not in ("results_sha256", "inputs", "originals")
        }


def record_of(entry: Entry, ending: Entry | None) -> Record:
    """From the entry that issued a certificate, and the one that ended it."""
    certificate = entry["certificate"]
    copied = (
        *("kind", "serial", "item", "manufacturer", "customer", "lab", "decision", "grade", "unit"),
        *("signed", "accepted", "seed", "trials", "software", "results_sha256", "inputs", "originals"),
    )
    status, ended = "valid", None
    if ending is not None:
        status = next(status for status, action in ENDED_BY.items() if action == ending["action"])
        replaced_by = ending["number"] if ending["certificate"] else None
        ended = Ending(ending["action"], ending["by"], ending["at"], ending["reason"], replaced_by)
    return Record(
        **{key: certificate[key] for key in copied},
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
        equipment=tuple(certificate["equipment"]),
        results=tuple(certificate["results"]),
        as_found=tuple(certificate["as_found"]),
        ending=ended,
    )


def describe_result(record: Record, result: dict[str, Any]) -> str:
    return as_printed(result, record.unit)


def as_printed(result: dict[str, Any], unit: str) -> str:
    """A result with the digits that its certificate printed."""
    parts = (result["printed_value"], result["printed_uncertainty"])
    return " ± ".join(f"{part} {unit}" for part in parts if part)


def describe_status(record: Record) -> str:
    ending = record.ending
    if ending is None:
        return f"Certificate {record.number} is valid."
    fate = f"superseded by {ending.replaced_by}" if ending.replaced_by else "withdrawn"
    return (
        f"Certificate {record.number} no longer stands: it was {fate} on {ending.at[:10]} ({ending.reason})."
    )
