"""A published value beside the one that this installation obtains."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReferenceCheck:
    """Numbers are in `unit`, as the source prints them. Text must be just the same."""

    name: str
    source: str
    expected: float | str
    obtained: float | str
    tolerance: float = 0.0
    unit: str = ""

    @property
    def agrees(self) -> bool:
        if isinstance(self.expected, str) or isinstance(self.obtained, str):
            return self.expected == self.obtained
        return abs(self.obtained - self.expected) <= self.tolerance
