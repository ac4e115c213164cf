"""An instrument's recent samples, kept fresh by a thread that connects again after any fault."""

import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from dataclasses import dataclass

from certgen.errors import InputError
from certgen.instruments.drivers.driver import Driver, Model, Sample
from certgen.instruments.port import LineSettings, Port, Traffic

_PAUSE = 0.1  # seconds between samples
_RETRY = 0.5
# A feed that nobody has looked at for this long lets go of its port.
_IDLE = 20.0
_SAMPLES_KEPT = 2000


@dataclass(frozen=True)
class Timed:
    """A sample, which was asked for at `asked` by `time.monotonic()`. A fault is a sample with no values."""

    asked: float
    sample: Sample


class Feed(ABC):
    is_simulated = False

    def __init__(self, model: Model) -> None:
        self.model, self.traffic = model, Traffic()
        self.presses: deque[Timed] = deque(maxlen=1)
        self._samples: deque[Timed] = deque(maxlen=_SAMPLES_KEPT)
        self._stopped, self._watched = threading.Event(), time.monotonic()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopped.set()
        self._thread.join(timeout=10)

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def recent(self) -> tuple[Timed, ...]:
        self._watched = time.monotonic()
        return tuple(self._samples)

    def _goes_on(self, pause: float) -> bool:
        return not self._stopped.wait(pause) and time.monotonic() - self._watched < _IDLE

    def _keep(self, asked: float, sample: Sample) -> None:
        if sample.is_pressed:
            self.presses.append(Timed(time.monotonic(), sample))
        if self.model.only_button or not sample.is_pressed:
            self._samples.append(Timed(asked, sample))

    @abstractmethod
    def _run(self) -> None: ...


class SerialFeed(Feed):
    def __init__(self, driver: Driver, port_name: str, line: LineSettings) -> None:
        super().__init__(driver.model)
        self._driver, self._port_name, self._line = driver, port_name, line

    def _run(self) -> None:
        pause = 0.0
        while self._goes_on(pause):
            try:
                with Port(self._port_name, self._line, self.traffic) as port:
                    self._read(port)
            except InputError as fault:
                self._keep(time.monotonic(), Sample(refusal=str(fault)))
            pause = _RETRY

    def _read(self, port: Port) -> None:
        self._driver.start(port)
        opened, is_silent = time.monotonic(), self.model.only_button
        while self._goes_on(0 if self.model.only_button else _PAUSE):
            asked = time.monotonic()
            if sample := self._driver.sample(port):
                self._keep(asked, sample)
                is_silent = False
            elif is_silent and asked - opened > 3:
                # Such an instrument gives no sign that it is back, so its last fault would stand for ever.
                self._samples.clear()
