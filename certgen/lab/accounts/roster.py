"""The accounts as they stand, which follow from the archive's record of their changes and nothing else."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from certgen.errors import InputError, nearest
from certgen.lab.accounts.roles import Role


class Change(StrEnum):
    """The actions, as they are stored."""

    ADD = "account-add"
    RENAME = "account-rename"
    ROLE = "account-role"
    PASSWORD = "account-password"
    DISABLE = "account-disable"
    ENABLE = "account-enable"
    RULE = "review-rule"


@dataclass(frozen=True)
class Account:
    """`full_name` is printed on certificates. `stamp` changes whenever its sessions must end."""

    name: str
    full_name: str
    role: Role
    stamp: int
    is_disabled: bool = False

    @property
    def label(self) -> str:
        return self.name if self.full_name == self.name else f"{self.full_name} ({self.name})"

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "full_name": self.full_name,
            "role": self.role,
            "disabled": self.is_disabled,
        }


@dataclass(frozen=True)
class Roster:
    """`sequence` is that of the archive's last event when it was read."""

    accounts: Mapping[str, Account] = field(default_factory=dict)
    needs_two_people: bool = False
    sequence: int = 0

    def find(self, name: str) -> Account | None:
        return self.accounts.get(name_key(name))

    def named(self, name: str) -> Account:
        if account := self.find(name):
            return account
        close = nearest(name[:200], (each.name for each in self.accounts.values()))
        raise InputError(
            f"There is no account {name[:80]!r}",
            remedy=f"Did you mean {close}?" if close else "`certgen user list` shows the accounts",
        )

    def active(self, role: Role) -> list[Account]:
        return [each for each in self.accounts.values() if each.role.includes(role) and not each.is_disabled]

    def after(self, sequence: int, change: Change, details: Mapping[str, Any]) -> "Roster":
        if change is Change.RULE:
            return replace(self, needs_two_people=details["two_people"])
        name = details["name"]
        if change is Change.ADD:
            account = Account(name, details["full_name"], Role(details["role"]), sequence)
        elif change is Change.RENAME:
            account = replace(self.named(name), full_name=details["full_name"])
        elif change is Change.ROLE:
            account = replace(self.named(name), role=Role(details["role"]))
        elif change is Change.PASSWORD:
            account = replace(self.named(name), stamp=sequence)
        else:
            account = replace(self.named(name), is_disabled=change is Change.DISABLE, stamp=sequence)
        return replace(self, accounts={**self.accounts, name_key(name): account})


def name_key(name: str) -> str:
    """Case and spaces do not count: a tablet's keyboard adds both by itself."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
