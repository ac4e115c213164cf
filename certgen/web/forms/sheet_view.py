"""A sheet as its page's script gets it."""

from collections.abc import Iterable
from typing import Any

from certgen.kinds.workbench.survey_entry import Chart, height_unit, scale_of
from certgen.lab.entry.editing import cell_of, gauges_of
from certgen.lab.jobs.drafts import Draft
from certgen.reading.typed_sheet.model import MOST_SURPLUS, Sheet
from certgen.reading.typed_sheet.walks import ends_of, is_lettered
from certgen.wording.rounding import UNIT_SIZES

_EARLIER_DRAWN = 4


def page_data(job: Draft, sheet: Sheet, chart: Chart) -> dict[str, Any]:
    runs = []
    for name, run in sheet.runs.items():
        start, end = chart.lines[run.line][:: 1 if run.walk == run.line else -1]
        ends = ends_of(run.walk)
        title = " → ".join(ends) if is_lettered(run.walk) else f"{run.line} {ends[0]} → {ends[1]}"
        number = name.removeprefix(run.walk).strip(" ()")
        runs.append(
            {"name": name, "title": title, "again": number, "ends": ends, "from": start, "to": end}
            | {"steps": sheet.steps_of(run), "cells": [(cell.text, cell.note) for cell in run.cells]}
            | {"isOnlyRun": sum(other.line == run.line for other in sheet.columns) == 1}
        )
    is_graded = "conformity.standard" in job.values
    return {
        "revision": job.revision,
        "unit": scale_of(job.values).unit.symbol,
        "gaugeUnit": height_unit(job.values),
        "chart": chart_data(chart),
        "runs": runs,
        "gauges": [
            {"key": key, "label": gauge.label, "hint": gauge.hint, "cell": cells(job, sheet, [key])[key]}
            | {"isWanted": gauge.is_usual and (is_graded or f"{key}_uncertainty" in job.values)}
            for key, gauge in gauges_of(job).items()
        ],
        "mostSurplus": MOST_SURPLUS,
        "profiles": profiles(job, sheet),
    }


def chart_data(chart: Chart) -> dict[str, Any]:
    obstacles = [
        {"centre": each.centre, "size": each.size, "isRound": each.is_round} for each in chart.obstacles
    ]
    return {
        "size": chart.size,
        "labels": chart.labels,
        "tags": chart.tags,
        "isRound": chart.is_round,
        "obstacles": obstacles,
    }


def cells(job: Draft, sheet: Sheet, keys: Iterable[str]) -> dict[str, tuple[str, str]]:
    """Text and note. A gauge's field has its unit beside it."""
    found = {key: cell_of(job, sheet, key) for key in keys}
    return {
        key: (cell.text.removesuffix(f" {height_unit(job.values)}"), cell.note) for key, cell in found.items()
    }


def profiles(job: Draft, sheet: Sheet) -> dict[str, dict[str, Any]]:
    """Each run's heights so far, and those of the last attempts at it, in the certificate's unit."""
    scale, size = scale_of(job.values), UNIT_SIZES[height_unit(job.values)]

    def profile(walk: str, readings: tuple[str, ...]) -> list[float]:
        return [round(height / size, 6) for height in scale.profile(walk, readings)]

    earlier = [attempt.column for attempt in sheet.attempts if attempt.layout in ("", sheet.layout)]
    return {
        name: {
            "profile": profile(run.walk, run.readings[: sheet.steps_of(run)]),
            "earlier": [
                profile(run.walk, column.readings[: sheet.steps_of(run)])
                for column in [each for each in earlier if each.walk == run.walk][-_EARLIER_DRAWN:]
            ],
        }
        for name, run in sheet.runs.items()
    }
