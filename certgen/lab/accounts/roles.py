"""The three roles. Each may do all that those before it may."""

from enum import StrEnum


class Role(StrEnum):
    TECHNICIAN = "technician"
    SIGNATORY = "signatory"
    ADMIN = "admin"

    def includes(self, other: "Role") -> bool:
        order = list(Role)
        return order.index(self) >= order.index(other)


class TokenRole(StrEnum):
    """A reader changes nothing. No token does more than a technician, since only a person approves."""

    READER = "reader"
    TECHNICIAN = "technician"
    SIGNATORY = "signatory"
    ADMIN = "admin"

    def includes(self, other: Role) -> bool:
        return self is not TokenRole.READER and other is Role.TECHNICIAN
