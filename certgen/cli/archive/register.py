"""`certgen register`: the lab's customers, items and instruments."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from certgen.cli.archive.options import AsJson, Location, opened, parse_day, parse_pairs
from certgen.cli.terminal import print_json, print_table, progress_bar, say, tell
from certgen.errors import InputError

if TYPE_CHECKING:
    from certgen.archive.store.database import Archive
    from certgen.archive.store.register_entries import RegisterEntry
    from certgen.archive.store.register_view import RegisterView
    from certgen.register.changes import Changes

app = typer.Typer()
commands = typer.Typer(help="Keep the register of customers, items and instruments.", no_args_is_help=True)
app.add_typer(commands, name="register")

Id = Annotated[str, typer.Argument(help="The entry's id, from `certgen register list`.")]
Values = Annotated[
    list[str] | None, typer.Argument(metavar="KEY=VALUE...", help="An empty value removes the key.")
]
By = Annotated[str | None, typer.Option("--by", help="Who does this. Default: your user name.")]
Reason = Annotated[str | None, typer.Option(help="Why, for the record.")]

_COLUMNS = {
    "customers": ("id", "name", "code", "address", "status"),
    "items": ("id", "customer", "site", "asset", "serial", "size", "grade", "interval", "due", "status"),
    "instruments": ("id", "serial", "name", "unit", "repeatability", "certificate", "due", "status"),
}


@contextmanager
def with_register(location: str | None, *, create: bool = False) -> Iterator[Archive]:
    from certgen.register.instruments import adopt_earlier_file

    with opened(location, create=create) as archive:
        adopt_earlier_file(archive)
        yield archive


@contextmanager
def viewing(location: str | None) -> Iterator[RegisterView]:
    from certgen.archive.store.register_view import RegisterView

    with with_register(location) as archive, archive.reading() as connection:
        yield RegisterView(connection)


@commands.command("list")
def list_entries(
    what: Annotated[str, typer.Argument(help="customers, items or instruments.")],
    search: Annotated[str, typer.Option(help="The starts of words in a name or a number.")] = "",
    customer: Annotated[str | None, typer.Option(help="Only this customer's items.")] = None,
    as_json: AsJson = False,
    location: Location = None,
) -> None:
    """List entries, with the retired ones last."""
    from certgen.archive.store.database import NoArchive
    from certgen.register import changes, listing

    if what not in listing.PLURALS:
        raise InputError(f"The register has no {what!r}. List customers, items or instruments.")
    found, nothing = [], f"The register has no such {what}."
    try:
        with viewing(location) as view:
            owner = changes.find_customer(view, customer) if customer else None
            entries = listing.everything(view, listing.PLURALS[what], search, owner)
            found = [listing.described(view, each) for each in entries]
    except NoArchive as error:
        nothing = str(error)
    if not found:
        tell(nothing)
    if as_json:
        print_json(found)
    elif found:
        rows = ([each[key] or "" for key in _COLUMNS[what]] for each in found)
        print_table(rows, [key.capitalize() for key in _COLUMNS[what]])


@commands.command()
def show(id: Id, as_json: AsJson = False, location: Location = None) -> None:
    """Show an entry with its changes, and an item's outlook."""
    from dataclasses import asdict

    from certgen.register import changes, listing, past

    with viewing(location) as view:
        entry = view.root(changes.find(view, id))
        values, log = listing.described(view, entry), changes.log_of(view, entry)
        joined = [each.id for each in view.family(entry)[1:]]
        outlook = past.past_of(view, entry).sentences() if entry.type == "item" else []
    if as_json:
        print_json(values | {"joined": joined, "outlook": outlook, "changes": [asdict(each) for each in log]})
        return
    lists = {key: each for key, each in values.items() if isinstance(each, list)}
    rows = [(key, str(each)) for key, each in values.items() if each and key not in lists]
    rows += [(key, ", ".join(filter(None, each.values()))) for key in lists for each in lists[key]]
    print_table([*rows, *(("joined into it", each) for each in joined)])
    for sentence in outlook:
        say(sentence)
    if log:
        print_table(
            ((each.at, each.by, each.words, each.step) for each in log), ("When", "Who", "What", "Step")
        )


def _changed(
    location: str | None,
    by: str | None,
    reason: str | None,
    as_json: bool,
    done: str,
    change: Callable[[Changes], RegisterEntry],
) -> None:
    from certgen.archive.store.text_validation import checked_text
    from certgen.register import listing
    from certgen.register.changes import changing

    reason = reason and checked_text(reason, "The reason")
    with with_register(location, create=done == "Added") as archive, changing(archive, by, reason) as changes:
        entry = change(changes)
        described = listing.described(changes, entry)
    if as_json:
        print_json(described | {"step": changes.step})
    else:
        say(f"{done} the {entry.type} {entry.title}, with the id {entry.id}.")


@commands.command()
def add(
    what: Annotated[str, typer.Argument(help="customer, site, contact, item or instrument.")],
    values: Values = None,
    by: By = None,
    reason: Reason = None,
    as_json: AsJson = False,
    location: Location = None,
) -> None:
    """Add an entry. An item, a site and a contact need customer=NAME."""
    from certgen.register import changes

    type, typed = what.removesuffix("s"), parse_pairs(values, "KEY=VALUE")
    if type not in (*changes.MAIN_TYPES, "site", "contact"):
        raise InputError(f"{what!r} cannot be added. Add a customer, site, contact, item or instrument.")
    customer = typed.pop("customer", "")
    _changed(location, by, reason, as_json, "Added", lambda each: changes.add(each, type, typed, customer))


