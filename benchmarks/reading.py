"""Lay simulated surveys out in random ways and read them back; and time the reading of large tables.

python benchmarks/reading.py layouts [COUNT [FIRST SEED]]
python benchmarks/reading.py scaling
"""

import gc
import random
import sys
import time
from collections import Counter
from typing import Any

from certgen.job.cell_report import CellReport
from certgen.reading.mapping.proposal import proposed
from tests.simulated.layouts import heights, outcome, read, stacked, text, workbook


def layouts(count: int = 2000, first: int = 0) -> None:
    tally: dict[str, Counter[str]] = {}
    for seed in range(first, first + count):
        result, _, case, _ = outcome(seed)
        for name in (case.story[0], "all"):
            tally.setdefault(name, Counter())[result] += 1
    for name, counts in sorted(tally.items()):
        share = counts["refused"] / counts.total()
        print(
            f"{name:14} {counts.total():5} layouts, {share:5.1%} refused, {counts['wrong']} read as "
            f"another number"
        )


def large_tables(size: int) -> dict[str, tuple[str, bytes, dict[str, Any]]]:
    rng = random.Random(1)
    names = ["AH", "CG", "AC", "GH", "AG", "CH", "DE", "BF"]
    lines = {name: [[round(rng.gauss(0, 5), 1) for _ in range(size)] for _ in range(3)] for name in names}
    first = {name: runs[0] for name, runs in lines.items()}
    wide = stacked(
        [[names, *map(list, zip(*map(form, first.values()), strict=True))] for form in (list, heights)], 1
    )
    rows = [
        [name, at, *row, round(sum(row), 1)]
        for name, runs in lines.items()
        for at, row in enumerate(zip(*runs, strict=True), 1)
    ]
    blocks = [
        [[f"Line {name}"], ["Step", "Reading"], *map(list, enumerate(run, 1))]
        for name in names
        for run in [[round(rng.gauss(0, 5), 1) for _ in range(20)] for _ in range(size // 10)]
    ]
    cloud = [
        ["x", "y", "z", "Temp"],
        *([at % 100, at // 100, round(rng.gauss(0, 2), 2), 20.1] for at in range(10 * size)),
    ]
    notes = [
        names,
        *map(list, zip(*first.values(), strict=True)),
        [],
        *(["Temperature", 20.1] for _ in range(10 * size)),
    ]
    angles, places = {"unit": "µrad"}, {"unit": "µm", "position_unit": "mm", "pattern": "points"}
    return {
        "columns, with a block of heights": ("plate", text(wide), angles),
        "long, with an unnamed sum": (
            "plate",
            text([["line", "step", "R1", "R2", "R3", "Q"], *rows]),
            angles,
        ),
        "many blocks": ("plate", text(stacked(blocks, 1)), angles),
        "many notes": ("plate", text(notes), angles),
        "points": ("points", text(cloud), places),
        "points in a workbook": ("points", workbook({"Survey": cloud}), places),
    }


def scaling() -> None:
    """The least CPU time of five, for ten times the cells over that for one. The sizes take turns."""

    def seconds(table: tuple[str, bytes, dict[str, Any]]) -> float:
        gc.collect()
        start = time.process_time()
        read(*table)
        return time.process_time() - start

    def mapped(table: tuple[str, bytes, dict[str, Any]]) -> tuple[str, bytes, dict[str, Any]]:
        kind, content, keys = table
        read(kind, content, keys, report := CellReport())
        return kind, content, keys | {"mapping": proposed(report.sheets)}

    small, large = large_tables(99), large_tables(990)
    for name in small:
        pair = [small[name], large[name]]
        for way, tables in (("detected", pair), ("mapped", list(map(mapped, pair)))):
            few, many = map(min, zip(*(list(map(seconds, tables)) for _ in range(5)), strict=True))
            print(f"{name:34} {way:8} {many / few:4.1f} times the time ({few:.3f} s, {many:.3f} s)")


if __name__ == "__main__":
    if sys.argv[1:2] == ["scaling"]:
        scaling()
    else:
        layouts(*map(int, sys.argv[2:]))
