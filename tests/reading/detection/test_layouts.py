"""Sheets as labs lay them out give the clean readings, with a warning for what was left out, or a refusal."""

from itertools import accumulate, zip_longest
from statistics import fmean, median

import numpy as np
import pytest

from certgen.errors import InputError
from certgen.job.cell_report import CellReport
from certgen.reading.tables.cells import holds_number
from certgen.reading.typed_sheet.model import Cell, empty_sheet
from certgen.reading.typed_sheet.text import sheet_bytes
from tests.simulated import layouts
from tests.simulated.layouts import beside, heights, stacked, text, workbook

LINES = {
    "AH": [26.5, 23.1, 17.1, 17.2, 19.2, 22.9, 25.1, 21.4, 17.5, 14.8],
    "CG": [20.2, 20.4, 18.7, 16.4, 10.8, 10.2, 18.1, 27.9, 28.9, 23.7],
    "AC": [25.0, 20.0, 20.4, 22.0, 21.1, 21.2, 20.6, 22.3],
    "GH": [20.9, 23.3, 22.7, 24.0, 22.6, 20.0, 20.7, 19.5],
    "AG": [29.8, 27.9, 24.3, 26.4, 29.8, 29.4],
    "CH": [13.5, 12.8, 11.0, 8.6, 9.5, 7.0],
    "DE": [5.8, 8.1, 12.0, 16.4, 18.9, 16.5, 13.2, 9.5],
    "BF": [27.6, 21.9, 18.0, 22.8, 29.0, 32.0],
}
_noise = np.random.default_rng(1)
AGAIN = {
    name: np.round(values + _noise.normal(3, 0.5, len(values)), 1).tolist() for name, values in LINES.items()
}
BACK = {name: [-value for value in values[::-1]] for name, values in AGAIN.items()}
ONCE = {name: [values] for name, values in LINES.items()}
TWICE = {name: [values, AGAIN[name]] for name, values in LINES.items()}
COMPASS = dict(zip(LINES, ["NW-SE", "NE-SW", "NW-NE", "SW-SE", "NW-SW", "NE-SE", "W-E", "N-S"], strict=True))


def each(compute, lines=LINES):
    return {name: compute(values) for name, values in lines.items()}


def wide(lines=LINES, heading="{}"):
    return [[heading.format(name) for name in lines], *map(list, zip_longest(*lines.values(), fillvalue=""))]


def numbered(rows):
    return [[at or "Step", *row] for at, row in enumerate(rows)]


def long(header, row):
    return [header, *(row(name, at, value) for name in LINES for at, value in enumerate(LINES[name], 1))]


def blocks(title, header, row):
    return [
        [title(name), header, *(row(name, *pair) for pair in enumerate(LINES[name], 1))] for name in LINES
    ]


def again(name, at):
    return AGAIN[name][at - 1]


def sums(values):
    return [0, *(round(total, 1) for total in accumulate(values))]


HEIGHTS = each(heights)
MEANS = {
    name: [round(fmean(pair), 2) for pair in zip(LINES[name], AGAIN[name], strict=True)] for name in LINES
}
REFERENCED = long(
    ["line", "step", "reading", "Ref"], lambda n, at, v: [n, at, round(v + at**2 / 10, 1), at**2 / 10]
)
TWO_PLATES = [["serial", "line", "step", "reading"]] + [
    [serial, name, at, value]
    for serial, lines in (("SP-1", LINES), ("SP-2", AGAIN))
    for name in lines
    for at, value in enumerate(lines[name], 1)
]
ZEROED = each(lambda values: [round(value - values[0], 1) for value in values])
FLAT = [[17, 16, 17, 17, 16, 17], [-11, -11, -11, -10, -11, -11], [14, 14, 14, 14, 14, 14]]
STRAY = [*wide(), [], ["Second try"], *wide(AGAIN)[1:]]

