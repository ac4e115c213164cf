"""From samples to a reading: the mean of a window in which the instrument had settled."""

import statistics
import time
from collections.abc import Sequence
from dataclasses import dataclass

from certgen.errors import InputError
from certgen.instruments.feed import Feed, Timed
from certgen.job.quantities.parsing import Quantity
from certgen.job.quantities.units import Unit, find_unit

FEWEST_SAMPLES = 3
_DIGITS_OF_BAND = 2
# Seconds that a slow instrument gets, beyond its window, to give enough samples.
_PATIENCE = 15.0


@dataclass(frozen=True)
class Channel:
    """One axis of an instrument. `unit` stands in where it says none, and `band` for its model's."""

    feed: Feed
    axis: str = "x"
    unit: Unit | None = None
    band: Quantity | None = None


@dataclass(frozen=True)
class Window:
    """Samples in radians or metres. `unit` is the instrument's, and so is the `last_digit`."""

    values: tuple[float, ...]
    unit: Unit
    last_digit: float
    band: float
    serial: str | None

    @property
    def mean(self) -> float:
        return statistics.fmean(self.values)

    @property
    def scatter(self) -> float | None:
        return statistics.stdev(self.values) if len(self.values) > 1 else None

    @property
    def spread(self) -> float:
        return max(self.values) - min(self.values)

    @property
    def is_steady(self) -> bool:
        return self.spread <= self.band * (1 + 1e-6)


def window_of(channel: Channel, samples: Sequence[Timed]) -> Window:
    """InputError unless the instrument vouched for every one of the samples."""
    for each in reversed(samples):
        if channel.axis not in each.sample.values:
            raise InputError(each.sample.why_not(channel.axis))
    last = samples[-1].sample
    if any((each.sample.unit, each.sample.serial) != (last.unit, last.serial) for each in samples):
        raise InputError("The instrument or its unit changed during the reading. Take it again.")
    unit = find_unit(last.unit) if last.unit else channel.unit
    if unit is None:
        raise InputError("This instrument does not say its unit. Choose the one that its display shows.")
    numbers = [each.sample.values[channel.axis] for each in samples]
    last_digit = unit.si * 10.0 ** min(int(number.as_tuple().exponent) for number in numbers)
    band = channel.band or channel.feed.model.band
    if band and band.is_angle != unit.is_angle:
        raise InputError(f"The instrument reads in {unit}, so it cannot settle within {band}. Correct that.")
    widest = max(band.si if band else 0.0, _DIGITS_OF_BAND * last_digit)
    return Window(tuple(float(number) * unit.si for number in numbers), unit, last_digit, widest, last.serial)


def live(channel: Channel) -> tuple[Window, bool] | None:
    """The latest sample, and whether the instrument has settled. None before its first word."""
    samples, model = channel.feed.recent(), channel.feed.model
    if not samples:
        return None
    latest = window_of(channel, samples[-1:])
    # A lagging mean creeps so slowly that only its whole length shows it.
    earlier = sum(each.asked < samples[-1].asked - model.window - model.lag for each in samples)
    span = samples[max(min(earlier, len(samples) - FEWEST_SAMPLES), 0) :]
    try:
        is_settled = bool(earlier) and len(span) >= FEWEST_SAMPLES and window_of(channel, span).is_steady
    except InputError:
        is_settled = False
    return latest, is_settled


def take(channel: Channel, pressed: float) -> Window:
    """The mean of samples asked for after the key was `pressed`, and after the instrument's lag.

    An unsettled window is refused and not waited out: by then the instrument may be at the next station.
    """
    model = channel.feed.model
    if model.only_button:
        return _pressed_value(channel, pressed)
    start = pressed + model.lag
    while time.monotonic() < start + model.window + _PATIENCE and channel.feed.is_running:
        since = [each for each in channel.feed.recent() if each.asked >= pressed]
        counted = [each for each in since if each.asked >= start]
        if since:
            # What was out of range during the lag is still in the mean.
            window_of(channel, since)
        if len(counted) >= FEWEST_SAMPLES and counted[-1].asked >= start + model.window:
            return _steady(window_of(channel, counted))
        time.sleep(0.02)
    raise InputError("The instrument gave too few values. Check its cable, and take the reading again.")


def _steady(window: Window) -> Window:
    if not window.is_steady:
        spread, band = (f"{size / window.unit.si:.3g} {window.unit}" for size in (window.spread, window.band))
        raise InputError(
            f"The value moved by {spread}, and a settled one stays within {band}. "
            "Let it settle, and take the reading again."
        )
    return window


def _pressed_value(channel: Channel, pressed: float) -> Window:
    """A press gives one reading, and only at once: later, it is a value left from another station."""
    presses = channel.feed.presses
    press = presses.pop() if presses else None
    if press is None or not is_fresh(press, pressed):
        raise InputError("This instrument speaks only when its own data button is pressed. Press that.")
    return window_of(channel, [press])


def is_fresh(press: Timed, now: float) -> bool:
    return now - press.asked < 3.0
