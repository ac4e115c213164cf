"""What every driver offers, and what it returns."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from certgen.instruments.port import LineSettings, Port
from certgen.job.quantities.parsing import Quantity


@dataclass(frozen=True)
class Sample:
    """One answer. `values` holds only the axes that the instrument vouched for; `refusal` says why not.

    `unit` is None where the instrument does not say it. `is_pressed` marks a value that its data button sent.
    """

    values: Mapping[str, Decimal] = field(default_factory=dict)
    unit: str | None = None
    serial: str | None = None
    refusal: str | None = None
    is_pressed: bool = False

    def why_not(self, axis: str) -> str:
        return self.refusal or f"The instrument gives no {axis}. Choose another axis."


@dataclass(frozen=True)
class Model:
    """What is known of a make of instrument before it is connected.

    A value still holds a move for `lag` seconds after it. A reading is the mean over `window` seconds, in
    which a settled instrument stays within `band`, or within two of its last digits if that is more.
    """

    title: str
    line: LineSettings
    axes: tuple[str, ...] = ("x",)
    lag: float = 0.0
    window: float = 1.0
    band: Quantity | None = None
    says_unit: bool = True
    has_button: bool = False
    only_button: bool = False


class Driver(ABC):
    model: Model

    @abstractmethod
    def start(self, port: Port) -> None:
        """Bring a newly opened instrument to a known state."""

    @abstractmethod
    def sample(self, port: Port) -> Sample | None:
        """A value that was sent after this call began. None while waiting for a data button."""