# The file, the job's keys, the runs, and the warnings' codes.
READ = {
    "heights above": ([["Heights"], *wide(HEIGHTS), [], ["Readings"], *wide()], {}, ONCE, "derived"),
    "heights above, untitled": ([*wide(HEIGHTS), [], *wide()], {}, ONCE, "derived"),
    "heights with no gap": ([*wide(), ["Profile"], *wide(HEIGHTS)], {}, ONCE, "derived"),
    "heights in their own unit": ([*wide(), [], *wide(HEIGHTS, "{} [µm]")], {}, ONCE, "derived"),
    "heights by heading": (
        beside([wide(LINES, "{} reading"), wide(HEIGHTS, "{} height")], 0),
        {},
        ONCE,
        "derived",
    ),
    "mean of two runs": (stacked([wide(), wide(AGAIN), wide(MEANS)], 1), {}, TWICE, "derived"),
    "mean first": (stacked([wide(MEANS), wide(), wide(AGAIN)], 1), {}, TWICE, "derived"),
    "heights of the mean": (
        stacked([wide(), wide(AGAIN), wide(each(heights, MEANS))], 1),
        {},
        TWICE,
        "derived",
    ),
    "a copy": (stacked([wide(), wide()], 1), {}, ONCE, "copy"),
    "a shifted copy": (
        stacked([wide(), wide(each(lambda vs: [round(v - 20, 1) for v in vs]))], 1),
        {},
        ONCE,
        "copy",
    ),
    "one line copied": (beside([wide(), wide({"AC run 2": LINES["AC"]})], 0), {}, ONCE, "copy"),
    "a title for the whole sheet": ([["Results"], *wide(), [], ["Run 2"], *wide(AGAIN)], {}, TWICE, ""),
    "a height survey": ([["Height survey"], *wide(), [], ["Run 2"], *wide(AGAIN)], {}, TWICE, ""),
    "a temperature a line": ([*numbered(wide()), ["Temp", *(20 + at / 10 for at in range(8))]], {}, ONCE, ""),
    "numbered columns": (
        stacked(
            [
                [[n], [1, 2, 3, 4], *block[1:]]
                for n, block in zip(
                    LINES,
                    blocks(list, ["Station", "Reading", "Time", "Temp"], lambda n, at, v: [at, v, "", 20]),
                    strict=True,
                )
            ],
            1,
        ),
        *({}, ONCE, ""),
    ),
    "a word that looks like a unit": ([["Gemessen um zehn Uhr"], *wide()], {}, ONCE, ""),
    "columns, with a column of runs": (
        [
            ["Run", *numbered(wide())[0]],
            *(
                [run, *row]
                for run, lines in enumerate((LINES, AGAIN), 1)
                for row in numbered(wide(lines))[1:]
            ),
        ],
        *({}, TWICE, ""),
    ),
    "a count headed Reading": ([[at or "Reading", *row] for at, row in enumerate(wide())], {}, ONCE, ""),
    "only corrected readings": ([["Corrected readings"], *wide()], {}, ONCE, ""),
    "results by line": (
        [*wide(), [], ["Line", "Lowest", "Highest"], *([n, min(v), max(v)] for n, v in HEIGHTS.items())],
        *({}, ONCE, "derived"),
    ),
    "closures": ([*numbered(wide()), [], ["Closure DE", 0.3], ["Closure BF", -0.2]], {}, ONCE, "derived"),
    "a panel of notes": (
        beside([wide(), [["Length", 900], ["Width", 700], ["Feet", 100], ["Temp", 20]]], 1),
        {},
        ONCE,
        "",
    ),
    "a table of details": (
        [["Length", "Width", "Feet", "Serial"], [900, 700, 100, 1042], [], *wide()],
        {},
        ONCE,
        "",
    ),
    "a log of the room": (
        [*wide(), [], ["Time", "Temp °C", "RH %"], *([f"1{at}:00", 20 + at / 7, 45 - at] for at in range(5))],
        *({}, ONCE, ""),
    ),
    "the job's unit in the title": (
        [["Readings in microradians, step 100 mm"], ["Size (mm)", 900, 700], *wide()],
        {},
        ONCE,
        "",
    ),
    "other units about": (
        [["Level 0.2 arcsec/div; flatness in µm"], ["Dimensions in mm"], *wide()],
        {},
        ONCE,
        "",
    ),
    "positions": (
        beside([[["Position [mm]"], *([100 * at] for at in range(1, 11))], wide()], 0),
        {},
        ONCE,
        "",
    ),
    "two-row header": (
        beside([[[name], ["Run 1", "Run 2"], *zip(*TWICE[name], strict=True)] for name in LINES], 0),
        *({}, TWICE, ""),
    ),
    "two-row header, one step column": (
        beside(
            [
                [[], ["Step"], *([at] for at in range(1, 11))],
                *([[n], ["Reading", "Height"], *zip(LINES[n], HEIGHTS[n][1:], strict=True)] for n in LINES),
            ],
            0,
        ),
        *({}, ONCE, "derived"),
    ),
    "Moody's stations": (
        stacked(
            [
                [
                    [f"Diagonal {COMPASS[n]}"],
                    ["Station", "Auto-collimator readings", "Sum of displacements"],
                    [3, "—", 0],
                    *(
                        [3 + 4 * at, v, s]
                        for at, (v, s) in enumerate(zip(LINES[n], sums(LINES[n])[1:], strict=True), 1)
                    ),
                ]
                for n in LINES
            ],
            1,
        ),
        *({}, ONCE, "derived"),
    ),
    "blocks, name in its own cell": (
        stacked(blocks(lambda n: ["Line:", n], ["Station", "Reading"], lambda n, at, v: [at, v]), 1),
        *({}, ONCE, ""),
    ),
    "blocks in two rows of four": (
        stacked(
            [
                beside(blocks(lambda n: [n], ["Step", "Reading"], lambda n, at, v: [at, v])[at : at + 4], 1)
                for at in (0, 4)
            ],
            1,
        ),
        *({}, ONCE, ""),
    ),
    "blocks, staggered": (
        beside(
            [
                stacked(
                    blocks(lambda n: [f"Line {n}"], ["Step", "Reading"], lambda n, at, v: [at, v])[
                        at : at + 4
                    ],
                    1,
                )
                for at in (0, 4)
            ],
            1,
        ),
        *({}, ONCE, ""),
    ),
    "blocks without steps": (
        stacked(blocks(lambda n: [f"Line {n}"], ["Reading"], lambda n, at, v: [v]), 1),
        {},
        ONCE,
        "",
    ),
    "blocks without headings": (
        stacked([[[f"Line {n}"], *enumerate(LINES[n], 1)] for n in LINES], 1),
        {},
        ONCE,
        "",
    ),
    "names over lists": (stacked([[[n], *([v] for v in LINES[n])] for n in LINES], 0), {}, ONCE, ""),
    "repeats by ordinal": (
        long(["Line", "Station", "1st", "2nd"], lambda n, at, v: [n, at, v, again(n, at)]),
        {},
        TWICE,
        "",
    ),
    "repeats by number": (
        long(["Line", "Step", 1, 2], lambda n, at, v: [n, at, v, again(n, at)]),
        {},
        TWICE,
        "",
    ),
    "repeats by letter": (
        long(["Line", "Step", "A", "B"], lambda n, at, v: [n, at, v, again(n, at)]),
        {},
        TWICE,
        "",
    ),
    "repeats by word": (
        long(["Line", "Step", "Reading", "Repeat"], lambda n, at, v: [n, at, v, again(n, at)]),
        {},
        TWICE,
        "",
    ),
    "repeats in German": (
        long(["Linie", "Schritt", "Messung 1", "Messung 2"], lambda n, at, v: [n, at, v, again(n, at)]),
        {},
        TWICE,
        "",
    ),
    "repeats by position": (
        long(["Line", "Position", "Trial 1", "Trial 2"], lambda n, at, v: [n, 100 * at, v, again(n, at)]),
        {},
        TWICE,
        "",
    ),
    "forward and return": (
        long(["Line", "Step", "Forward", "Return"], lambda n, at, v: [n, at, v, BACK[n][at - 1]]),
        {},
        TWICE,
        "",
    ),
    "a column of directions": (
        [["line", "direction", "reading"]]
        + [[n, way, v] for n in LINES for way, vs in (("forward", LINES[n]), ("back", BACK[n])) for v in vs],
        *({}, TWICE, ""),
    ),
    "no header, by number": (
        long([], lambda n, at, v: [n, at, v, again(n, at)]),
        *({"columns": {"line": 1, "step": 2, "reading": [3, 4]}}, TWICE, ""),
    ),
    "the lab's headings": (
        long(["Weg", "Nummer", "Libelle", "Kontrolle"], lambda n, at, v: [n, at, v, again(n, at)]),
        *(
            {"columns": {"line": "Weg", "step": "Nummer", "reading": "Libelle"}, "ignore": ["Kontrolle"]},
            ONCE,
            "",
        ),
    ),
    "a reference, subtracted": (REFERENCED, {"reference_column": "Ref"}, ONCE, ""),
    "a constant reference": (
        long(["line", "reading", "reference"], lambda n, at, v: [n, v, 0]),
        {},
        ONCE,
        "column",
    ),
    "one of two plates": (TWO_PLATES, {"ignore": ["SP-2"]}, ONCE, ""),
    "two plates as runs": (TWO_PLATES, {"columns": {"run": "serial"}}, TWICE, ""),
    "a block ignored": (STRAY, {"ignore": ["Second try"]}, ONCE, ""),
    "a block ignored by its cells": (STRAY, {"ignore": ["A14:H23"]}, ONCE, ""),
    "cells": (STRAY, {"cells": "A1:H11"}, ONCE, ""),
    "cells without their header": (stacked([wide(AGAIN), wide()], 1), {"cells": "A14:H23"}, ONCE, ""),
    "a row ignored": ([*numbered(wide()), ["Zero", *range(8)]], {"ignore": ["zero"]}, ONCE, ""),
    "a column ignored": (beside([wide(), wide({"Extra": AGAIN["AH"]})], 0), {"ignore": "Extra"}, ONCE, ""),
    "a mean ignored": (
        [["Line", "Mean", "Readings"], *([n, 1.5, *LINES[n]] for n in LINES)],
        {"ignore": ["Mean"]},
        ONCE,
        "",
    ),
    "heights ignored": (
        [["Readings"], *wide(), [], ["Heights"], *wide(HEIGHTS)],
        {"ignore": ["Heights"]},
        ONCE,
        "",
    ),
    "rows with their step counts": (
        [["Line", "Steps", "Readings"], *([n, len(v), *v] for n, v in LINES.items())],
        {},
        ONCE,
        "",
    ),
    "rows with a serial number": (
        [["No", "Line", *range(1, 11)], *([at, n, *LINES[n]] for at, n in enumerate(LINES, 1))],
        {},
        ONCE,
        "",
    ),
    "running heights": (wide(each(sums)), {"values": "heights"}, ONCE, ""),
    "running heights by station": (
        [["line", "station", "height"], *([n, at, h] for n in LINES for at, h in enumerate(sums(LINES[n])))],
        *({"values": "heights"}, ONCE, ""),
    ),
    "heights beside their steps": (
        stacked([wide(), wide(each(sums))], 1),
        {"values": "heights"},
        ONCE,
        "derived",
    ),
    "heights taken as steps": (
        wide(HEIGHTS),
        {"unit": "µm"},
        each(lambda values: [values], HEIGHTS),
        "shape",
    ),
    "too alike": (
        stacked([wide(), wide(AGAIN)], 1),
        *({"resolution": "5 µrad"}, TWICE, "copy"),
    ),
    "a sheet a line, and a cover": (
        {
            "Cover": [["Step", 100]],
            **{f"{COMPASS[n]}": [["Reading"], *([v] for v in LINES[n])] for n in LINES},
        },
        *({}, ONCE, ""),
    ),
    "a sheet a run": (
        {"Run 1": wide(), "Run 2": wide(AGAIN), "Heights": wide(HEIGHTS)},
        {},
        TWICE,
        "derived",
    ),
    "lines shared between sheets": (
        {"Diagonals": wide(dict(list(LINES.items())[:2])), "Others": wide(dict(list(LINES.items())[2:]))},
        *({}, ONCE, ""),
    ),
    "numbers on another sheet": ({"Survey": wide(), "Old": wide(AGAIN)[1:]}, {}, ONCE, "column"),
    "a bare median": (wide(each(lambda vs: [*vs, round(median(vs), 2)])), {}, ONCE, "derived"),
    "a bare mean, twice": (wide(each(lambda vs: [*vs, *[round(fmean(vs), 2)] * 2])), {}, ONCE, "derived"),
    "a panel to the left": (
        beside([[[], ["Temp", 20.1], ["Max", 20.4], ["Humidity", 45]], wide()], 1),
        *({}, ONCE, "derived"),
    ),
    "a panel with headings": (beside([wide(), [["Step", "Level"], [100, 7]]], 1), {}, ONCE, "column"),
    "a panel of sizes": (beside([wide(), [[], ["Granite", 900, 600, 150]]], 1), {}, ONCE, ""),
    "a row of sizes": ([["Granite", 900, 600, 150], [], *wide()], {}, ONCE, ""),
    "a row of limits": ([*numbered(wide()), [], ["Upper limit", *range(30, 46, 2)]], {}, ONCE, ""),
    "slashes for no reading": ([[cell or "/" for cell in row] for row in wide()], {}, ONCE, ""),
    "the lines' numbers": ([wide()[0], range(1, 9), *wide()[1:]], {}, ONCE, ""),
    "a second page": (
        [*numbered(wide())[:6], [], numbered(wide())[0], *numbered(wide())[6:]],
        *({}, ONCE, ""),
    ),
    "results over raw data": (
        [["Results"], *wide(each(lambda vs: heights(vs)[1:], AGAIN)), [], ["Raw data"], *wide()],
        *({}, ONCE, "derived"),
    ),
    "rows that say what they hold": (
        [row for n in LINES for row in ([n, "Reading", *LINES[n]], [n, "Height", *heights(AGAIN[n])])],
        *({}, ONCE, "derived"),
    ),
    "repeats by Roman number": (
        long(["Line", "Step", "I", "II"], lambda n, at, v: [n, at, v, again(n, at)]),
        *({}, TWICE, ""),
    ),
    "first and second": (
        long(["line", "step", "first", "second"], lambda n, at, v: [n, at, v, again(n, at)]),
        *({}, TWICE, ""),
    ),
    "columns headed by their units": (
        long(["Line", "Step", "arcsec", "µrad"], lambda n, at, v: [n, at, round(v / 4.848, 2), v]),
        *({}, ONCE, "derived"),
    ),
    "the stations' coordinates": (
        long(["line", "step", "x", "reading"], lambda n, at, v: [n, at, 100 * at, v]),
        *({}, ONCE, "column"),
    ),
    "a column of words ignored": (
        [["Line", "Side", *range(1, 11)], *([n, "north", *LINES[n]] for n in LINES)],
        *({"ignore": ["Side"]}, ONCE, ""),
    ),
    "either spelling ignored": (
        [*wide(), [], ["Second try"], *wide(AGAIN)],
        *({"ignore": ["Second try", "Second trys"]}, ONCE, ""),
    ),
    "a footnote that starts with a number": ([*wide(), [], ["100 mm base, level no. 7"]], {}, ONCE, ""),
    "a word like a unit after a reading": (
        long(["line", "step", "reading", "note"], lambda n, at, v: [n, at, v, "min" * (at == 2)]),
        *({}, ONCE, ""),
    ),
    "small print between runs": ([*wide(), [], ["Void if altered"], *wide(AGAIN)], {}, TWICE, ""),
    "the item named again": (
        [["Surface plate 7"], *wide(), [], ["Plate 7 again"], *wide(AGAIN)],
        {},
        TWICE,
        "",
    ),
    "one serial number, two runs": (
        [["Serial", "AX", "Run", 1], *wide(), [], ["Serial", "AX", "Run", 2], *wide(AGAIN)],
        *({}, TWICE, ""),
    ),
    "two levels": ([["Level S/N", 12], *wide(), [], ["Level S/N", 31], *wide(AGAIN)], {}, TWICE, ""),
    "something else not used": (beside([wide(), [[], ["Second level", "not used"]]], 1), {}, ONCE, ""),
    "a column that is not used": (
        long(["line", "step", "reading", "spare"], lambda n, at, v: [n, at, v, "not used"]),
        *({}, ONCE, ""),
    ),
    "height differences from a zero": (
        [["Height differences"], *wide(ZEROED)],
        *({"unit": "µm"}, each(lambda values: [values], ZEROED), "shape"),
    ),
    "flat runs, one as far from zero as the others scatter": (
        [[n, *run] for n in LINES for run in (FLAT if n == "AG" else [LINES[n]])],
        *({}, ONCE | {"AG": FLAT}, ""),
    ),
}

