"""The lab that work is done in, and the person who does it. Both are passed to whatever needs them."""

import os
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from certgen.archive.store.addresses import workspace_of
from certgen.archive.store.database import Archive
from certgen.archive.store.register_view import RegisterView
from certgen.archive.store.text_validation import who
from certgen.errors import InputError
from certgen.job.document import flatten
from certgen.lab.accounts.people import People
from certgen.lab.accounts.roles import Role
from certgen.lab.accounts.roster import Account, Roster
from certgen.lab.accounts.tokens import Token
from certgen.lab.workspace.folders import Workspace
from certgen.lab.workspace.history import Author
from certgen.lab.workspace.lab_profile import LabProfile
from certgen.register import instruments


class NotAllowed(InputError):
    """The actor's role does not allow it."""


@dataclass(frozen=True)
class Actor:
    """Who acts, and the accounts as they stood then. In a lab without accounts, `account` is None.

    Another system acts through a `token`, and has no account either. Nor has the computer's `user`, who
    runs a command.
    """

    account: Account | None
    roster: Roster
    token: Token | None = None
    user: str | None = None

    @classmethod
    def of_a_command(cls) -> "Actor":
        """It acts for whoever can open the database, so no role holds it back."""
        return cls(None, Roster(), user=who(None))

    @property
    def has_accounts(self) -> bool:
        return bool(self.roster.accounts)

    @property
    def name(self) -> str | None:
        """The name under which a change goes on record."""
        acting = self.account or self.token
        return acting.name if acting else None

    @property
    def full_name(self) -> str | None:
        """The name that a certificate prints."""
        return self.account.full_name if self.account else None

    @property
    def author(self) -> Author:
        if self.user:
            return Author(full_name=f"{self.user} (command)")
        return Author(self.name, self.token.full_name if self.token else self.full_name)

    def may(self, role: Role) -> bool:
        if self.token:
            return self.token.role.includes(role)
        if self.account:
            return self.account.role.includes(role) and not self.account.is_disabled
        return not self.has_accounts

    def require(self, role: Role) -> None:
        if not self.may(role):
            raise NotAllowed(f"This needs {'a token' if self.token else 'an account'} with the role {role}.")

    def account_as(self, role: Role) -> Account:
        """For the steps of review, which exist only where there are accounts."""
        self.require(role)
        if self.token:
            raise NotAllowed("Only a person submits or approves a job.")
        if not self.account:
            raise InputError("This archive has no accounts, so nobody submits or approves a job.")
        return self.account


@dataclass(frozen=True)
class Laboratory:
    archive: Archive
    workspace: Workspace
    people: People

    @classmethod
    def of(cls, archive: Archive) -> "Laboratory":
        """Its workspace lies beside a SQLite archive, so that the two move together."""
        return cls(archive, Workspace(workspace_of(archive.name)), People(archive))

    def actor(self, name: str | None = None) -> Actor:
        """The account of that name. The caller answers for who is behind it."""
        roster = self.people.roster()
        return Actor(roster.named(name) if name else None, roster)

    def profile(self) -> LabProfile:
        """The lab's details and instruments as they stand now."""
        return LabProfile(self.workspace.lab.read().files, self._instruments_on)

    def _instruments_on(self, day: date) -> list[dict[str, str]]:
        with self.archive.reading() as connection:
            view = RegisterView(connection)
            return [instruments.on_day(view, each, day) for each in instruments.listed(view)]

    def signing_key_fault(self) -> InputError | None:
        with suppress(InputError, RuntimeError, ValueError):
            if (key := self.signing_key()) and not (os.access(key, os.R_OK) and key.is_file()):
                return InputError(
                    f"there is no file {key} that the workbench can read",
                    key="lab.signing_key",
                    remedy=f"Put the key into {self.workspace.lab.path}, or give its whole path",
                )
        return None

    def signing_key(self) -> Path | None:
        path = flatten(self.profile().document).get("lab.signing_key")
        return self.workspace.lab.path / Path(path).expanduser() if path else None
