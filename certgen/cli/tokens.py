"""`certgen token`: tokens for other systems. These commands act for whoever can open the database."""

from typing import Annotated

import typer

from certgen.cli.archive.options import AsJson, Location
from certgen.cli.terminal import print_json, print_table, say, tell
from certgen.cli.users import opened_people
from certgen.lab.accounts.roles import TokenRole

app = typer.Typer()
token = typer.Typer(help="Manage which programs may use the HTTP interface.", no_args_is_help=True)
app.add_typer(token, name="token")

Name = Annotated[str, typer.Argument(help="The name under which the program goes on record.")]


@token.command()
def add(
    name: Name,
    role: Annotated[TokenRole, typer.Option(case_sensitive=False, help="A reader sends no orders.")],
    as_json: AsJson = False,
    location: Location = None,
) -> None:
    """Make a token, and show it once."""
    with opened_people(location, create=True) as people:
        added, secret = people.add_token(name, role)
    if as_json:
        print_json({"token": secret, **added.to_dict()})
    else:
        say(secret)
    tell(f"Give this token to {added.name} now. Only its hash is stored, so it cannot be shown again.")


@token.command("list")
def list_tokens(as_json: AsJson = False, location: Location = None) -> None:
    """List the tokens, without their secrets."""
    with opened_people(location) as people:
        tokens = people.tokens()
    if as_json:
        print_json([each.to_dict() for each in tokens])
    elif tokens:
        rows = [(each.name, each.role, each.added[:10], (each.revoked or "")[:10]) for each in tokens]
        print_table(rows, ("Name", "Role", "Added", "Revoked"))
    else:
        tell("There are no tokens, so the HTTP interface answers no program.")


@token.command()
def revoke(name: Name, location: Location = None) -> None:
    """Refuse a token from its next request on. Its records stay."""
    with opened_people(location) as people:
        say(f"The token of {people.revoke_token(name).name} is revoked.")