REFUSED = {
    "a block with no header": (STRAY, r"A14:.*might be.*ignore"),
    "a block above": ([*wide(AGAIN)[1:], [], *wide()], r"A1:.*might be"),
    "a column like a run": (
        beside([wide(), wide({"Extra": AGAIN["AH"]})], 0),
        r"I2:I11.*'Extra'.*ignore = \[\"Extra\"\]",
    ),
    "a labelled row": ([*numbered(wide()), [], ["Recheck", *AGAIN["AC"]]], "Recheck"),
    "a reference": (REFERENCED, 'reference_column = "Ref"'),
    "minutes beside seconds": (
        long(["line", "reading min", "reading sec"], lambda n, at, v: [n, at % 2, v]),
        "min|sec",
    ),
    "two plates": (TWO_PLATES, "'serial' divides the rows into 'SP-1', 'SP-2'"),
    "before and after": ([["As found"], *wide(), [], ["As left"], *wide(AGAIN)], "'As found' and 'As left'"),
    "two serial numbers": ([["Serial 1042"], *wide(), [], ["Serial 1043"], *wide(AGAIN)], "two surveys"),
    "heights of other readings": (stacked([wide(), wide(each(heights, BACK))], 1), "no repeat.*heights"),
    "a line only among the heights": (
        [*wide(dict(list(LINES.items())[:7])), [], ["Heights"], *wide(HEIGHTS)],
        "line BF is missing.*'Heights'",
    ),
    "returns listed by station": (
        long(["Line", "Step", "Forward", "Return"], lambda n, at, v: [n, at, v, -again(n, at)]),
        "other order",
    ),
    "steps with no header": (
        long([], lambda n, at, v: [n, at, v, again(n, at), v + 0.1, v - 0.2]),
        "one step",
    ),
    "unit in a title": ([["Plate 7, readings in arc seconds"], *wide()], "arc seconds"),
    "unit with a factor": ([["Readings in 0.1 µrad"], *wide()], "0.1 µrad"),
    "a note on a row of readings": (
        [["temp rising" * (at == 3), *row] for at, row in enumerate(wide())],
        "row [45]",
    ),
    "columns of two plates": (
        [
            ["Plate", *LINES],
            *(
                [plate, *row]
                for plate, lines in zip("ab", (LINES, AGAIN), strict=True)
                for row in wide(lines)[1:]
            ),
        ],
        "'Plate' divides",
    ),
    "unit in brackets": ([["Autocollimator survey (sec)"], *wide()], "'sec'"),
    "unit over the header": ([["mm/m"] * 8, *wide()], "mm/m"),
    "unit in a comment": ([["# unit: mrad"], *wide()], "mrad"),
    "unit in a footnote": ([*wide(), [], ["All values are in µm."]], "µm"),
    "unit in a block's title": (
        stacked(blocks(lambda n: [f"Line {n}, arcsec"], ["Step", "Reading"], lambda n, at, v: [at, v]), 1),
        "arcsec",
    ),
    "unit in a sheet's name": ({"Readings (arcsec)": wide()}, "arcsec"),
    "a reading that failed": ([*wide()[:-1], ["overflow", "overflow"]], "row 11.*'overflow' is not a number"),
    "errors in the last row": ([*wide()[:-1], ["#DIV/0!", "#N/A"]], "#DIV/0!.*error"),
    "a formula as text": ([*wide()[:-1], ["=K1", "=K2"]], "never calculated"),
    "n/a inside a line": ([*wide()[:3], ["n/a", *wide()[3][1:]], *wide()[4:]], "line AH has a hole"),
    "initial and final": ([["Initial"], *wide(), [], ["Final"], *wide(AGAIN)], "two surveys"),
    "two faces": ([["Top face"], *wide(), [], ["Bottom face"], *wide(AGAIN)], "two surveys"),
    "serial numbers in cells": (
        [["Serial", 1042], *wide(), [], ["Serial", 1043], *wide(AGAIN)],
        "two surveys",
    ),
    "two years": ([["Date", "2025-03-04"], *wide(), [], ["Date", "2026-03-02"], *wide(AGAIN)], "two surveys"),
    "a year in a heading": (beside([wide(), wide(AGAIN, "{} 2025")], 0), "2025"),
    "last year's": ([*wide(), [], ["Last year"], *wide(AGAIN)], "'Last year' seems to be another survey"),
    "only the second block has a state": ([*wide(), [], ["After lapping"], *wide(AGAIN)], "another survey"),
    "a void block": ([*wide(), [], ["Run 2 - void"], *wide(AGAIN)], "void' would count"),
    "a void first block": ([["Aborted"], *wide(), [], ["Run 2"], *wide(AGAIN)], "'Aborted' would count"),
    "a repeat headed like a count": (
        long(["line", "step", "reading", "sample 2"], lambda n, at, v: [n, at, v, again(n, at)]),
        "'sample 2'",
    ),
    "a void row": (
        [*([n, *LINES[n]] for n in LINES), ["AH", *AGAIN["AH"], "", "void - bumped"]],
        "M9 are marked 'void",
    ),
    "signs in their own column": (
        long(["line", "step", "sign", "reading"], lambda n, at, v: [n, at, "+-"[at % 2], v]),
        "would all be positive",
    ),
    "a block on another scale": (
        stacked([wide(), wide(each(lambda vs: [round(v / 2, 1) for v in vs], AGAIN))], 1),
        "no repeat.*another scale",
    ),
    **{
        f"readings under their conversion to {digits} decimals": (
            stacked(
                [wide(each(lambda vs, digits=digits: [round(v / 4.848, digits) for v in vs])), wide()], 1
            ),
            "no repeat.*another scale",
        )
        for digits in (1, 3)
    },
    "readings beside their conversion, a row lower": (
        beside([[["Run 1"], *wide()], wide(each(lambda vs: [round(v / 4.848, 3) for v in vs]))], 1),
        "might be",
    ),
    "a header again with no steps": ([*wide()[:5], wide()[0], *wide()[5:]], "no repeat.*step counts"),
    "a block under the diagonals": ([*wide(), [], [1.2, 3.4], [2.2, 0.4], [0.7, 1.9]], "A13:B15.*might be"),
    "unknown totals": (wide(each(lambda vs: [*vs, round(sum(vs) + 7, 1)])), "last numbers.*totals"),
    "zeros that fill short lines": ([[cell or 0 for cell in row] for row in wide()], "fillers"),
    "unit in German": ([["Messwerte in Winkelsekunden"], *wide()], "Winkelsekunden"),
    "unit with a multiplier": ([["Readings x 0.1 µrad"], *wide()], "0.1 µrad"),
    "unit under a date": ([["Date"], ["arcsec"], *wide()], "arcsec"),
    "unit as the heading": (long(["Line", "Step", "arcsec"], lambda *row: row), "arcsec"),
    "a title that starts with a number": ([["900 x 600 plate, readings in arcsec"], *wide()], "arcsec"),
    "a unit in three cells": ([["Unit", 0.1, "arcsec"], *wide()], "0.1 arcsec"),
    "a unit after each reading": (long(["line", "step", "reading"], lambda *row: [*row, "arcsec"]), "arcsec"),
    "signs that are only dashes": (
        long(["line", "step", "Sign", "reading"], lambda n, at, v: [n, at, "-" * (at % 2), v]),
        "would all be positive",
    ),
    "a line from its end": (
        [["Line", "From", "To", *range(1, 11)], *([n, *n.replace("DE", "ED"), *LINES[n]] for n in LINES)],
        "B8.*line DE was walked the other way.*ED",
    ),
    "a line noted as backwards": (
        [[n, *LINES[n], *["", "walked backwards"] * (n == "DE")] for n in LINES],
        "line DE was walked the other way",
    ),
    "a column that marks reversed lines": (
        long(["line", "reading", "Reversed"], lambda n, at, v: [n, v, "yes" if n == "DE" else "no"]),
        "line DE was walked the other way",
    ),
    "a block titled as reversed": (
        stacked(blocks(lambda n: [f"Line {n} (reversed)"], ["Step", "Reading"], lambda n, *row: row), 1),
        "line AH was walked the other way",
    ),
    "two sheets": ({"Monday": wide(), "Tuesday": wide(AGAIN)}, "'Monday', 'Tuesday'.*sheet = "),
}


