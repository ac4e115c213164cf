"""What a kind offers whose lines may lie anywhere. Places are typed, from the item's front left corner."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass

LINES_KEY, OBSTACLES_KEY, PATTERN_KEY = "measurement.line", "item.obstacle", "measurement.pattern"
# The fields of a line: its first station, and a place where it ends. An obstacle has the same.
FIRST_PLACE, SECOND_PLACE = ("first_x", "first_y"), ("second_x", "second_y")

Texts = Mapping[str, str]


@dataclass(frozen=True)
class PlacedLine:
    """With where to mark its ends, in words."""

    name: str
    first: str
    last: str
    steps: int


@dataclass(frozen=True)
class Placed:
    """`gap` is the largest circle that no line touches: its centre's x and y and its diameter, in metres."""

    unit: str
    step: float
    lines: tuple[PlacedLine, ...]
    obstacles: tuple[str, ...]
    gap: tuple[float, float, float]
    gap_words: str
    remarks: tuple[str, ...]
    is_loose: bool


class Placing(ABC):
    """`values` are the job's, and `steps` its sheet's by line. An InputError's `key` may be a typed field."""

    @abstractmethod
    def placed(self, values: Texts, steps: Mapping[str, int]) -> Placed: ...

    @abstractmethod
    def new_line(
        self, values: Texts, steps: Mapping[str, int], typed: Texts, taken: Collection[str]
    ) -> tuple[dict[str, object], int]:
        """Its entry under `LINES_KEY`, with a name that is not `taken`, and its number of steps."""

    @abstractmethod
    def new_obstacle(self, values: Texts, typed: Texts) -> dict[str, object]:
        """Its entry under `OBSTACLES_KEY`. `typed` also has its "shape", and "step_over" if the feet can."""

    @abstractmethod
    def line_through(self, values: Texts, steps: Mapping[str, int], typed: Texts) -> dict[str, str]:
        """The fields of a line that has a station at the first place that was `typed`."""

    @abstractmethod
    def tying_line(self, values: Texts, steps: Mapping[str, int]) -> dict[str, str]:
        """The fields of the line that best ties loose ones; none if no line helps."""
