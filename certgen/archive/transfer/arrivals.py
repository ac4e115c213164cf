"""A laptop's events on their way into the office's chain, each wrapped in an event that holds its exact text.

Only a certificate, and what ends or reinstates one of that laptop's own, acts at the office.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from sqlalchemy import Connection, select

from certgen.archive.queries.certificates import RECORDS, fetch, lookup
from certgen.archive.store.chain import START, Entry, append, file_hashes, now, sha256
from certgen.archive.store.field_events import EVIDENCE, last_branch, origin_of
from certgen.archive.store.journal import CERTIFICATE_ACTIONS
from certgen.archive.store.records import Record
from certgen.archive.store.schema import certificates, origins
from certgen.errors import InputError


class Gap(InputError):
    """The office lacks events that come before these."""


class Fork(InputError):
    """The office holds another event in the place of one of these."""


@dataclass(frozen=True)
class Arrival:
    """A laptop's `entry`, and the office's event that wraps it.

    `doubled` is the certificate that had its number first. `overtaken` is the one that it was to end or
    reinstate, and that the office had dealt with meanwhile.
    """

    entry: Entry
    stored: Entry
    doubled: Record | None = None
    overtaken: Record | None = None


def new_entries(
    connection: Connection, laptop: str, texts: Sequence[str], *, may_fork: bool
) -> tuple[int, Sequence[str]]:
    """Of consecutive entries, those that the office lacks, and the branch that they continue or start."""
    is_new = (origin_of(connection, laptop, sha256(text.encode())) is None for text in texts)
    first = next((place for place, new in enumerate(is_new) if new), None)
    if first is None:
        return 0, ()
    entry, branch = json.loads(texts[first]), 1
    if entry["previous"] != START:
        if not (before := origin_of(connection, laptop, entry["previous"])):
            raise Gap(
                f"the office lacks events that come before event {entry['sequence']} of {laptop}, as when "
                "the office's archive was restored from a backup",
                remedy="On the laptop, send everything, with `certgen field send --all -o FILE`",
            )
        branch = before.branch
    place = (origins.c.laptop == laptop, origins.c.branch == branch, origins.c.position == entry["sequence"])
    if connection.scalar(select(origins.c.sequence).where(*place)) is None:
        return branch, texts[first:]
    if not may_fork:
        raise Fork(
            f"the office holds another event {entry['sequence']} of {laptop}, so that laptop was restored "
            "from a backup, or two computers work under its name",
            remedy="If it was restored, receive the package with --restored, which keeps the work of both",
        )
    return last_branch(connection, laptop) + 1, texts[first:]


@dataclass(frozen=True)
class Branch:
    """One line of a laptop's events, as the office takes it in. `by` is who receives it."""

    connection: Connection
    laptop: str
    number: int
    by: str = ""

    def take(self, text: str, files: Mapping[str, bytes], *kept_actions: str) -> Arrival:
        """`files` are by hash. An event with one of the `kept_actions` has that action here too."""
        entry = json.loads(text)
        origin = {"laptop": self.laptop, "branch": self.number, "entry": text}
        event = {key: entry[key] for key in ("number", "by", "at", "reason")} | {
            "action": EVIDENCE,
            "ends": None,
            "certificate": None,
            "origin": origin | {"received_at": now(), "received_by": self.by},
        }
        doubled = overtaken = None
        if entry["action"] in CERTIFICATE_ACTIONS and not entry.get("is_from_office"):
            event["authorised_by"] = entry.get("authorised_by")
            standing, overtaken = self._standing(entry)
            event |= standing
            if entry["certificate"]:
                issue, doubled = self._issue(entry)
                event |= issue | {"action": "amend" if event["ends"] else "issue"}
        if event["action"] == EVIDENCE:
            event |= {"details": {"action": entry["action"]}, "files": entry.get("files", {})}
            event["action"] = entry["action"] if entry["action"] in kept_actions else EVIDENCE
        contents = (files[digest] for digest in sorted(set(file_hashes(entry).values())))
        return Arrival(entry, append(self.connection, event, contents), doubled, overtaken)

    def own(self, number: str) -> Record | None:
        """The certificate that this branch means by a number, which the laptop may have used twice."""
        holders = [each for each in self._holders(number) if each.origin == self.laptop]
        return max(holders, key=lambda each: (self.holds(each), each.sequence), default=None)

    def holds(self, record: Record) -> bool:
        branch = self.connection.scalar(select(origins.c.branch).where(origins.c.sequence == record.sequence))
        return record.origin == self.laptop and branch == self.number

    def _holders(self, number: str) -> Iterator[Record]:
        for use in count(1):
            found = fetch(self.connection, RECORDS.where(certificates.c.number == _nth_use(number, use)))
            if not found:
                return
            yield found[0]

    def _issue(self, entry: Entry) -> tuple[dict[str, Any], Record | None]:
        holders = list(self._holders(entry["number"]))
        # A laptop's series is counted on the laptop.
        certificate = entry["certificate"] | {"series": None, "counter": None}
        number = _nth_use(entry["number"], len(holders) + 1)
        return {"number": number, "certificate": certificate}, holders[0] if holders else None

    def _standing(self, entry: Entry) -> tuple[dict[str, Any], Record | None]:
        """The keys that end or reinstate a certificate, or the certificate if it is too late for that."""
        action = entry["action"]
        number = entry["number"] if action == "reinstate" else entry["ends"]
        if not (number and (record := self.own(number))):
            return {}, None
        if action == "reinstate":
            ending = record.ending
            is_replaced = (
                ending and ending.replaced_by and not lookup(self.connection, ending.replaced_by).ending
            )
            if ending and ending.origin == self.laptop and not is_replaced:
                return {"action": action, "number": record.number}, None
            return {}, record if ending else None
        if record.ending:
            return {}, None if action == record.ending.action == "withdraw" else record
        keys = {"ends": record.number, "ends_again": record.reinstated is not None}
        return keys | {"action": action, "number": record.number}, None


def _nth_use(number: str, use: int) -> str:
    return number if use == 1 else f"{number} ({use})"