def saved(layout):
    return workbook(layout) if isinstance(layout, dict) else text(layout)


@pytest.mark.parametrize("case", READ)
def test_a_layout_is_read_and_every_number_has_a_reason(read, forward, case):
    layout, keys, runs, codes = READ[case]
    survey = read(saved(layout), cell_report=(cell_report := CellReport()), **{"unit": "µrad", **keys})
    assert forward(survey) == runs
    assert {warning.code for warning in cell_report.warnings} == set(codes.split())
    for sheet in cell_report.sheets:
        assert {cell for cell, held in sheet.cells.items() if holds_number(held)} <= sheet.marks.keys()


@pytest.mark.parametrize("case", REFUSED)
def test_an_unclear_layout_is_refused_with_its_cause(read, case):
    layout, message = REFUSED[case]
    with pytest.raises(InputError, match=message):
        read(saved(layout), "µrad")


COUNTS = each(lambda values: [round(10 * value) for value in values])


def headed_counts(heading):
    return text([["Line", heading], *([name, value] for name in COUNTS for value in COUNTS[name])])


@pytest.mark.parametrize(
    "heading",
    [
        *("Reading (0.1 µrad)", "Reading (0,01 mm/m)", "Reading (1/10 sec)", "Reading (10^-5 rad)"),
        *("Reading x10", "Reading/10", "Reading (tenths)", "Reading, in .1 sec", "Reading (graduations)"),
        "Readings in tenths of a second",
    ],
)
def test_a_multiple_of_a_unit_must_be_the_jobs(read, heading):
    with pytest.raises(InputError, match="gives the unit"):
        read(headed_counts(heading), "µrad")


