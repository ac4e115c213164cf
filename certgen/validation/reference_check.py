"""A published value beside the one that this installation obtains."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReferenceCheck:
    """`expected`, `obtained` and `tolerance` are in `unit`, as the source prints them."""

    name: str
    source: str
    expected: float
    obtained: float
    tolerance: float
    unit: str = ""

    @property
    def agrees(self) -> bool:
        return abs(self.obtained - self.expected) <= self.tolerance
