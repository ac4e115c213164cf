"""Tokens, with which other systems call the lab. Like accounts, they follow from the archive's record."""

import secrets
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import Connection

from certgen.archive.store.chain import sha256
from certgen.lab.accounts import events
from certgen.lab.accounts.events import TokenChange
from certgen.lab.accounts.roles import TokenRole
from certgen.lab.accounts.roster import name_key


@dataclass(frozen=True)
class Token:
    """`revoked` is when, if it was. Of the secret, only the `digest` is known."""

    name: str
    role: TokenRole
    digest: str
    added: str
    revoked: str | None = None

    @property
    def full_name(self) -> str:
        return f"{self.name} (token)"

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "role": self.role, "added": self.added, "revoked": self.revoked}


def new_secret() -> str:
    return f"certgen_{secrets.token_urlsafe(32)}"


def digest_of(secret: str) -> str:
    """256 random bits cannot be guessed from their hash, so it need not be slow, as a password's is."""
    return sha256(secret.encode(errors="replace"))


def tokens_in(connection: Connection) -> list[Token]:
    """Oldest first, the revoked ones too."""
    found: dict[str, Token] = {}
    for event in events.read(connection, list(TokenChange)):
        details, at = event.details, event.note.at
        if event.note.action == TokenChange.ADD:
            found[details["sha256"]] = Token(
                details["name"], TokenRole(details["role"]), details["sha256"], at
            )
        else:
            found[details["sha256"]] = replace(found[details["sha256"]], revoked=at)
    return list(found.values())


def named(connection: Connection, name: str) -> Token | None:
    """The newest of that name. No earlier one can still be in use."""
    return next((each for each in tokens_in(connection)[::-1] if name_key(each.name) == name_key(name)), None)
