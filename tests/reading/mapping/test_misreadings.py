"""Kinds of file that were once misread without a word. All data are simulated."""

import random

import numpy as np
import pytest

from certgen.errors import InputError
from certgen.job.files import Memory
from certgen.kinds.proposals import Trial, proposals

EDGE = {"kind": "straightedge", "unit": "µrad", "step": "100 mm"}
MAP = {"pattern": "points", "unit": "mm", "values": "heights", "step": "50 mm"}
FIRST, SECOND = [1.5, 3.5, 2.1, 7.7, 4.1, 9.0, 6.2], [1.9, 3.1, 2.6, 7.0, 4.4, 9.9, 6.0]


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def heights(size=7, level=-0.03, tilt=0.0, seed=0):
    chance, middle = random.Random(seed), (size - 1) / 2
    return [
        [
            round(
                level + tilt * x + 3e-4 * ((x - middle) ** 2 - (y - middle) ** 2) + chance.gauss(0, 7e-4), 4
            )
            for x in range(size)
        ]
        for y in range(size)
    ]


def rounded(rows, filler, reach=3.2):
    middle = (len(rows) - 1) / 2
    return [
        [z if np.hypot(x - middle, y - middle) <= reach else filler for x, z in enumerate(row)]
        for y, row in enumerate(rows)
    ]


def read_heights(job):
    return job.files.resolved["measurement.readings"]["z"]


def doubts(job):
    return {each.code for each in job.cell_report.warnings if each.is_doubt}


@pytest.mark.parametrize(
    "heading",
    [
        "Run 2 (operator B)",
        "Run 2 (20.1 °C)",
        "Run 2 - technician JS",
        "Checked",
        "Operator B",
        "Run 2 (14:05 time)",
        "Repeat (see notes)",
        "Second (checked)",
        "Remarks",
        "Temp",
    ],
)
@pytest.mark.parametrize("is_by_rows", [False, True])
def test_a_run_under_a_word_of_conditions_is_read_or_doubted(load, heading, is_by_rows):
    columns = [["step", *range(1, 8)], ["Run 1", *FIRST], [heading, *SECOND]]
    try:
        job = load(text(columns if is_by_rows else zip(*columns, strict=True)), **EDGE)
    except InputError as error:
        assert "certgen read" in str(error)
        return
    runs = [run["values"] for run in job.files.resolved["measurement.readings"]]
    assert runs == [FIRST, SECOND] or (runs == [FIRST] and "column" in doubts(job))


@pytest.mark.parametrize("heading", ["Temp °C", "Run 1 temperature", "Humidity (operator B)"])
def test_true_conditions_raise_no_doubt(load, heading):
    columns = [["step", *range(1, 8)], ["Run 1", *FIRST], [heading, 20.1, 20.2, 20.1, 20.3, 20.2, 20.2, 20.4]]
    assert not doubts(load(text(zip(*columns, strict=True)), **EDGE))


@pytest.mark.parametrize(
    "labels", [range(7), range(1, 8), range(6, -1, -1), range(-3, 4), [f"P{n}" for n in range(7)]]
)
def test_margins_that_count_need_the_spacing(load, labels):
    content = text([["", *labels], *([label, *row] for label, row in zip(labels, heights(), strict=True))])
    with pytest.raises(InputError) as refusal:
        load(content, pattern="points", unit="mm", position_unit="mm")
    assert refusal.value.key == "measurement.step"
    assert max(load(content, **MAP).files.resolved["measurement.readings"]["x"]) == 300
    assert doubts(load(content, pattern="points", unit="mm", position_unit="in")) == {"shape"}


@pytest.mark.parametrize(
    "above",
    [
        [[15, 255, 25, 265, -1, 40, 40, 7, 7]],
        [[7, 7, 50, 50]],
        [[7, 7, 50, 50, "", "", ""]],
        [["x0", "x1", "y0", "y1", "dx", "dy", "n"], [15, 315, 25, 325, 50, 50, 7]],
        [[0, 300, 50, 7], [0, 300, 50, 7]],
    ],
)
def test_settings_above_a_map_are_no_heights(load, above):
    assert read_heights(load(text([*above, *heights()]), **MAP)) == np.ravel(heights()).tolist()


@pytest.mark.parametrize("row", [[15, 315, 25, 325, 50, 50, 7], [0, 40, 90, 150, 200, 260, 300]])
@pytest.mark.parametrize("is_last", [False, True])
def test_a_row_that_leaps_from_the_heights_is_refused(load, row, is_last):
    with pytest.raises(InputError, match="unlike the rows of heights"):
        load(text([*heights(), row] if is_last else [row, *heights()]), **MAP)


