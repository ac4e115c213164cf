"""Changes to the register, under an actor's name."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from certgen.archive.store.register_entries import ACTIVE, CALIBRATION, INSTRUMENT, RegisterEntry
from certgen.archive.store.register_view import RegisterView
from certgen.errors import InputError
from certgen.lab.accounts.roles import Role
from certgen.lab.laboratory import Actor, Laboratory
from certgen.register import instruments
from certgen.register.changes import Changes, changing


@contextmanager
def viewing(lab: Laboratory) -> Iterator[RegisterView]:
    with lab.archive.reading() as connection:
        yield RegisterView(connection)


@contextmanager
def editing(lab: Laboratory, *, actor: Actor) -> Iterator[Changes]:
    """An instrument's figures go into results, so only an admin changes instruments."""
    actor.require(Role.TECHNICIAN)
    with changing(lab.archive, actor.name) as changes:
        yield changes
        changed = filter(None, map(changes.get, changes.before))
        if any(entry.type in (INSTRUMENT, CALIBRATION) for entry in changed):
            actor.require(Role.ADMIN)


class InstrumentPlaces:
    """The Lab page's fields are `instrument[N].KEY`. N stays with its instrument, and is never used again."""

    def __init__(self, view: RegisterView) -> None:
        places = instruments.by_place(view)
        self.free = max(places, default=0) + 1
        self.in_use = {place: each for place, each in places.items() if each.state == ACTIVE}
        self.retired = instruments.listed(view, "retired")
        self.values = {
            f"instrument[{place}].{key}": text
            for place, each in self.in_use.items()
            for key, text in instruments.as_typed(view, each).items()
        }
        self.faults = [
            InputError(cause, key=f"instrument[{place}].{key}")
            for place, each in self.in_use.items()
            for key, cause in instruments.faults_of(view, each).items()
        ]


def type_instruments(lab: Laboratory, typed: Mapping[str, str], *, actor: Actor) -> None:
    by_place: dict[int, dict[str, str]] = {}
    for key, text in typed.items():
        number, _, name = key.removeprefix("instrument[").partition("].")
        by_place.setdefault(int(number), {})[name] = text
    with editing(lab, actor=actor) as changes:
        known: dict[int, RegisterEntry] = instruments.by_place(changes)
        for place, values in sorted(by_place.items()):
            if place in known or any(map(str.strip, values.values())):
                instruments.type_in(changes, known.get(place), values)
