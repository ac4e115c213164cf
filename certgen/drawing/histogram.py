"""The distribution that a Monte Carlo simulation found."""

import numpy as np

from certgen.drawing import sentences
from certgen.drawing.lettering import fitted
from certgen.drawing.palette import ACCENT, ACCENT_LIGHT, INK, MUTED
from certgen.drawing.scales import Axis
from certgen.drawing.sheet import Sheet, block_height, block_width
from certgen.uncertainty.monte_carlo import Summary
from certgen.wording.phrases import Text
from certgen.wording.rounding import UNIT_SIZES
from certgen.wording.voice import PLAIN, Voice

_MARGIN = 3.0  # millimetres
_INSIDE = "#4f84b1"


def histogram(
    summary: Summary,
    value: float | None,
    unit: str,
    label: Text,
    *,
    voice: Voice = PLAIN,
    width_mm: float = 86,
    height_mm: float = 42,
) -> Sheet:
    """Draw the trials, darker inside their 95 % interval, and the measured `value` in metres.

    `label` names the quantity, as in "Simulated flatness".
    """
    size, room = UNIT_SIZES[unit], width_mm - 2
    shown = np.r_[summary.histogram_edges, [] if value is None else value] / size
    margin = max(0.03 * np.ptp(shown), 1e-6)
    axis = Axis(shown.min() - margin, shown.max() + margin, _MARGIN, width_mm - _MARGIN)
    title = fitted(voice, label, room, lines=3, after=f"({unit})")
    meaning = fitted(voice, sentences.MOST_TRIALS(), room, lines=2)
    sheet = Sheet(width_mm, height_mm, voice)
    sheet.write(width_mm / 2, 0.8, title, level="bottom", colour=MUTED)
    floor, bracket = 6.2 + block_height(title), height_mm - 2 - block_height(meaning)
    peak = bracket - (2 if value is None else 6)

    edges, (low, high) = (
        axis.place(summary.histogram_edges / size),
        axis.place(np.divide(summary.interval, size)),
    )
    tops = floor + (peak - floor) * summary.histogram_counts / summary.histogram_counts.max()
    for steps, colour in ((edges, ACCENT_LIGHT), (edges.clip(low, high), _INSIDE)):
        sheet.shapes([np.column_stack([steps.repeat(2), np.r_[floor, tops.repeat(2), floor]])], colour)
    sheet.lines([[(low, bracket - 1), (low, bracket), (high, bracket), (high, bracket - 1)]], ACCENT, 0.6)
    half = block_width(meaning) / 2
    middle = float(np.clip((low + high) / 2, half, width_mm - half))
    sheet.write(middle, bracket + 1.4, meaning, level="bottom", colour=MUTED)
    if value is not None:
        x = float(axis.place(value / size))
        sheet.lines([[(x, floor), (x, peak + 3.4)]], INK, 0.9, dashes=(2.7, 1.4))
        is_left = x < width_mm / 2
        beside, room = (x + 1, width_mm - x - 1) if is_left else (x - 1, x - 1)
        sheet.write(beside, peak + 2.4, sentences.MEASURED(), side="left" if is_left else "right", room=room)
    axis.draw(sheet, floor, 6)
    return sheet
