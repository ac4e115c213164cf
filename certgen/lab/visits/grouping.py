"""A visit: one customer's jobs that were started one from another, or are of one day.

The customer is what a job or a certificate names now, so no visit ever holds two.
"""

import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from certgen.archive.store.chain import fold
from certgen.errors import InputError
from certgen.job.document import flatten
from certgen.job.text import normalised
from certgen.lab.jobs.drafts import Draft
from certgen.lab.workspace import toml_editing
from certgen.lab.workspace.folders import JOB_FILE, Folder

VISIT_NOTE = "visit"

_OF_THE_CUSTOMER = ("customer.address", "customer.reference", "calibration.location")
# What all its jobs should agree on.
SHARED_KEYS = ("customer.name", *_OF_THE_CUSTOMER, "certificate.language")


def name_key(text: str | None) -> str:
    """Equal for two names or addresses that differ only in case, spacing or what cannot be seen."""
    return fold(normalised(text or ""))


@dataclass(frozen=True)
class Card:
    """What places a job in its visit. `first` names the job that its series began with."""

    folder: Folder
    customer: str
    address: str
    day: str
    title: str
    first: str
    started: int

    @classmethod
    def of(cls, folder: Folder) -> "Card":
        first, _, number = folder.note(VISIT_NOTE).partition(" ")
        started = int(number) if number.isdecimal() and len(number) < 30 else 0
        return cls(folder, *_headings(folder.job_file()), first or folder.path.name, started)

    def mentions(self, words: str) -> bool:
        return all(word in f"{self.customer} {self.day} {self.title}" for word in name_key(words).split())


# A visit's page looks at every job file in the workspace, and few of them change.
@lru_cache(maxsize=20_000)
def _headings(job_file: bytes) -> tuple[str, str, str, str]:
    values = {}
    with suppress(InputError):
        values = flatten(toml_editing.read({JOB_FILE: job_file}, JOB_FILE))
    keys = ("customer.name", "customer.address", "calibration.date", "item.serial")
    customer, address, day, title = (name_key(values.get(key)) for key in keys)
    return customer, address, day, title


def note_start(job: Draft, earlier: Draft | None) -> None:
    first = Card.of(earlier.folder).first if earlier else job.identifier
    job.folder.set_note(VISIT_NOTE, f"{first} {time.time_ns()}")


def grouped(cards: Sequence[Card]) -> list[list[Card]]:
    """In the order of `cards`, each with its jobs in the order that they were started."""
    joined: dict[object, object] = {}

    def root(name: object) -> object:
        while name in joined:
            name = joined[name]
        return name

    addresses: dict[tuple[str, str], set[str]] = defaultdict(set)
    for card in cards:
        addresses[card.customer, card.day] |= {card.address} - {""}
    for card in cards:
        # Two firms can share a name, so where one day has several addresses, those must agree too.
        address = card.address if len(addresses[card.customer, card.day]) > 1 else ""
        own, other = root((card.customer, card.first)), root((card.customer, card.day, address))
        if card.customer and card.day and own != other:
            joined[own] = other
    visits = defaultdict(list)
    for card in cards:
        visits[root((card.customer, card.first))].append(card)
    return [sorted(each, key=lambda card: (card.started, card.title)) for each in visits.values()]


def visit_of(job: Draft) -> list[Draft]:
    visits = grouped([Card.of(folder) for folder in job.lab.workspace.jobs()])
    own = next((each for each in visits if any(card.folder == job.folder for card in each)), [])
    return _opened(job, own) or [job]


def strays(job: Draft) -> list[Draft]:
    """Open jobs that were started with this one and now name another customer, perhaps by a misspelling."""
    own = Card.of(job.folder)
    cards = (Card.of(folder) for folder in job.lab.workspace.jobs())
    others = _opened(
        job, (each for each in cards if each.first == own.first and each.customer != own.customer)
    )
    return [each for each in others if not each.certificate] if own.customer else []


def inherited(job: Draft) -> dict[str, str]:
    """The address, order and place that it still has from the job of another customer, by key."""
    own = Card.of(job.folder)
    folder = None if job.is_issued or not own.customer else job.lab.workspace.job(own.first)
    if folder is None or (first := Card.of(folder)).customer in ("", own.customer):
        return {}
    theirs = _opened(job, [first])[0].values
    return {key: theirs[key] for key in _OF_THE_CUSTOMER if theirs.get(key, "") == job.values.get(key)}


def _opened(job: Draft, cards: Iterable[Card]) -> list[Draft]:
    return [Draft(job.lab, job.actor, card.folder, card.folder.read()) for card in cards]


def differences(model: Draft, job: Draft) -> dict[str, str]:
    """The changes that give an open job the customer, order and place of `model`."""
    own, other = toml_editing.shown(model.document), toml_editing.shown(job.document)
    if job.certificate:
        return {}
    if name_key(own.get("customer.name")) != name_key(other.get("customer.name")):
        own = dict.fromkeys(_OF_THE_CUSTOMER, "") | own
    return {key: own[key] for key in SHARED_KEYS if key in own and own[key] != other.get(key, "")}