@pytest.mark.parametrize(
    ("heading", "keys"),
    [
        ("Reading (0.001 mm/m)", {}),
        ("Reading (millionths)", {}),
        ("Reading (100 mm)", {}),
        ("Reading (180°)", {}),
        ("Reading (2)", {}),
        ("Reading (0.1 µrad)", {"unit": "div", "sensitivity": "0.1 µrad"}),
    ],
)
def test_a_heading_that_agrees_with_the_job_or_gives_no_unit(read, forward, heading, keys):
    survey = read(headed_counts(heading), **{"unit": "µrad", **keys})
    assert forward(survey) == each(lambda values: [values], COUNTS)


def test_a_heading_may_give_the_resolution(read, forward):
    assert forward(read(text(long(["Line", "Step", "Reading (0.1 µrad)"], lambda *row: row)), "µrad")) == ONCE


@pytest.mark.parametrize("mistyped", ["(14.8)", "l4.8", "~14.8", ">30", "O.8"])
@pytest.mark.parametrize("at", [0, len(LINES["AH"])])
def test_a_mistyped_reading_at_either_end_is_no_note(read, mistyped, at):
    rows = [[value] for value in LINES["AH"]]
    with pytest.raises(InputError, match=f"row {at + 2}.*is not a number"):
        read(text([["reading"], *rows[:at], [mistyped], *rows[at:]]), pattern="line")


