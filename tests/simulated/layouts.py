"""Simulated surveys, laid out in random ways and read back.

The layouts are model-made, after the habits of labs' sheets. Only `outcome` knows how certgen reads.
"""

import csv
import io
import random
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate, zip_longest
from typing import Any

import numpy as np
import openpyxl

from certgen.errors import InputError
from certgen.job.files import JobFiles, Memory
from certgen.kinds.ball_bar import readings as ball_bar
from certgen.kinds.straightness import readings as straightness
from certgen.reading.read_survey import LineKeys, ReadingKeys, read_line, read_survey

Grid = list[list[Any]]
# Each line's runs.
Lines = dict[str, list[list[float]]]

TITLES = [
    ["Surface plate SP-1042"],
    ["Calibration record", "", "No.", 2026142],
    ["Operator", "AG"],
    ["Temperature", 20.1],
    ["Plate size", 900, 600, "mm"],
    ["Foot spacing (mm)", 100],
    ["Date:", "2026-03-02", "Humidity:", "45 %"],
    ["Level 7, resolution 0.1 arcsec"],
    ["Customer", "Example Tooling", "Order", 4711],
    [],
]
FOOTERS = [
    ["Checked by QA"],
    ["Flatness", 4.2],
    ["Temperature at the end:", 20.3],
    ["Page 1 of 1"],
    ["Tolerance", 8],
]
STATISTICS: dict[str, Callable[[list[float]], float]] = {
    "Mean": statistics.fmean,
    "Average": statistics.fmean,
    "Sum": sum,
    "Min": min,
    "Max": max,
    "Range": lambda values: max(values) - min(values),
    "Std dev": statistics.stdev,
}
RUN_HEADINGS = ["Run {}", "Trial {}", "Reading {}", "R{}", "Pass {}", "Measurement {}", "M{}", "Rep {}"]


def heights(values: list[float]) -> list[float]:
    sums = [0, *accumulate(values)]
    return [round((total - sums[-1] * count / len(values)) * 0.1, 2) for count, total in enumerate(sums)]


COMPUTED: dict[str, Callable[[list[float]], list[float]]] = {
    "Heights": heights,
    "Height [µm]": lambda values: heights(values)[1:],
    "Cumulative sum": lambda values: [round(total, 1) for total in accumulate(values)],
    "Corrected": lambda values: [round(value - values[0], 1) for value in values],
    "Converted": lambda values: [round(value / 4.848, 3) for value in values],
}


@dataclass
class Case:
    """`truth` is what must be read: lines of runs, or runs of points."""

    kind: str
    story: list[str]
    sheets: dict[str, Grid]
    keys: dict[str, Any]
    truth: Any


def survey(rng: random.Random, counts: dict[str, int]) -> Lines:
    runs, noise = rng.choice([1, 1, 2, 3, 4]), rng.uniform(0.3, 1.5)
    lines: Lines = {}
    for name, count in counts.items():
        bow, wave, phase = rng.uniform(-30, 30), rng.uniform(1, 6), rng.uniform(0, 6)
        shape = [bow * step / count + wave * np.sin(step + phase) for step in range(count)]
        zero = rng.uniform(-20, 30)
        lines[name] = [[round(zero + each + rng.gauss(0, noise), 1) for each in shape] for _ in range(runs)]
    return lines


def beside(blocks: list[Grid], gap: int) -> Grid:
    widths = [max(map(len, block)) + gap for block in blocks]
    return [
        [cell for row, width in zip(rows, widths, strict=True) for cell in [*row, *[""] * width][:width]]
        for rows in zip_longest(*blocks, fillvalue=[])
    ]


def stacked(blocks: list[Grid], gap: int) -> Grid:
    return [row for block in blocks for row in [*block, *[[]] * gap]]


