"""`certgen field`: laptops, and the packages between them and the office."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from certgen.cli.archive.options import AsJson, Location, opened
from certgen.cli.terminal import print_json, print_table, say, tell, waiting, warn
from certgen.disk import write_atomically
from certgen.errors import InputError

if TYPE_CHECKING:
    from certgen.lab.field.conflicts import Conflict
    from certgen.lab.laboratory import Actor, Laboratory

app = typer.Typer()
field = typer.Typer(help="Take work on the road, and bring it home.", no_args_is_help=True)
app.add_typer(field, name="field")

Name = Annotated[str, typer.Argument(help="The laptop's name.")]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The file to write.")]
Reason = Annotated[str, typer.Option(help="Why. It goes on record.")]
_JOBS = "A job's file, or its id in the workbench."


@contextmanager
def _lab(location: str | None, *, create: bool = False) -> Iterator[tuple[Laboratory, Actor]]:
    from certgen.lab.laboratory import Actor, Laboratory

    with opened(location, create=create) as archive:
        yield Laboratory.of(archive), Actor.of_a_command()


def _warn(warnings: Sequence[str]) -> None:
    for each in warnings:
        warn("field", each)


@field.command()
def add(
    name: Name,
    person: Annotated[
        list[str] | None, typer.Option(metavar="ACCOUNT", help="Someone who may sign in on it.")
    ] = None,
    location: Location = None,
) -> None:
    """At the office, enrol a laptop. Its numbers start with NAME-."""
    from certgen.lab.field import laptops

    with _lab(location, create=True) as (lab, actor):
        laptop = laptops.enrol(lab, name, person or (), actor=actor)
    say(f"Enrolled {laptop.name}. Its numbers start with {laptop.name}-.")
    tell(f"To set it up, run `certgen field send {laptop.name} -o FILE`, and receive that file on it.")


@field.command()
def people(
    name: Name,
    accounts: Annotated[list[str], typer.Argument(help="All who may sign in on it.")],
    location: Location = None,
) -> None:
    """At the office, say who may sign in on a laptop, from its next package on."""
    from certgen.lab.field import laptops

    with _lab(location) as (lab, actor):
        laptop = laptops.set_people(lab, name, accounts, actor=actor)
    say(f"The people of {laptop.name} are {', '.join(laptop.people)}.")


@field.command()
def hand(
    name: Name,
    jobs: Annotated[list[str] | None, typer.Argument(help=_JOBS, show_default=False)] = None,
    customer: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="All this customer's open jobs.")
    ] = None,
    item: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Start a job for this item of the register.")
    ] = None,
    instrument: Annotated[
        str, typer.Option(metavar="SERIAL", help="What the jobs for --item will be surveyed with.")
    ] = "",
    location: Location = None,
) -> None:
    """At the office, hand a visit's jobs to a laptop. Its next package holds them."""
    from certgen.lab.field import visits

    if not (jobs or customer or item):
        raise InputError("Name the jobs to hand out, or give --customer or --item.")
    with _lab(location) as (lab, actor):
        name = visits.hand_out(lab, name, [], actor=actor)
        chosen = [job for each in customer or () for job in visits.open_jobs_of(lab, each, actor=actor)]
        chosen += [visits.job_named(lab, each, actor=actor) for each in jobs or ()]
        if item:
            started, left_out = visits.start_for_items(lab, item, instrument, actor=actor)
            chosen += started
            _warn(left_out)
        visits.hand_out(lab, name, chosen, actor=actor)
    for job in chosen:
        say(f"{job.identifier}: the job for {job.title} is out with {name}.")


@field.command()
def take_back(
    jobs: Annotated[list[str], typer.Argument(help="Their ids.")], location: Location = None
) -> None:
    """At the office, take jobs back from a laptop. What it has done to them still arrives."""
    from certgen.lab.field import visits
    from certgen.lab.jobs.drafts import open_draft

    with _lab(location) as (lab, actor):
        for job in [open_draft(lab, each, actor=actor) for each in jobs]:
            visits.take_back(job)
            say(f"The job for {job.title} is no longer out.")


@field.command()
def send(
    output: Output,
    name: Annotated[str | None, typer.Argument(help="At the office, the laptop's name.")] = None,
    customer: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="At the office: add this customer's register.")
    ] = None,
    job: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="On a laptop: add a job from outside the workbench."),
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="On a laptop: also what the office has acknowledged.")
    ] = False,
    location: Location = None,
) -> None:
    """Write a package: at the office for a laptop, and on a laptop for the office."""
    from certgen.lab.field import package, to_laptop, to_office, visits

    if (job or everything) if name else customer:
        raise InputError(
            "--customer goes with a laptop's name, at the office. --job and --all are for a laptop."
        )
    package.check_may_overwrite(output)
    with _lab(location) as (lab, actor), waiting("Packing"):
        if name:
            sent = to_laptop.send(lab, name, customer or (), actor=actor)
        else:
            to_office.own_name(lab)  # Refuses an office before a job is copied.
            for each in job or ():
                visits.job_named(lab, each, actor=actor)
            sent = to_office.send(lab, everything=everything, actor=actor)
    write_atomically(output, sent.content)
    _warn(sent.warnings)
    say(f"Wrote {output} for {sent.laptop if name else 'the office'}, with {sent.summary}.")