def test_heights_that_start_at_zero_are_not_taken_for_rises(read):
    with pytest.raises(InputError, match='values = "heights"'):
        read(text([["Heights"], *wide(each(sums))]), "µm")


def test_a_mistyped_name_in_ignore_is_refused(read):
    with pytest.raises(InputError, match="Did you mean 'Warm-up run'"):
        read(text([*wide(), [], ["Warm-up run"], *wide(AGAIN)]), ignore=["Warm-up rum"])


GRID = {"X1": "AC", "X2": "GH", "Y1": "AG", "Y2": "CH", "AH": "AH", "CG": "CG"}


def test_a_grid_line_may_say_its_direction(read, forward):
    rows = {name: [name, *LINES[line]] for name, line in GRID.items()}
    rows |= {"X1": ["X1 hin", *LINES["AC"]], "X2": ["X2 zurück", *BACK["GH"]]}
    expected = {name: ONCE[line] for name, line in GRID.items()} | {"X2": [AGAIN["GH"]]}
    assert forward(read(text(rows.values()), pattern="grid")) == expected


def test_directions_in_a_grid_that_are_not_understood_are_refused(read):
    rows = [[name, "W" if name == "X2" else "E", *LINES[line]] for name, line in GRID.items()]
    with pytest.raises(InputError, match="different directions"):
        read(text([["Line", "Direction", *range(1, 11)], *rows]), pattern="grid")