def by_columns(rng: random.Random, lines: Lines, story: list[str]) -> dict[str, Grid]:
    is_numbered, pad, has_times = rng.random() < 0.5, rng.choice(["", "", "n/a", "-"]), rng.random() < 0.2
    summary = rng.choice(["", "", "labelled" if is_numbered else "under each", "bare row"])
    names = rng.sample(list(STATISTICS), rng.choice([1, 1, 2]))
    story += [f"summary {summary} {names}", f"numbered {is_numbered}"]

    def block(columns: dict[str, list[float]], is_summed: bool) -> Grid:
        ends = [[round(STATISTICS[name](each), 2) for name in names] for each in columns.values()]
        under = is_summed and summary == "under each"
        cells = [values + end * under for values, end in zip(columns.values(), ends, strict=True)]
        rows = [list(columns), *map(list, zip_longest(*cells, fillvalue=pad))]
        if has_times:
            rows = [[*row, round(rng.gauss(20, 0.1), 2) if at else "Temp °C"] for at, row in enumerate(rows)]
        rows = [[at or "Step", *row] if is_numbered else row for at, row in enumerate(rows)]
        if is_summed and summary in ("labelled", "bare row"):
            rows += [[]] * rng.randrange(2)
            labels = [[name if summary == "labelled" else ""] * is_numbered for name in names]
            rows += [[*label, *row] for label, row in zip(labels, zip(*ends, strict=True), strict=True)]
        return rows

    runs = [dict(zip(lines, each, strict=True)) for each in zip(*lines.values(), strict=True)]
    has_titles = rng.random() < 0.6
    blocks = [[[f"Run {count}"]] * has_titles + block(run, True) for count, run in enumerate(runs, 1)]
    if rng.random() < 0.5:
        title, compute = rng.choice(list(COMPUTED.items()))
        form = rng.choice(["titled", "titled", "untitled", "headless"])
        rows = block({name: compute(values) for name, values in runs[0].items()}, False)
        blocks.append([[title]] * has_titles * (form == "titled") + rows[form == "headless" :])
        story.append(f"{title} {form}")
    is_beside = rng.random() < 0.3
    story.append(f"beside {is_beside}")
    return {"Survey": beside(blocks, 1) if is_beside else stacked(blocks, rng.choice([1, 1, 2]))}


def by_rows(rng: random.Random, lines: Lines, story: list[str]) -> dict[str, Grid]:
    longest = max(len(runs[0]) for runs in lines.values())
    name, place = rng.choice(list(STATISTICS)), rng.choice(["", "", "first", "last", "bare"])
    has_header = place in ("first", "last") or rng.random() < 0.5
    steps: list[Any] = list(range(1, longest + 1))
    if place != "last" and rng.random() < 0.5:
        steps = ["Readings"]
    story.append(f"summary {place} {name}, header {has_header and steps[:2]}")
    rows = [["Line", *[name] * (place == "first"), *steps, *[name] * (place == "last")]] * has_header
    for line, runs in lines.items():
        for values in runs:
            value = [round(STATISTICS[name](values), 2)]
            after = {"last": [""] * (longest - len(values)) + value, "bare": value}.get(place, [])
            rows.append([line, *value * (place == "first"), *values, *after])
    if rng.random() < 0.4:
        title, compute = rng.choice(list(COMPUTED.items()))
        rows += [
            [],
            *[[title]] * rng.randrange(2),
            *([line, *compute(runs[0])] for line, runs in lines.items()),
        ]
        story.append(title)
    return {"Survey": rows}


def step_table(rng: random.Random, story: list[str]) -> Callable[[list[list[float]]], Grid]:
    """Makes a line's block with a row a step, the same way for every line."""
    heading, first = rng.choice(RUN_HEADINGS), rng.choice(["Step", "Station", "No."])
    only = rng.choice(["Reading", "Reading (µrad)", "Angle", "Level reading", "Value"])
    computed = rng.sample(list(COMPUTED)[1:], rng.choice([0, 0, 1, 3]))
    mean, is_disguised = rng.choice(["", "Mean", "Result", "Q"]), rng.random() < 0.2
    story.append(f"{first}, {heading}, {only}, {computed}, mean {mean}, disguised {is_disguised}")

    def block(runs: list[list[float]]) -> Grid:
        columns: dict[str, Any] = {first: range(1, len(runs[0]) + 1)}
        columns |= {
            heading.format(count) if len(runs) > 1 else only: run for count, run in enumerate(runs, 1)
        }
        if mean and len(runs) > 1:
            columns[mean] = [round(statistics.fmean(each), 2) for each in zip(*runs, strict=True)]
        for letter, name in zip(("Kum", "Wert", "Sp"), computed, strict=False):
            columns[letter if is_disguised else name] = COMPUTED[name](runs[0])
        return [list(columns), *map(list, zip(*columns.values(), strict=True))]

    return block


