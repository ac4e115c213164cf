"""One reading from one instrument, to check a set-up."""

import time

from certgen.errors import InputError
from certgen.instruments.drivers.driver import Driver, Sample
from certgen.instruments.port import LineSettings, Port, Traffic

BUTTON_SECONDS = 20


def probe(driver: Driver, port_name: str, line: LineSettings, axis: str, traffic: Traffic) -> Sample:
    """A sample that holds `axis`, as the instrument gives it."""
    if axis not in driver.model.axes:
        raise InputError(
            f"{driver.model.title} has no axis {axis[:20]!r}. Choose {' or '.join(driver.model.axes)}."
        )
    with Port(port_name, line, traffic) as port:
        driver.start(port)
        deadline = time.monotonic() + BUTTON_SECONDS
        while not (sample := driver.sample(port)):
            if time.monotonic() > deadline:
                raise port.silence()
    if axis not in sample.values:
        raise InputError(sample.why_not(axis), file=port_name)
    return sample