@pytest.mark.parametrize("layout", [wide(), long(["line", "step", "reading"], lambda *row: row)])
def test_a_last_row_that_is_cut_short_is_named(read, layout):
    whole = text(layout).decode().strip().rstrip(",")
    with pytest.raises(InputError, match=f"the last row, row {len(layout)}, is cut short"):
        read(whole.rpartition(",")[0], "µrad")


def test_a_cut_row_that_only_shortens_a_repeat_gets_a_warning(read):
    whole = text(long(["line", "step", "run 1", "run 2"], lambda n, at, v: [n, at, v, again(n, at)])).decode()
    read(whole.rpartition(",")[0], "µrad", cell_report := CellReport())
    assert [(each.code, "row 63" in each.message) for each in cell_report.warnings] == [("shape", True)]


def test_runs_keep_their_order_and_a_drift_check_is_no_copy(read):
    survey = read(
        text(beside([wide(dict(reversed(LINES.items()))), wide({"BF": LINES["BF"]})], 0)), drift_check=True
    )
    assert [[run.order for run in survey.lines[line]] for line in ("AH", "BF")] == [[7], [0, 8]]


EDGE, EDGE_AGAIN = LINES["AH"], AGAIN["AH"]
THRICE = [EDGE, EDGE_AGAIN, [26.9, 22.8, 17.5, 16.6, 19.4, 23.3, 24.7, 21.9, 17.2, 15.1]]
LUCKY = [
    [30.3, 30.8, 27.6, 23.5, 24.5, 30.3, 35.7, 38.5, 35.2],
    [29.3, 30.2, 27.3, 23.6, 25.0, 30.0, 36.1, 38.2, 35.5],
]
BINARY = [-11.1, -13.1, -14.1, -16.4, -16.1, -21.3, -24.8, -24.6, -25.8, -26.2, -29.8, -30.9, -36.7]
EDGES = {
    "a list": ([[value] for value in EDGE], [EDGE]),
    "a blank row": ([["Reading"], [EDGE[0]], [], *([value] for value in EDGE[1:])], [EDGE]),
    "a row": ([["Bed, front way"], EDGE], [EDGE]),
    "a mean under it": ([["Reading"], *([value] for value in EDGE), [round(fmean(EDGE), 2)]], [EDGE]),
    "positions": (
        [["Position (mm)", "Slope"], [0], *([100 * at, v] for at, v in enumerate(EDGE, 1))],
        [EDGE],
    ),
    "named directions": (wide({"AB": EDGE, "BA": BACK["AH"]}), [EDGE, EDGE_AGAIN]),
    "only the way back": (wide({"BA": BACK["AH"]}), [EDGE_AGAIN]),
    "there and back": (numbered(wide({"Forward": EDGE, "Return": BACK["AH"]})), [EDGE, EDGE_AGAIN]),
    "runs in rows": ([["Forward", *EDGE], ["Return", *BACK["AH"]]], [EDGE, EDGE_AGAIN]),
    "a column of runs": (
        [
            ["run", "step", "reading"],
            *([run, at, v] for run, vs in enumerate(TWICE["AH"], 1) for at, v in enumerate(vs, 1)),
        ],
        [EDGE, EDGE_AGAIN],
    ),
    "the header again": (
        stacked([numbered(wide({"reading": each})) for each in TWICE["AH"]], 1),
        [EDGE, EDGE_AGAIN],
    ),
    "the steps again": (
        [["step", "reading"], *enumerate(EDGE, 1), *enumerate(EDGE_AGAIN, 1)],
        [EDGE, EDGE_AGAIN],
    ),
    "bare positions": ([[100 * at, v] for at, v in enumerate(EDGE, 1)], [EDGE]),
    "a bare mean under each run": (
        wide({f"Run {at}": [*vs, round(fmean(vs), 1)] for at, vs in enumerate(THRICE, 1)}),
        THRICE,
    ),
    "numbered runs beside unnamed steps": (
        [["Feld", 1, 2], *zip(range(1, 11), EDGE, EDGE_AGAIN, strict=True)],
        [EDGE, EDGE_AGAIN],
    ),
    "a second page": (
        [["step", "reading"], *enumerate(EDGE[:5], 1), [], ["step", "reading"], *enumerate(EDGE[5:], 6)],
        [EDGE],
    ),
    "a run that starts with the others' mean and median": (
        [[f"Run {at}", *values] for at, values in enumerate(LUCKY, 1)],
        LUCKY,
    ),
    "a shifted copy whose range is a power of two": (
        wide({"Run 1": BINARY, "Run 2": [round(value - BINARY[0], 1) for value in BINARY]}),
        [BINARY],
    ),
    "a title like a heading over the stations": (
        [
            ["Level 7"],
            ["Temperature", 20.1],
            ["Station", "M1", "M2"],
            *zip(range(1, 11), *TWICE["AH"], strict=True),
        ],
        [EDGE, EDGE_AGAIN],
    ),
    "two halves side by side": (
        beside([[["No.", "Reading"], *enumerate(EDGE[at : at + 5], at + 1)] for at in (0, 5)], 1),
        [EDGE],
    ),
    "a row that wraps": (
        stacked([[["Step", *range(at + 1, at + 6)], ["Reading", *EDGE[at : at + 5]]] for at in (0, 5)], 1),
        [EDGE],
    ),
    "a count that goes on through a repeat": (
        [
            ["No.", "Reading"],
            *enumerate(EDGE, 1),
            [],
            ["Run 2"],
            ["No.", "Reading"],
            *enumerate(EDGE_AGAIN, 11),
        ],
        [EDGE, EDGE_AGAIN],
    ),
    "heights below": (
        [*numbered(wide({"reading": EDGE})), [], *numbered(wide({"height": HEIGHTS["AH"]}))],
        [EDGE],
    ),
}


