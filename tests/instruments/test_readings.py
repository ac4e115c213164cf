"""From a live instrument to a reading that it vouched for."""

import dataclasses
import itertools
import math
import re
import threading
import time

import pytest

from certgen.errors import InputError
from certgen.instruments import checks
from certgen.instruments.catalogue import find_driver
from certgen.instruments.feed import SerialFeed
from certgen.instruments.reading import SetUp, live_reading, take_reading
from certgen.instruments.settling import Channel
from certgen.job.quantities.units import find_unit
from tests.waiting import until

ARCSEC, MICRORADIAN, MICROMETRE = map(find_unit, ("arcsec", "µrad", "µm"))


@pytest.fixture
def connect():
    feeds = []

    def channel(name, instrument, unit=None, **model):
        driver = find_driver(name)
        driver.model = dataclasses.replace(driver.model, **{"window": 0.4} | model)
        feeds.append(SerialFeed(driver, instrument.port, driver.model.line))
        feeds[-1].start()
        return Channel(feeds[-1], unit=unit)

    yield channel
    for feed in feeds:
        feed.stop()


def shown(set_up):
    try:
        state = live_reading(set_up)
    except InputError as error:
        return str(error)
    return "waiting" if state is None else "settled" if state[1] else "moving"


def test_a_reading_is_a_mean_less_its_reference_and_says_where_it_came_from(stand_in, connect):
    wobble = itertools.cycle((b"10.100", b"9.900"))
    moving = stand_in("Elcomat", x=10, garble=lambda reply: reply.replace(b"10.000", next(wobble)))
    set_up = SetUp(connect("elcomat", moving), connect("nivel", stand_in("Nivel", x=0.02), lag=0))
    until(lambda: shown(set_up) == "settled")
    reading = take_reading(set_up)
    count = len(reading.windows[0].values)
    assert reading.in_unit(MICRORADIAN) == pytest.approx(48.4814 - 20, abs=0.49 / count)
    turned = dataclasses.replace(reading, set_up=dataclasses.replace(set_up, reference_sign=-1))
    assert turned.in_unit(MICRORADIAN) == pytest.approx(48.4814 + 20, abs=0.49 / count)
    assert re.match(rf"\d{{4}}-.*serial 423, .*n = {count}, s = 0.1\d? arcsec; less .*000005", reading.note())
    with pytest.raises(InputError, match="reads in arcsec, but this reading is in µm"):
        reading.text(MICROMETRE)


def test_the_last_stations_value_is_never_taken(stand_in, connect):
    elcomat = stand_in("Elcomat", x=1.0)
    set_up = SetUp(connect("elcomat", elcomat))
    until(lambda: shown(set_up) == "settled")
    elcomat.x = 1.2
    assert take_reading(set_up).text(ARCSEC) == "1.2000"


def test_a_moving_instrument_is_refused(stand_in, connect):
    creep = itertools.count()
    elcomat = stand_in("Elcomat", garble=lambda reply: reply.replace(b"0.000", b"%d.000" % next(creep), 1))
    set_up = SetUp(connect("elcomat", elcomat))
    until(lambda: shown(set_up) == "moving")
    with pytest.raises(InputError, match="Let it settle"):
        take_reading(set_up)


def test_a_lagging_mean_is_waited_for_though_it_creeps_within_the_band(stand_in, connect):
    """The sensor's eight seconds are shortened to two, for the stand-in and the driver alike."""
    nivel = stand_in("Nivel")
    set_up = SetUp(connect("nivel", nivel, lag=2.0))
    until(lambda: shown(set_up) == "settled")
    moved = time.monotonic()
    nivel.tilt = lambda: 0.008 * min(math.floor((time.monotonic() - moved) * 4) / 8, 1)
    assert take_reading(set_up).text(MICRORADIAN) == "8.0"


def test_a_moment_out_of_range_spoils_the_mean(stand_in, connect):
    nivel = stand_in("Nivel")
    set_up = SetUp(connect("nivel", nivel, lag=2.0))
    until(lambda: shown(set_up) == "moving")
    nivel.is_in_range = False
    threading.Timer(1, setattr, [nivel, "is_in_range", True]).start()
    with pytest.raises(InputError, match="out of range"):
        take_reading(set_up)


def test_capture_resumes_when_the_cable_is_back(stand_in, connect):
    elcomat = stand_in("Elcomat", x=3.0)
    set_up = SetUp(connect("elcomat", elcomat))
    until(lambda: shown(set_up) == "settled")
    elcomat.unplug()
    until(lambda: "cable" in shown(set_up))
    with pytest.raises(InputError, match="cable"):
        take_reading(set_up)
    elcomat.x = 4.0
    elcomat.plug_in()
    until(lambda: shown(set_up) == "settled")
    assert take_reading(set_up).text(ARCSEC) == "4.0000"


def test_a_data_button_gives_one_reading_and_a_stream_none(stand_in, connect, polls):
    gauge = stand_in("Gauge", 57600, b"", b"DT10000+000000.0007M\r")
    set_up = SetUp(connect("u-wave", gauge))
    until(lambda: polls)
    gauge.write(gauge.reply)
    until(lambda: set_up.main.feed.presses)
    assert take_reading(set_up).text(MICROMETRE) == "0.7"
    gauge.is_streaming = True
    polls.clear()
    until(lambda: len(polls) > 30)
    with pytest.raises(InputError, match="data button"):
        take_reading(set_up)


def test_a_gauge_that_is_asked_also_has_a_button_and_needs_its_unit(stand_in, connect):
    gauge = stand_in("Gauge", 9600, b"1\r", b"01A+000.0012\r")
    channel = connect("digimatic", gauge)
    until(lambda: "does not say its unit" in shown(SetUp(channel)))
    set_up = SetUp(dataclasses.replace(channel, unit=find_unit("mm")))
    until(lambda: shown(set_up) == "settled")
    assert not channel.feed.presses
    gauge.write(gauge.reply)
    until(lambda: channel.feed.presses)
    assert take_reading(set_up).text(MICROMETRE) == "1.20"


def test_the_slip_of_paper_tells_the_axis_and_the_sign():
    level = {"x": 5.0, "y": -3.0}
    assert checks.axis_and_sign(level, {"x": 7.0, "y": -203.0}, 0.3) == ("y", -1)
    assert checks.axis_and_sign(level, {"x": 205.0}, 0.3) == ("x", 1)
    with pytest.raises(InputError, match="hardly changed"):
        checks.axis_and_sign(level, {"x": 5.5, "y": -3.0}, 0.3)
    with pytest.raises(InputError, match="Both axes"):
        checks.axis_and_sign(level, {"x": 105.0, "y": 87.0}, 0.3)


def test_repeatability_is_the_scatter_and_no_less_than_the_resolution_allows():
    assert checks.repeatability([1, -1] * 5, 0.1) == pytest.approx(math.sqrt(10 / 9))
    assert checks.repeatability([2] * 10, 1) == pytest.approx(1 / math.sqrt(12))