def long(rng: random.Random, lines: Lines, story: list[str]) -> dict[str, Grid]:
    if rng.random() < 0.4:
        run = rng.choice(["Run", "Run No.", "Pass", "Trial", ""])
        story.append(f"runs in rows {run!r}")
        rows = [["Line", *[run] * bool(run), "Step", "Reading", "Time"]]
        for line, runs in lines.items():
            for count, values in enumerate(runs, 1):
                rows += [
                    [line, *[count] * bool(run), at, value, f"10:{at:02}"]
                    for at, value in enumerate(values, 1)
                ]
        return {"Survey": rows}
    block, is_merged, has_means = step_table(rng, story), rng.random() < 0.3, rng.random() < 0.3
    rows = []
    for line, runs in lines.items():
        header, *body = block(runs)
        rows += [["Line", *header]] * (not rows)
        rows += [["" if is_merged and at else line, *row] for at, row in enumerate(body)]
        rows += [["", "Mean", *(round(statistics.fmean(each), 2) for each in runs)]] * has_means
    return {"Survey": rows}


def block_a_line(rng: random.Random, lines: Lines, story: list[str]) -> dict[str, Grid]:
    block, title = (
        step_table(rng, story),
        rng.choice(["Line {}", "{}", "Line {} (as walked)", "Survey of {}"]),
    )
    has_sum, is_beside, gap = rng.random() < 0.3, rng.random() < 0.4, rng.randrange(2)
    story.append(f"{title}, sum {has_sum}, beside {is_beside}, gap {gap}")
    blocks = [
        [[title.format(line)], *block(runs), *[["Sum", *(round(sum(each), 1) for each in runs)]] * has_sum]
        for line, runs in lines.items()
    ]
    return {"Survey": beside(blocks, gap) if is_beside else stacked(blocks, gap)}


def sheet_a_line(rng: random.Random, lines: Lines, story: list[str]) -> dict[str, Grid]:
    block, title = step_table(rng, story), rng.choice(["{}", "Line {}"])
    return {title.format(line): block(runs) for line, runs in lines.items()}


def plate(rng: random.Random) -> Case:
    across, along = rng.randint(4, 8), rng.randint(8, 14)
    diagonal = round(float(np.hypot(across, along)))
    counts = dict(
        zip(
            ["AH", "CG", "AC", "GH", "AG", "CH", "DE", "BF"],
            (diagonal, diagonal, along, along, across, across, along, across),
            strict=True,
        )
    )
    lines, layout = (
        survey(rng, counts),
        rng.choice([by_columns, by_columns, by_rows, long, block_a_line, sheet_a_line]),
    )
    story = [layout.__name__]
    return Case("plate", story, layout(rng, lines, story), {"unit": "µrad"}, lines)


def straightedge(rng: random.Random) -> Case:
    lines, story = survey(rng, {"AB": rng.randint(8, 20)}), ["straightedge"]
    runs = lines["AB"]
    if rng.random() < 0.3:
        rows = [[f"Run {count}", *values] for count, values in enumerate(runs, 1)]
        rows = [["Step", *range(1, len(runs[0]) + 1)]] * rng.randrange(2) + rows
        rows += [["Height", *heights(runs[0])[1:]]] * rng.randrange(2)
    else:
        name = rng.choice(list(STATISTICS))
        rows = step_table(rng, story)(runs)
        rows += [[name, *(round(STATISTICS[name](each), 2) for each in runs)]] * rng.randrange(2)
    return Case("straightedge", story, {"Survey": rows}, {"unit": "µrad"}, lines)


def point_table(rng: random.Random, names: list[str], runs: list[Grid], story: list[str]) -> Grid:
    label, run = rng.choice(["", "Point", "No."]), rng.choice(["Run", "Run No.", "Pass", "header", "blank"])
    summaries = rng.sample(list(STATISTICS), rng.choice([0, 0, 1, 3])) if label else []
    extra = rng.choice(["", "", "Temp", "Deviation"])
    has_column = len(runs) > 1 and run not in ("header", "blank")
    story.append(f"{names}, label {label}, run {run}, {summaries}, {extra}")
    header = [*[label] * bool(label), *[run] * has_column, *names, *[extra] * bool(extra)]
    rows = [header]
    for count, points in enumerate(runs, 1):
        rows += {"header": [[], header], "blank": [[]]}.get(run, []) * (count > 1)
        for at, point in enumerate(points, 1):
            beside_it = [round(rng.gauss(20, 0.1), 2)] * bool(extra)
            rows.append([*[at] * bool(label), *[count] * has_column, *point, *beside_it])
    columns = list(zip(*(point for points in runs for point in points), strict=True))
    rows += [[]] * rng.randrange(2)
    return rows + [
        [name, *[""] * has_column, *(round(STATISTICS[name](list(each)), 4) for each in columns)]
        for name in summaries
    ]