@pytest.mark.parametrize("case", EDGES)
def test_a_single_line(read, forward, case):
    layout, runs = EDGES[case]
    assert forward(read(text(layout), "µrad", pattern="line", step="100 mm")) == {"AB": runs}


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        ([["reading"], *([v] for v in EDGE), [], *([v] for v in EDGE_AGAIN)], "A13:A22.*might be"),
        ([["Position [mm]", "Reading"], *([50 * at, v] for at, v in enumerate(EDGE, 1))], "50 mm apart"),
        ([["reading"], *([v] for v in EDGE[:8]), ["level turned"], *([v] for v in EDGE[8:])], "A11:A12"),
        (list(zip(EDGE, EDGE_AGAIN, strict=True)), "which column"),
        ([["Step", *range(1, 11)], [1, *EDGE], [2, *EDGE_AGAIN]], "steps or runs"),
        (numbered(wide({"AB as found": EDGE, "AB as left": EDGE_AGAIN})), "two surveys"),
    ],
)
def test_a_single_line_that_is_unclear(read, layout, message):
    with pytest.raises(InputError, match=message):
        read(text(layout), "µrad", pattern="line", step="100 mm")


@pytest.mark.parametrize(
    ("end", "codes"), [("14.80", []), ("14.8", ["shape"]), ("1", ["shape"]), ("", ["shape"])]
)
def test_a_single_line_whose_last_reading_is_cut_gets_a_warning(read, end, codes):
    rows = "".join(f"{at},{value:.2f}\n" for at, value in enumerate(EDGE[:-1], 1))
    read(
        f"step,reading\n{rows}10,{end}" + "\n" * (not end),
        "µrad",
        cell_report := CellReport(),
        pattern="line",
    )
    assert {warning.code for warning in cell_report.warnings} == set(codes)


def test_a_typed_sheet_that_is_half_done_is_no_shorter_edge(read):
    sheet = empty_sheet({"AB": 5})
    sheet = sheet.with_cells({f"AB {step}": Cell(str(value)) for step, value in enumerate(EDGE[:3], 1)})
    with pytest.raises(InputError, match="readings are missing from AB"):
        read(sheet_bytes(sheet), pattern="line")


def test_random_layouts_give_the_clean_readings_or_a_refusal():
    outcomes = [layouts.outcome(seed)[:2] for seed in range(200)]
    refusals = [message for result, message in outcomes if result == "refused"]
    assert [seed for seed, (result, _) in enumerate(outcomes) if result == "wrong"] == []
    assert len(refusals) < len(outcomes) / 10
    assert all("row " in message or "ignore" in message for message in refusals)


def test_a_zeroed_copy_that_starts_a_row_higher_is_not_read_in_place_of_the_readings():
    zeroed = {name: [round(value - values[0], 1) for value in values] for name, values in LINES.items()}
    with pytest.raises(InputError, match="might be further readings"):
        layouts.read(
            "plate",
            text(beside([[["Run 1"], *wide(LINES)], wide(zeroed)], 1)),
            {"unit": "µrad"},
        )


def test_a_run_that_was_added_under_one_of_certgens_own_sheets_is_read():
    first_row = sheet_bytes(empty_sheet({name: len(values) for name, values in LINES.items()})).splitlines()[
        0
    ]
    content = first_row + b"\n" + text(wide(LINES) + wide(AGAIN))
    assert layouts.read("plate", content, {"unit": "µrad"}) == TWICE
