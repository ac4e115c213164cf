"""`certgen user`: accounts for the workbench. These commands act for whoever can open the database."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from certgen.cli.archive.options import AsJson, Location, opened
from certgen.cli.terminal import print_json, print_table, say, tell, warn
from certgen.errors import InputError
from certgen.lab.accounts.roles import Role

if TYPE_CHECKING:
    from certgen.lab.accounts.people import People

PASSWORD_VARIABLE = "CERTGEN_USER_PASSWORD"

app = typer.Typer()
user = typer.Typer(help="Manage who may sign in to the workbench.", no_args_is_help=True)
app.add_typer(user, name="user")

Name = Annotated[str, typer.Argument(help="The name with which the person signs in.")]


@contextmanager
def opened_people(location: str | None, *, create: bool = False) -> Iterator["People"]:
    from certgen.archive.issuing.restore_detection import copy_notice
    from certgen.lab.accounts.people import People

    with opened(location, create=create) as archive:
        yield People(archive)
        with archive.reading() as connection:
            if notice := copy_notice(archive, connection):
                warn(notice.code, notice.message)


def _password() -> str:
    if (given := os.environ.get(PASSWORD_VARIABLE)) is not None:
        return given
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    if piped := sys.stdin.readline().rstrip("\r\n"):
        return piped
    raise InputError(f"There is no terminal at which to ask for the password. Set {PASSWORD_VARIABLE}.")


@user.command()
def add(
    name: Name,
    role: Annotated[Role, typer.Option(case_sensitive=False)],
    full_name: Annotated[str, typer.Option(help="As certificates print it. Default: NAME.")] = "",
    location: Location = None,
) -> None:
    """Add an account. The password comes from a prompt or CERTGEN_USER_PASSWORD."""
    password = _password()
    with opened_people(location, create=True) as people:
        account = people.add(name, role, password, full_name=full_name)
        say(f"Added {account.label}, with the role {account.role}.")
        if len(people.roster().accounts) == 1:
            tell(f"The workbench of {people.archive.name} now asks everyone to sign in.")
        _mention_vacancy(people)


@user.command("list")
def list_accounts(as_json: AsJson = False, location: Location = None) -> None:
    """List the accounts."""
    with opened_people(location) as people:
        roster = people.roster()
    accounts = roster.accounts.values()
    if as_json:
        print_json([account.to_dict() for account in accounts])
    elif accounts:
        rows = [(a.name, a.full_name, a.role, "disabled" if a.is_disabled else "active") for a in accounts]
        print_table(rows, ("Name", "Full name", "Role", "State"))
    else:
        tell("There are no accounts, so the workbench asks nobody to sign in.")


@user.command()
def disable(name: Name, location: Location = None) -> None:
    """End an account's sessions, and refuse it from now on. Its records stay."""
    with opened_people(location) as people:
        say(f"{people.set_disabled(name, True).label} is disabled.")
        _mention_vacancy(people)


@user.command()
def enable(name: Name, location: Location = None) -> None:
    """Let a disabled account sign in again."""
    with opened_people(location) as people:
        say(f"{people.set_disabled(name, False).label} is enabled.")


@user.command("role")
def change_role(
    name: Name, role: Annotated[Role, typer.Argument(case_sensitive=False)], location: Location = None
) -> None:
    """Change an account's role."""
    with opened_people(location) as people:
        say(f"{people.change(name, role=role).label} has the role {role}.")
        _mention_vacancy(people)


@user.command()
def rename(name: Name, full_name: str, location: Location = None) -> None:
    """Change the full name, which certificates print from now on."""
    with opened_people(location) as people:
        account = people.change(name, full_name=full_name)
    say(f"{account.name} is printed as {account.full_name}.")


@user.command("password")
def reset_password(name: Name, location: Location = None) -> None:
    """Reset a password, from a prompt or CERTGEN_USER_PASSWORD, and end the account's sessions."""
    with opened_people(location) as people:
        people.roster().named(name)
        say(f"{people.set_password(name, _password()).label} has a new password.")


@user.command()
def rule(
    two_people: Annotated[
        bool | None, typer.Option("--two-people/--one-person", help="May someone approve their own work?")
    ] = None,
    location: Location = None,
) -> None:
    """Show or set whether a job needs two different people."""
    with opened_people(location) as people:
        if two_people is not None:
            people.require_two(two_people)
        if people.roster().needs_two_people:
            say("Whoever measured or submitted a job may not approve it.")
        else:
            say("A signatory may approve their own work.")


@user.command()
def log(as_json: AsJson = False, location: Location = None) -> None:
    """List every change to an account or a token, and every order, submission, return and approval."""
    from certgen.lab.accounts.events import every_event

    with opened_people(location) as people:
        events = every_event(people.archive)
    if as_json:
        print_json([event.to_dict() for event in events])
    else:
        print_table([(each.at, each.who, each.description) for each in events], ("Time", "By", "Event"))


def _mention_vacancy(people: "People") -> None:
    if not people.roster().active(Role.SIGNATORY):
        tell("No active account may approve a job. Add one with --role signatory or --role admin.")
    elif not people.roster().active(Role.ADMIN):
        tell("No active account may open the Lab and People pages. Add one with --role admin.")