def points(rng: random.Random) -> Case:
    xs, ys = [100.0 * at for at in range(rng.randint(4, 8))], [80.0 * at for at in range(rng.randint(3, 6))]
    cloud = [[x, y, round(rng.gauss(0, 2), 2)] for y in ys for x in xs]
    story, keys = ["points"], {"unit": "µm", "position_unit": "mm", "pattern": "points"}
    form = rng.choice(["named", "named", "headless", "matrix"])
    if form == "matrix":
        rows = [[rng.choice(["", "y \\ x"]), *xs], *([y, *(z for _, at, z in cloud if at == y)] for y in ys)]
        rows += [["Max", *map(max, list(zip(*rows[1:], strict=True))[1:])]] * rng.randrange(2)
    else:
        names = rng.choice(
            [["x", "y", "z"], ["Table X", "Table Y", "Height"], ["X [mm]", "Y [mm]", "Z actual [µm]"]]
        )
        rows = point_table(rng, names, [cloud], story) if form == "named" else cloud
    return Case("points", [*story, form], {"Survey": rows}, keys, [cloud])


def edge(rng: random.Random) -> Case:
    count, story = rng.randint(7, 20), ["edge"]
    runs = [
        [[30.0 * at, round(rng.gauss(0, 0.004), 4)] for at in range(count)]
        for _ in range(rng.choice([1, 2, 4]))
    ]
    names = rng.choice([["x", "y"], ["X pos", "Y meas"], ["Position", "Reading"]])
    return Case("edge", story, {"Survey": point_table(rng, names, runs, story)}, {"unit": "mm"}, runs)


def lengths(rng: random.Random) -> Case:
    story, first = (
        ["ball bar"],
        [[rng.uniform(300, 600) for _ in range(3)] for _ in range(rng.randint(6, 15))],
    )
    runs = [
        [[round(rng.gauss(leg, 0.002), 4) for leg in legs] for legs in first]
        for _ in range(rng.choice([1, 3]))
    ]
    return Case(
        "lengths", story, {"Survey": point_table(rng, ["L1", "L2", "L3"], runs, story)}, {"unit": "mm"}, runs
    )


def saved(rng: random.Random, case: Case) -> bytes:
    """With titles above, notes below and perhaps a margin, as CSV or as a workbook."""
    above, below = rng.sample(TITLES, rng.choice([0, 1, 3, 5])), rng.sample(FOOTERS, rng.choice([0, 0, 1, 2]))
    margin, gap = [""] * rng.choice([0, 0, 1]), [[]] * rng.choice([0, 1, 1])
    sheets = {
        title: [[*margin, *row] if row else [] for row in [*above, *gap, *rows, *gap, *below]]
        for title, rows in case.sheets.items()
    }
    return workbook(sheets) if len(sheets) > 1 or rng.random() < 0.15 else text(*sheets.values())


def text(rows: Grid) -> bytes:
    stream = io.StringIO()
    csv.writer(stream).writerows(rows)
    return stream.getvalue().encode()


def workbook(sheets: dict[str, Grid]) -> bytes:
    book, stream = openpyxl.Workbook(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(stream)
    return stream.getvalue()


def read(kind: str, content: bytes, keys: dict[str, Any], report: Any = None) -> Any:
    """What certgen makes of the file, in the form and the units of a case's truth."""
    files, keys = JobFiles(Memory({"in": content}), report), {"readings": "in", **keys}
    if kind == "edge":
        runs = straightness.read_edge(straightness.ReadingKeys(**keys), files)[0]
        return [np.column_stack([run.x, run.y]) * 1e3 for run in runs]
    if kind == "lengths":
        return list(ball_bar.read_legs(ball_bar.ReadingKeys(**keys), files).runs * 1e3)
    found = (
        read_line(LineKeys(**keys), files)
        if kind == "straightedge"
        else read_survey(ReadingKeys(**keys), files)
    )
    if kind == "points":
        return [found.points * [1e3, 1e3, 1e6]]
    return {line: [run.forward.tolist() for run in runs] for line, runs in found.lines.items()}


def outcome(seed: int) -> tuple[str, str, Case, bytes]:
    """ "clean", "refused" or "wrong", with any message."""
    rng = random.Random(seed)
    case = rng.choice([plate] * 6 + [straightedge, points, edge, lengths])(rng)
    content = saved(rng, case)
    try:
        found = read(case.kind, content, case.keys)
    except InputError as error:
        return "refused", str(error), case, content
    if isinstance(found, dict):
        return "clean" if found == case.truth else "wrong", "", case, content
    is_alike = [np.shape(each) for each in found] == [np.shape(each) for each in case.truth]
    return (
        "clean" if is_alike and np.allclose(found, case.truth, rtol=0, atol=1e-9) else "wrong",
        "",
        case,
        content,
    )
