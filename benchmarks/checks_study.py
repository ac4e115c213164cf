"""How often do the checks doubt a sound survey, and miss a slip? A seeded study on the simulated world.

Run as `python -m benchmarks.checks_study [SURVEYS]`, the surveys of each shape in each row of slips.
The thresholds were set on other seeds. It exits with 1 if a target is missed over all the shapes together.
"""

import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from certgen import kinds
from certgen.checks.known import hold_against
from certgen.errors import InputError
from certgen.evaluation import Evaluation
from certgen.evaluation.known import Known, KnownInstrument
from tests.simulated import coverage, slips, world

SEED = 140_000
EXAMPLE = Path(__file__).parents[1] / "examples" / "plate-level-metric"
TARGETS = {"unit": 0.1, "signs": 0.1, "differences": 0.1, "new zero": 0.1, "new zeros": 0.1}
LAYOUTS = {
    "Plates": {},
    "Grids": {"is_grid": True},
    "Straightedges": {"is_edge": True},
    "Plates walked back": {"goes_back": True},
    "Straightedges walked back": {"is_edge": True, "goes_back": True},
}


@dataclass
class Row:
    """Whether the thing happened, in each survey. A `rough` item's waves are only a step or two wide."""

    name: str
    most: float | None
    smooth: list[bool] = field(default_factory=list)
    rough: list[bool] = field(default_factory=list)

    def add(self, shape: str, has_happened: bool) -> None:
        (self.smooth if shape in world.SHAPES else self.rough).append(has_happened)

    @property
    def is_missed(self) -> bool:
        return self.most is not None and bool(np.mean(self.smooth + self.rough) > self.most)

    def __str__(self) -> str:
        target = "" if self.most is None else f"{100 * self.most:g} %{', missed' * self.is_missed}"
        split = f"{rate(self.smooth)} | {rate(self.rough)}" if self.rough else "|"
        return f"| {self.name} | {rate(self.smooth + self.rough)} | {target} | {split} |"


def rate(found: list[bool]) -> str:
    return f"{sum(found)} of {len(found)} ({100 * np.mean(found):.1f} %)" if found else ""


def surveys(
    part: int, count: int, shares: tuple[float, float], noun: str = "Plates"
) -> Iterator[tuple[str, slips.Walked, np.random.Generator]]:
    for number, shape in enumerate(slips.SHAPES * count):
        generator = np.random.default_rng([SEED, part, list(LAYOUTS).index(noun), number])
        yield shape, slips.walk(generator, generator.uniform(*shares), shape, **LAYOUTS[noun]), generator


def is_quiet_pass(evaluation: Evaluation) -> bool:
    return evaluation.decision == "pass" and not evaluation.doubts


def sound(count: int, noun: str) -> Row:
    """At 0.1 to 0.6 of the tolerance. A third state twice the true repeatability, and none reads a span."""
    row = Row(f"{noun}, sound: any doubt", 0.03)
    for shape, walked, generator in surveys(0, count, (0.1, 0.6), noun):
        keys = walked.tables["measurement"]
        keys["repeatability"] = f"{walked.noise * generator.choice([1, 1, 2]):g} µrad"
        try:
            row.add(shape, bool(kinds.evaluate(walked.job()).doubts))
        except InputError:
            # A refusal is a false alarm too.
            row.add(shape, True)
    return row


def slipped(name: str, count: int, noun: str) -> Row:
    """Items 10 to 50 % over their tolerance, with nothing but the readings and the true repeatability."""
    row = Row(f"{noun}, {name}: quiet pass", TARGETS.get(name))
    part = 1 + list(slips.SLIPS).index(name)
    for shape, walked, generator in surveys(part, count, (1.1, 1.5), noun):
        walked.runs = slips.SLIPS[name](walked.runs, generator)
        try:
            row.add(shape, is_quiet_pass(kinds.evaluate(walked.job())))
        except InputError:
            row.add(shape, False)
    return row


def witnessed(count: int) -> tuple[Row, ...]:
    """The level is not set as the job says. Once it reads a shim, and once the register knows its setting."""
    faults = (
        (1 / slips.ARCSEC, {"unit": "arcsec"}),
        (0.5, {"unit": "µrad", "resolution": "0.2 µrad"}),
        (-1, {"unit": "µrad", "sign": -1}),
    )
    found = {
        code: Row(f"Wrong unit, range or sign: missed by `{code}`", 0) for code in ("span", "instrument")
    }
    for number, (shape, walked, generator) in enumerate(surveys(20, count, (1.1, 1.5))):
        factor, registered = faults[number % len(faults)]
        walked.runs = [(line, np.round(readings * factor, 1)) for line, readings in walked.runs]
        shim = {"tilt": "250 µrad", "reading": factor * generator.normal(250, 2 + walked.noise)}
        walked.tables["measurement"] |= {"resolution": "0.1 µrad", "span_check": shim}
        known = Known(instruments=(KnownInstrument(serial=slips.SERIAL, **registered),))
        doubts = hold_against(kinds.evaluate(walked.job()), known).doubts
        for code, row in found.items():
            row.add(shape, code not in doubts)
    return tuple(found.values())


def twists(count: int) -> Row:
    row = Row("Plates, a twist 5 % over: quiet pass", 0.03)
    for plate in range(len(coverage.PLATES)):
        for number in range(count):
            found = coverage.survey("over", plate, "twist", SEED + number)
            row.add("twist", found.decision == "pass" and not found.has_doubt)
    return row


def mistyped(name: str, mistype: Callable[[str], str]) -> Row:
    """Each reading of the example that has three digits, in turn."""
    row, sheet = Row(f"The metric example, {name}: no doubt", None), (EXAMPLE / "readings.csv").read_text()
    job = (EXAMPLE / "job.toml").read_bytes().replace(b'lab = "../lab.toml"', b"evaluation = {trials = 1000}")
    for reading in re.finditer(r"\d\d\.\d", sheet):
        typed = sheet[: reading.start()] + mistype(reading[0]) + sheet[reading.end() :]
        if typed != sheet:
            files = {"job.toml": job, "readings.csv": typed.encode()}
            row.smooth.append(not kinds.evaluate(kinds.load_bundle(files)).doubts)
    return row


def rows(count: int) -> Iterator[Row]:
    # A straightedge is quicker to evaluate. It has one line, so one new zero is all.
    for noun, many, names in (
        ("Plates", count, list(slips.SLIPS)),
        ("Plates walked back", count // 2, ["unit"]),
        ("Grids", count // 2, list(TARGETS)),
        ("Straightedges", 2 * count, [name for name in slips.SLIPS if name != "new zeros"]),
        ("Straightedges walked back", count, ["unit", "differences"]),
    ):
        yield sound(5 * many, noun)
        yield from (slipped(name, many, noun) for name in names)
    yield from witnessed(max(count // 2, 1))
    yield twists(2 * count)
    yield mistyped("a digit dropped", lambda text: text[0] + text[2:])
    yield mistyped("two digits swapped", lambda text: text[1] + text[0] + text[2:])


def main(count: int) -> int:
    print("| Simulated surveys | All | Target, at most | Smooth items | Rough items |\n|---|---|---|---|---|")
    has_missed = False
    for row in rows(count):
        print(row, flush=True)
        has_missed |= row.is_missed
    return int(has_missed)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 40))
