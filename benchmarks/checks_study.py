"""How often do the checks doubt a sound survey, and miss a slip? A seeded study on the simulated world.

Run as `python -m benchmarks.checks_study [SURVEYS]`, the surveys of each shape in each row of slips.
The thresholds were set on other seeds. It exits with 1 if a target is missed.
"""

import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from certgen import kinds
from certgen.checks.known import hold_against
from certgen.errors import InputError
from certgen.evaluation import Evaluation
from certgen.evaluation.known import Known, KnownInstrument
from tests.simulated import coverage, slips

SEED = 8_000
# Bowls, twists and cylinders; a broad hollow or wave; and hollows or waves that are a step or two wide.
GROUPS = {"plain": slips.SHAPES[:3], "wavy": slips.SHAPES[3:5], "rough": slips.SHAPES[5:]}
TARGETS = {"unit": 0.1, "signs": 0.1, "differences": 0.1, "new zero": 0.1, "new zeros": 0.1}


@dataclass(frozen=True)
class Row:
    name: str
    count: int
    surveys: int
    most: float | None
    remark: str = ""

    @property
    def is_missed(self) -> bool:
        return self.most is not None and self.count > self.most * self.surveys

    def __str__(self) -> str:
        target = "" if self.most is None else f"{100 * self.most:g} %{', missed' * self.is_missed}"
        rate = f"{self.count} of {self.surveys} ({100 * self.count / self.surveys:.1f} %)"
        return f"| {self.name} | {rate} | {target} | {self.remark} |"


def surveys(
    part: int, count: int, shares: tuple[float, float], is_edge: bool
) -> Iterator[tuple[str, slips.Walked, np.random.Generator]]:
    for number in range(count * len(slips.SHAPES)):
        generator, shape = (
            np.random.default_rng([SEED, part, is_edge, number]),
            slips.SHAPES[number % len(slips.SHAPES)],
        )
        yield shape, slips.walk(generator, generator.uniform(*shares), shape, is_edge), generator


def is_quiet_pass(evaluation: Evaluation) -> bool:
    return evaluation.decision == "pass" and not evaluation.doubts


def by_group(shapes: list[str]) -> str:
    return ", ".join(f"{sum(each in group for each in shapes)} {name}" for name, group in GROUPS.items())


def sound(count: int, is_edge: bool, noun: str) -> Row:
    """At 0.1 to 0.6 of the tolerance. A third state twice the true repeatability, and all check the span."""
    doubted, codes = [], Counter[str]()
    for shape, walked, generator in surveys(0, count, (0.1, 0.6), is_edge):
        keys = walked.tables["measurement"]
        keys["repeatability"] = f"{walked.noise * generator.choice([1, 1, 2]):g} µrad"
        keys["span_check"] = {"tilt": "250 µrad", "reading": generator.normal(250, 2 + walked.noise)}
        if doubts := kinds.evaluate(walked.job()).doubts:
            doubted.append(shape)
            codes.update(doubts)
    remark = f"{by_group(doubted)}; " + ", ".join(
        f"`{code}` {number}" for code, number in codes.most_common()
    )
    return Row(f"Sound {noun}: any doubt", len(doubted), count * len(slips.SHAPES), 0.03, remark)


def slipped(name: str, count: int, is_edge: bool, noun: str) -> Row:
    """Items 10 to 50 % over their tolerance, with nothing but the readings and the true repeatability."""
    passes, quiet = 0, []
    for shape, walked, generator in surveys(1 + list(slips.SLIPS).index(name), count, (1.1, 1.5), is_edge):
        walked.runs = slips.SLIPS[name](walked.runs, generator)
        try:
            evaluation = kinds.evaluate(walked.job())
        except InputError:
            continue
        passes += evaluation.decision == "pass"
        quiet += [shape] * is_quiet_pass(evaluation)
    remark = f"{by_group(quiet)}; the slip made {passes} pass"
    return Row(
        f"{noun.capitalize()}, {name}: quiet pass",
        len(quiet),
        count * len(slips.SHAPES),
        TARGETS.get(name),
        remark,
    )


def witnessed(count: int) -> Iterator[Row]:
    """The level is not set as the job says. Once it reads a shim, and once the register knows its setting."""
    faults = (
        (1 / slips.ARCSEC, {"unit": "arcsec"}),
        (0.5, {"unit": "µrad", "resolution": "0.2 µrad"}),
        (-1, {"unit": "µrad", "sign": -1}),
    )
    unseen, total = Counter[str](), 0
    for _, walked, generator in surveys(20, count, (1.1, 1.5), False):
        factor, registered = faults[total % len(faults)]
        total += 1
        walked.runs = [(line, np.round(readings * factor, 1)) for line, readings in walked.runs]
        shim = {"tilt": "250 µrad", "reading": factor * generator.normal(250, 2 + walked.noise)}
        walked.tables["measurement"] |= {"resolution": "0.1 µrad", "span_check": shim}
        known = Known(instruments=(KnownInstrument(serial=slips.SERIAL, **registered),))
        doubts = hold_against(kinds.evaluate(walked.job()), known).doubts
        unseen.update(code for code in ("span", "instrument") if code not in doubts)
    for code in ("span", "instrument"):
        yield Row(f"Wrong unit, range or sign: `{code}` does not disagree", unseen[code], total, 0.0)


def twists(count: int) -> Row:
    plates = range(len(coverage.PLATES))
    found = [
        coverage.survey("over", plate, "twist", SEED + number) for plate in plates for number in range(count)
    ]
    quiet = sum(each.decision == "pass" and not each.has_doubt for each in found)
    return Row("A twist 5 % over: quiet pass", quiet, len(found), 0.03)


def rows(count: int) -> Iterator[Row]:
    for is_edge, noun in ((False, "plates"), (True, "straightedges")):
        yield sound(5 * count, is_edge, noun)
        # A straightedge has one line, so one new zero is all.
        yield from (
            slipped(name, count, is_edge, noun)
            for name in slips.SLIPS
            if not (is_edge and name == "new zeros")
        )
    yield from witnessed(max(count // 2, 1))
    yield twists(3 * count)


def main(count: int) -> int:
    print("| Simulated surveys | Found | At most | Of these |\n|---|---|---|---|")
    has_missed = False
    for row in rows(count):
        print(row, flush=True)
        has_missed |= row.is_missed
    return int(has_missed)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 7))
