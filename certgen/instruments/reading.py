"""A reading as it goes on record: less its reference, in the sheet's unit, with where it came from."""

import math
import time
from dataclasses import dataclass
from datetime import datetime

from certgen.errors import InputError
from certgen.instruments.settling import Channel, Window, live, take
from certgen.instruments.simulated import SIMULATED
from certgen.job.quantities.units import Unit


@dataclass(frozen=True)
class SetUp:
    """`reference_sign` is −1 for a reference that faces the other way."""

    main: Channel
    reference: Channel | None = None
    reference_sign: int = 1

    @property
    def channels(self) -> tuple[Channel, ...]:
        return (self.main, self.reference) if self.reference else (self.main,)


@dataclass(frozen=True)
class Reading:
    """One window for each channel of the set-up."""

    set_up: SetUp
    windows: tuple[Window, ...]

    def in_unit(self, unit: Unit) -> float:
        for window in self.windows:
            if window.unit.is_angle != unit.is_angle:
                raise InputError(
                    f"The instrument reads in {window.unit}, but this reading is in {unit}. "
                    "Choose the other instrument, or change the job's unit."
                )
        main, *reference = (window.mean for window in self.windows)
        return (main - self.set_up.reference_sign * sum(reference)) / unit.si

    def text(self, unit: Unit) -> str:
        """To the instrument's last digit, and one more for a mean."""
        digit = min(window.last_digit / (10 if len(window.values) > 1 else 1) for window in self.windows)
        return f"{self.in_unit(unit):z.{max(math.ceil(-math.log10(digit / unit.si) - 1e-9), 0)}f}"

    def note(self) -> str:
        sources = map(_source, self.set_up.channels, self.windows)
        joint = "; less " if self.set_up.reference_sign > 0 else "; plus "
        return f"{datetime.now().astimezone().isoformat(timespec='seconds')} {joint.join(sources)}"


def _source(channel: Channel, window: Window) -> str:
    name = SIMULATED if channel.feed.is_simulated else channel.feed.model.title[:40]
    facts = [f"{name}, serial {(window.serial or 'not sent')[:20]}", f"axis {channel.axis}"]
    facts += [f"mean {window.mean / window.unit.si:z.8g} {window.unit}", f"n = {len(window.values)}"]
    if window.scatter is not None:
        facts.append(f"s = {window.scatter / window.unit.si:.2g} {window.unit}")
    return ", ".join(facts)


def take_reading(set_up: SetUp) -> Reading:
    pressed = time.monotonic()
    windows = [take(set_up.main, pressed)]
    if set_up.reference:
        try:
            windows.append(take(set_up.reference, pressed))
        except InputError as error:
            raise InputError(f"The reference: {error}") from error
    return Reading(set_up, tuple(windows))


def live_reading(set_up: SetUp) -> tuple[Reading, bool] | None:
    """What a display would show now, and whether all instruments have settled."""
    states = [state for channel in set_up.channels if (state := live(channel))]
    if len(states) < len(set_up.channels):
        return None
    return Reading(set_up, tuple(window for window, _ in states)), all(settled for _, settled in states)
