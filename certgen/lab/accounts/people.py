"""Adding and changing accounts and tokens, and telling whether someone is who they say.

`by` is the signed-in person who makes a change, and None for a command.
"""

import secrets
import threading
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from itsdangerous import Signer
from sqlalchemy import Column, Connection, MetaData, Table, Text, delete, insert, select

from certgen.archive.issuing.restore_detection import witnessed_writing
from certgen.archive.store.database import Archive
from certgen.archive.store.text_validation import checked_text
from certgen.errors import InputError
from certgen.lab.accounts import events, tokens
from certgen.lab.accounts.events import TokenChange
from certgen.lab.accounts.passwords import hash_password, matches
from certgen.lab.accounts.roles import Role, TokenRole
from certgen.lab.accounts.roster import Account, Change, Roster, name_key
from certgen.lab.accounts.tokens import Token

LONGEST_NAME = 80

passwords = Table(
    "passwords", MetaData(), Column("name", Text, primary_key=True), Column("hash", Text, nullable=False)
)


class People:
    """An archive's accounts. Threads may share it."""

    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self.last_seen = Roster()
        self._lock = threading.Lock()

    def roster(self) -> Roster:
        with self.archive.reading() as connection:
            roster = self.roster_in(connection)
        with self._lock:
            if roster.sequence > self.last_seen.sequence:
                self.last_seen = roster
        return roster

    def roster_in(self, connection: Connection) -> Roster:
        """As a transaction sees it. Only the events since the last look are read."""
        roster = self.last_seen
        # Every request asks, and building a statement would cost more than running it.
        newest = connection.exec_driver_sql("SELECT max(sequence) FROM events").scalar() or 0
        if newest <= roster.sequence:
            return roster
        for event in events.read(connection, list(Change), after=roster.sequence):
            roster = roster.after(event.note.sequence, Change(event.note.action), event.details)
        return replace(roster, sequence=newest)

    def changes(self) -> list[events.Event]:
        with self.archive.reading() as connection:
            return events.read(connection, [*Change, *TokenChange])

    def add(
        self, name: str, role: Role, password: str, *, full_name: str = "", by: Account | None = None
    ) -> Account:
        name = _checked_name(name, "The name")
        full_name = _checked_name(full_name.strip() or name, "The full name")
        hashed = hash_password(password)
        with self._changing(by) as (connection, roster):
            if taken := roster.find(name):
                raise InputError(
                    f"There is an account {taken.name} already",
                    remedy="Enable it again" if taken.is_disabled else "Choose another name",
                )
            if token := tokens.named(connection, name):
                raise InputError(f"A token is on record as {token.name}", remedy="Choose another name")
            _record(connection, Change.ADD, name, by, full_name=full_name, role=role.value)
            _store(connection, name, hashed)
        return self.roster().named(name)

    def change(
        self, name: str, *, role: Role | None = None, full_name: str | None = None, by: Account | None = None
    ) -> Account:
        full_name = None if full_name is None else _checked_name(full_name, "The full name")
        with self._changing(by) as (connection, roster):
            account = roster.named(name)
            if role not in (None, account.role):
                _record(connection, Change.ROLE, account.name, by, role=str(role))
            if full_name not in (None, account.full_name):
                _record(connection, Change.RENAME, account.name, by, full_name=full_name)
        return self.roster().named(name)

    def set_disabled(self, name: str, is_disabled: bool, *, by: Account | None = None) -> Account:
        with self._changing(by) as (connection, roster):
            account = roster.named(name)
            if account.is_disabled != is_disabled:
                _record(connection, Change.DISABLE if is_disabled else Change.ENABLE, account.name, by)
        return self.roster().named(name)

    def set_password(self, name: str, password: str, *, by: Account | None = None) -> Account:
        hashed = hash_password(password)
        with self._changing(by) as (connection, roster):
            account = roster.named(name)
            _record(connection, Change.PASSWORD, account.name, by)
            _store(connection, account.name, hashed)
        return self.roster().named(name)

    def require_two(self, is_required: bool, *, by: Account | None = None) -> None:
        with self._changing(by) as (connection, roster):
            if roster.needs_two_people != is_required:
                events.record(connection, Change.RULE, "lab", by, {"two_people": is_required})

    def follow(
        self,
        connection: Connection,
        accounts: Mapping[Account, str | None],
        gone: Iterable[str],
        needs_two: bool,
    ) -> None:
        """On a laptop, take over the office's accounts, each with its password's hash if that is news."""
        roster = self.roster_in(connection)
        for account, hashed in accounts.items():
            name, own = account.name, roster.find(account.name)
            if not own:
                _record(
                    connection, Change.ADD, name, None, full_name=account.full_name, role=account.role.value
                )
            else:
                if own.role != account.role:
                    _record(connection, Change.ROLE, name, None, role=account.role.value)
                if own.full_name != account.full_name:
                    _record(connection, Change.RENAME, name, None, full_name=account.full_name)
                if own.is_disabled:
                    _record(connection, Change.ENABLE, name, None)
                if hashed:
                    _record(connection, Change.PASSWORD, name, None)
            if hashed:
                _store(connection, name, hashed)
        for name in gone:
            _record(connection, Change.DISABLE, name, None)
        if roster.needs_two_people != needs_two:
            events.record(connection, Change.RULE, "lab", None, {"two_people": needs_two})

    def tokens(self) -> list[Token]:
        with self.archive.reading() as connection:
            return tokens.tokens_in(connection)

    def add_token(self, name: str, role: TokenRole, *, by: Account | None = None) -> tuple[Token, str]:
        """With its secret, which cannot be had again. No token goes on record under a person's name."""
        name, secret = _checked_name(name, "The name"), tokens.new_secret()
        with self._changing(by) as (connection, roster):
            if account := roster.find(name):
                raise InputError(f"There is an account {account.name}", remedy="Give the token another name")
            if (taken := tokens.named(connection, name)) and not taken.revoked:
                raise InputError(
                    f"There is a token {taken.name} already", remedy="Revoke it first, or choose another name"
                )
            details = {"name": name, "role": role.value, "sha256": tokens.digest_of(secret)}
            events.record(connection, TokenChange.ADD, f"token {name}", by, details)
            return tokens.tokens_in(connection)[-1], secret

    def revoke_token(self, name: str, *, by: Account | None = None) -> Token:
        with self._changing(by) as (connection, _):
            if not (token := tokens.named(connection, name)):
                raise InputError(f"There is no token {name[:80]!r}", remedy="`certgen token list` shows them")
            if not token.revoked:
                details = {"name": token.name, "sha256": token.digest}
                events.record(connection, TokenChange.REVOKE, f"token {token.name}", by, details)
            return token

    def identify_token(self, secret: str) -> Token | None:
        digest = tokens.digest_of(secret)
        return next((each for each in self.tokens() if each.digest == digest and not each.revoked), None)

    def identify(self, name: str, password: str) -> Account | None:
        # In this order, a password that is reset meanwhile gives an account whose stamp is out of date.
        account = self.roster().find(name)
        is_right = matches(self._hash(account), password)
        return account if is_right and account and not account.is_disabled else None

    def device_mark(self, name: str) -> str:
        """Proof, for a browser to keep, that it has signed in with the account's present password."""
        return self._signer(name).sign(secrets.token_hex(8)).decode()

    def known_device(self, name: str, mark: str) -> str | None:
        """Which of the account's browsers gave this mark, if any."""
        return mark.partition(".")[0] if mark and self._signer(name).validate(mark) else None

    def _signer(self, name: str) -> Signer:
        return Signer(self._hash(self.roster().find(name)) or secrets.token_hex(), salt="device")

    def _hash(self, account: Account | None) -> str | None:
        with self.archive.reading() as connection:
            return password_hash(connection, account)

    @contextmanager
    def _changing(self, by: Account | None) -> Iterator[tuple[Connection, Roster]]:
        with witnessed_writing(self.archive) as connection:
            before = self.roster_in(connection)
            yield connection, before
            # A command may: whoever runs it can add another.
            if by and before.active(Role.ADMIN) and not self.roster_in(connection).active(Role.ADMIN):
                raise InputError("That would leave no admin", remedy="Give someone else that role first")


def password_hash(connection: Connection, account: Account | None) -> str | None:
    key = name_key(account.name) if account else ""
    return connection.scalar(select(passwords.c.hash).where(passwords.c.name == key))


def _record(connection: Connection, change: Change, name: str, by: Account | None, **details: Any) -> None:
    events.record(connection, change, f"account {name}", by, {"name": name, **details})


def _store(connection: Connection, name: str, hashed: str) -> None:
    connection.execute(delete(passwords).where(passwords.c.name == name_key(name)))
    connection.execute(insert(passwords), {"name": name_key(name), "hash": hashed})


def _checked_name(text: str, what: str) -> str:
    name = checked_text(text, what)
    if len(unicodedata.normalize("NFKC", name)) > LONGEST_NAME:
        raise InputError(f"{what} is longer than the limit of {LONGEST_NAME} characters. Shorten it.")
    return name