@field.command()
def receive(
    file: Annotated[Path, typer.Argument(help="The package.")],
    restored: Annotated[
        bool, typer.Option("--restored", help="At the office: the laptop was restored from a backup.")
    ] = False,
    as_json: AsJson = False,
    location: Location = None,
) -> None:
    """Take in a package. The office's first sets a laptop up."""
    from certgen.archive.store.database import open_archive
    from certgen.lab.field import exchange
    from certgen.lab.field.package import read_package
    from certgen.lab.laboratory import Actor, Laboratory

    with waiting("Receiving"):
        package = read_package(file)
        with open_archive(location, create=package.can_set_up) as archive:
            lab = Laboratory.of(archive)
            receipt = exchange.receive(lab, package, is_restored=restored, actor=Actor.of_a_command())
    if archive.is_new:
        tell(f"This is now the laptop {package.header.laptop}. Its archive is {archive.name}.")
    _warn(receipt.warnings)
    if as_json:
        print_json(receipt.to_dict())
        return
    say(receipt.summary)
    for conflict in receipt.conflicts:
        _show(lab, conflict, with_differences=False)


@field.command()
def status(as_json: AsJson = False, location: Location = None) -> None:
    """On a laptop, what has not reached the office. At the office, its laptops and open conflicts."""
    from certgen.lab.field import laptops

    with _lab(location) as (lab, actor):
        (_laptops_status if laptops.this_laptop(lab) else _offices_status)(lab, actor, as_json)


def _laptops_status(lab: Laboratory, actor: Actor, as_json: bool) -> None:
    from certgen.lab.field import to_office

    found = to_office.waiting(lab, actor=actor)
    if as_json:
        print_json(found.to_dict())
        return
    say(f"This is the laptop {found.laptop}. It last sent a package: {found.last_sent or 'never'}.")
    say(f"Not yet known to have reached the office: {found.summary or 'nothing'}.")
    for record in found.certificates:
        say(f"  Certificate {record.number}, {record.serial} for {record.customer}")
    for number in found.ended:
        say(f"  The new status of {number}")
    for job in found.jobs:
        say(f"  The job for {job.title} ({job.identifier}): {job.state}")


def _offices_status(lab: Laboratory, actor: Actor, as_json: bool) -> None:
    from certgen.lab.field import exchange, laptops, visits

    out, conflicts = visits.out_with(lab, actor=actor), exchange.open_conflicts(lab)
    found = [(each, out.get(each.name, [])) for each in laptops.all_of(lab)]
    if as_json:
        listed = [each.to_dict() | {"jobs": [job.identifier for job in jobs]} for each, jobs in found]
        print_json({"laptops": listed, "conflicts": [each.to_dict() for each in conflicts]})
        return
    if not found:
        say("No laptop is enrolled. `certgen field add NAME` enrols one.")
        return
    rows = [
        (
            each.name + " (retired)" * each.is_retired,
            ", ".join(each.people),
            *(note.at if note else "never" for note in (each.last_sent, each.last_report)),
            "\n".join(f"{job.identifier} {job.title}" for job in jobs),
        )
        for each, jobs in found
    ]
    print_table(rows, ("Laptop", "People", "Last package for it", "Last reported", "Jobs out"))
    _warn([warning for each, _ in found for warning in each.warnings])
    for conflict in conflicts:
        _show(lab, conflict, with_differences=True)


def _show(lab: Laboratory, conflict: Conflict, *, with_differences: bool) -> None:
    from certgen.lab.field import exchange

    say(f"Conflict {conflict.id}: {conflict.details['summary']}", "bold yellow")
    for each in exchange.differences(lab, conflict) if with_differences else ():
        say(f"  {each.place}: {each.before or 'none'} at the office, {each.after or 'none'} on the laptop")
    if choices := conflict.details["choices"]:
        say(f"  To choose, run: certgen field settle {conflict.id} --keep {'|'.join(choices)}")


@field.command()
def settle(
    conflict: Annotated[int, typer.Argument(help="Its number, from `certgen field status`.")],
    keep: Annotated[str, typer.Option(metavar="office|laptop|both", help="The version that holds.")],
    reason: Reason = "",
    location: Location = None,
) -> None:
    """At the office, choose between two versions. The other stays on record."""
    from certgen.lab.field import exchange

    with _lab(location) as (lab, actor):
        remarks = exchange.settle(lab, conflict, keep, reason, actor=actor)
    say(" ".join([f"Conflict {conflict} is settled.", *remarks]))


@field.command()
def sticker(
    job: Annotated[Path, typer.Argument(help="The job file.")], output: Output, location: Location = None
) -> None:
    """Print a sticker for an item that has been measured, and has no certificate yet."""
    from certgen import kinds
    from certgen.lab.field import stickers

    if output.suffix.lower() != ".pdf":
        raise InputError("a sticker is a PDF", file=str(output), remedy="End its name in .pdf")
    with opened(location, create=False) as archive:
        write_atomically(output, stickers.of_job(archive, kinds.load_job(job)))
    say(f"Wrote {output}")


@field.command()
def retire(
    name: Name,
    reason: Reason = "",
    undo: Annotated[bool, typer.Option("--undo", help="It was found, and is trusted again.")] = False,
    location: Location = None,
) -> None:
    """At the office, refuse a lost laptop's packages from now on, and take back its jobs."""
    from certgen.lab.field import laptops, visits

    with _lab(location) as (lab, actor):
        if undo:
            say(f"{laptops.set_retired(lab, name, False, reason, actor=actor).name} is in use again.")
            return
        stranded = visits.retire(lab, name, reason, actor=actor)
    say(f"{name} is retired, and {len(stranded)} job(s) are back at the office.")
    tell("If it is lost, give its people new passwords.")
