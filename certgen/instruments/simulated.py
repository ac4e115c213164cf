"""A simulated instrument on a slightly hollow plate, for trying the workbench."""

import random
import time
from dataclasses import dataclass
from decimal import Decimal

from certgen.instruments.drivers.driver import Model, Sample
from certgen.instruments.feed import Feed
from certgen.instruments.port import LineSettings

SIMULATED = "simulated"
MODEL = Model("Simulated instrument", LineSettings(9600), ("x", "y"), window=0.4)

# In µrad. One change of slope from step to step, on every line, is a sphere.
_CURVATURE = 1.0
_REPLACEMENT = 0.3
_NOISE = 0.02
_JOLT = 20.0
_SLIP = 400.0
_MOVE_SECONDS = 0.3
# Where heights are wanted, a slope becomes µm over a step of 100 mm.
_STEP = 0.1


@dataclass(frozen=True)
class Place:
    """`steps_past_middle` is along the line. A new `visit` lifts the instrument and puts it down again."""

    visit: str = ""
    steps_past_middle: float = 0.0
    is_on_slip: bool = False
    is_angle: bool = True


class SimulatedFeed(Feed):
    is_simulated = True

    def __init__(self) -> None:
        super().__init__(MODEL)
        self._chance = random.Random()
        self._state = (Place(), 0.0, 0.0)

    def put(self, place: Place) -> None:
        if place != self._state[0]:
            slope = _CURVATURE * place.steps_past_middle + _SLIP * place.is_on_slip
            self._state = (place, slope + self._chance.gauss(0, _REPLACEMENT), time.monotonic())
            self._sample()

    def _run(self) -> None:
        while self._goes_on(0.05):
            self._sample()

    def _sample(self) -> None:
        asked = time.monotonic()
        place, slope, moved = self._state
        jolt = _JOLT * (asked - moved < _MOVE_SECONDS)
        scale, decimals, unit = (1.0, 1, "µrad") if place.is_angle else (_STEP, 2, "µm")
        values = {
            axis: Decimal(f"{scale * self._chance.gauss(level + jolt, _NOISE):.{decimals}f}")
            for axis, level in (("x", slope), ("y", 0.0))
        }
        self._keep(asked, Sample(values, unit))