@pytest.mark.parametrize(
    ("filler", "level", "tilt"), [(0, -0.03, 0), (0.0, 0.4, 0.2), (-9999, 0, 0), (5.0, 0, 0)]
)
def test_a_filler_for_unprobed_points_is_refused(load, filler, level, tilt):
    rows = rounded(heights(level=level, tilt=tilt), filler)
    listed = [
        ["x", "y", "z"],
        *([50 * x, 50 * y, z] for y, row in enumerate(rows) for x, z in enumerate(row)),
    ]
    for content, keys in ((rows, MAP), (listed, {"pattern": "points", "unit": "mm", "position_unit": "mm"})):
        with pytest.raises(InputError, match="not probed"):
            load(text(content), **keys)


def test_zeros_round_a_face_at_zero_are_doubted_and_true_zeros_are_not(load):
    assert doubts(load(text(rounded(heights(level=0.001), 0)), **MAP)) == {"shape"}
    for seed in range(30):
        coarse = np.round(heights(level=0, seed=seed), 3) + 0.0
        assert len(read_heights(load(text(coarse.tolist()), **MAP))) == 49


@pytest.mark.parametrize("reach", [3.0, 3.2, 3.7])
@pytest.mark.parametrize(("filler", "gap"), [("", ""), ("n/a", ""), ("", "\n")])
def test_empty_cells_and_blank_lines_are_read(load, reach, filler, gap):
    rows = rounded(heights(), filler, reach)
    job = load(text(rows).replace("\n", f"\n{gap}"), **MAP)
    assert read_heights(job) == [z for row in rows for z in row if z != filler]
    assert not doubts(job)


def test_a_row_that_lost_a_height_is_still_refused(load):
    rows = heights()
    del rows[3][2]
    with pytest.raises(InputError, match=r"row 4.*short"):
        load(text(rows), **MAP)


def test_a_parallel_face_is_not_merged_but_a_second_page_is(load):
    def block(first_row, level):
        return [
            [50 * x, 50 * (y + first_row), z]
            for y, row in enumerate(heights(4, level))
            for x, z in enumerate(row)
        ]

    keys = {"pattern": "points", "unit": "mm", "position_unit": "mm"}
    assert len(read_heights(load(text([["x", "y", "z"], *block(0, 0), [], *block(4, 0)]), **keys))) == 32
    with pytest.raises(InputError, match="several faces"):
        load(text([["x", "y", "z"], *block(0, 0), [], *block(4, 5)]), **keys)


def test_coarse_readings_under_a_word_of_conditions_are_doubted_and_ticks_are_not(load):
    coarse = [["Run 1", "Checked"], *zip([1, 2, 2, 1, 1, 2, 2], [1, 1, 2, 2, 1, 2, 1], strict=True)]
    assert doubts(load(text(coarse), **EDGE)) == {"column"}
    assert not doubts(load(text([["Run 1", "Checked"], *([each, 1] for each in FIRST)]), **EDGE))


def test_the_columns_offered_for_unlike_headings_keep_every_run(load):
    content = text([["step", "Run 1", "Run 2 (warm)"], *zip(range(1, 8), FIRST, SECOND, strict=True)])
    with pytest.raises(InputError, match=r"columns = \{reading = \[2, 3\]\}"):
        load(content, **EDGE)


@pytest.mark.parametrize("blanks", [[1], [6], [2, 4], [2, 4, 6], [1, 3]])
def test_no_row_of_a_map_is_lost_behind_a_blank_line(load, blanks):
    rows = [each for at, row in enumerate(heights()) for each in [[]] * (at in blanks) + [row]]
    job = load(text(rows), **MAP)
    assert read_heights(job) == np.ravel(heights()).tolist() and doubts(job) == {"shape"}


@pytest.mark.parametrize("row", [[0, 300, 0, 300, 50, 50, 7], [1, 1, 0, 0, 0, 0, 1]])
def test_whole_numbers_above_heights_of_their_size_are_refused(load, row):
    with pytest.raises(InputError, match="unlike the rows of heights"):
        load(text([row, *np.round(1000 * np.array(heights(level=0)), 1).tolist()]), **MAP | {"unit": "µm"})


@pytest.mark.parametrize("mark", ["NaN", "x"])
def test_a_word_for_unprobed_points_is_proposed_as_missing(bundle, mark):
    rows = rounded(heights(), mark)
    trial = Trial.of(Memory(bundle(text(rows), **MAP)), "job.toml", {})
    assert "not probed" in str(trial.refusal)
    assert read_heights(trial.mapped(proposals(trial)).job) == [z for row in rows for z in row if z != mark]


def test_a_mapping_that_is_silent_on_a_filler_is_doubted(load):
    content, mapping = text(rounded(heights(), 0)), {"matrix": {"cells": "A1:G7"}}
    assert doubts(load(content, **MAP, mapping=mapping)) == {"shape"}
    assert not doubts(load(content, **MAP, mapping=mapping | {"missing": []}))