@commands.command()
def change(
    id: Id,
    values: Values = None,
    by: By = None,
    reason: Reason = None,
    as_json: AsJson = False,
    location: Location = None,
) -> None:
    """Change an entry's keys. Its id and its past stay."""
    from certgen.register import changes

    if not (typed := parse_pairs(values, "KEY=VALUE")):
        raise InputError('Say what to change, as in interval="24 months".')
    customer = typed.pop("customer", "")
    _changed(location, by, reason, as_json, "Changed", lambda each: changes.change(each, id, typed, customer))


@commands.command()
def retire(
    id: Id, by: By = None, reason: Reason = None, as_json: AsJson = False, location: Location = None
) -> None:
    """Take an entry out of use. An item is then no longer due."""
    from certgen.register import changes

    _changed(location, by, reason, as_json, "Retired", lambda each: changes.retire(each, id))


@commands.command()
def restore(
    id: Id, by: By = None, reason: Reason = None, as_json: AsJson = False, location: Location = None
) -> None:
    """Put a retired entry back into use."""
    from certgen.register import changes

    _changed(location, by, reason, as_json, "Restored", lambda each: changes.restore(each, id))


@commands.command()
def alike(as_json: AsJson = False, location: Location = None) -> None:
    """List the pairs of entries that may be one."""
    from certgen.register import listing

    with viewing(location) as view:
        pairs = listing.look_alikes(view)
        described = [[listing.described(view, each) for each in pair] for pair in pairs]
    if as_json:
        print_json(described)
    elif pairs:
        rows = ((one.type, one.title, one.id, other.title, other.id) for one, other in pairs)
        print_table(rows, ("Type", "One", "Its id", "The other", "Its id"))
    else:
        tell("No two entries look alike.")


@commands.command()
def join(
    id: Id,
    into: Annotated[str, typer.Argument(help="The id of the entry whose details are kept.")],
    by: By = None,
    reason: Reason = None,
    as_json: AsJson = False,
    location: Location = None,
) -> None:
    """Make two entries one. `separate` undoes it."""
    from certgen.register import changes

    _changed(location, by, reason, as_json, "Joined it into", lambda each: changes.join(each, id, into))


@commands.command()
def separate(
    id: Id, by: By = None, reason: Reason = None, as_json: AsJson = False, location: Location = None
) -> None:
    """Undo the join of an entry into another."""
    from certgen.register import changes

    _changed(location, by, reason, as_json, "Separated", lambda each: changes.separate(each, id))


@commands.command()
def calibration(
    serial: Annotated[str, typer.Argument(help="The instrument's serial number or id.")],
    values: Values = None,
    file: Annotated[Path | None, typer.Option(help="The certificate's file, to keep with it.")] = None,
    by: By = None,
    reason: Reason = None,
    as_json: AsJson = False,
    location: Location = None,
) -> None:
    """Record an instrument's certificate: certificate=NUMBER date=DATE due=DATE, and any new figures."""
    from certgen.job.files import Disk
    from certgen.register import instruments

    typed, source = parse_pairs(values, "KEY=VALUE"), Disk(Path()).read(str(file)) if file else None

    def record(changes: Changes) -> RegisterEntry:
        return instruments.add_calibration(
            changes, instruments.find_instrument(changes, serial).id, typed, source
        )

    _changed(location, by, reason, as_json, "Recorded", record)


@commands.command()
def recall(
    serial: Annotated[str, typer.Argument(help="The instrument's serial number or id.")],
    error: Annotated[
        str,
        typer.Option("--scale-error", help='"+3 %" if it read 3 % too high. Default: the last on record.'),
    ] = "",
    since: Annotated[
        str | None, typer.Option(metavar="DATE", help="Default: its last good calibration.")
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="DATE", help="Default: when the error was found.")
    ] = None,
    as_json: AsJson = False,
    location: Location = None,
) -> None:
    """Evaluate again, with its scale error, the valid certificates that relied on an instrument."""
    from certgen.register.recall import recall

    first, last = parse_day(since, "--since"), parse_day(until, "--until")
    with with_register(location) as archive, progress_bar("Certificates") as progress:
        found = recall(archive, serial, error, since=first, until=last, progress=progress)
    tell(found.summary)
    if as_json:
        print_json([each.to_dict() for each in found.certificates])
    elif found.certificates:
        rows = (
            (each.record.number, each.record.customer, each.record.serial, *each.as_printed, each.finding)
            for each in found.certificates
        )
        print_table(rows, ("Number", "Customer", "Serial", "As issued", "Corrected", "Verdict"))


@commands.command()
def imports(as_json: AsJson = False, location: Location = None) -> None:
    """List the latest imports, each with the step that `undo` takes."""
    from dataclasses import asdict

    from certgen.register.changes import past_imports

    with viewing(location) as view:
        found = past_imports(view.connection)
    if as_json:
        print_json([asdict(each) for each in found])
    elif found:
        rows = ((each.step, each.at, each.by, each.file, "undone" * each.is_undone) for each in found)
        print_table(rows, ("Step", "When", "Who", "File", ""))
    else:
        tell("Nothing has been imported.")


@commands.command()
def undo(
    step: Annotated[str, typer.Argument(help="From `certgen register imports` or `show`.")],
    by: By = None,
    location: Location = None,
) -> None:
    """Take back a whole import, or one change."""
    from certgen.register import changes

    with with_register(location) as archive, changes.changing(archive, by) as each:
        kept = changes.undo(each, step)
    for entry in kept:
        tell(f"The {entry.type} {entry.title} stays, because later work rests on it.")
    say(f"Undid {step}.")
