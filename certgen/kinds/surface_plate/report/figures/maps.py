"""Maps of a plate, with their keys: its heights, or what lapping must take off."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from certgen.drawing.lettering import TEXT_SIZE, Line, fitted, spoken
from certgen.drawing.palette import EXCESS_SCALE, HEIGHT_SCALE, INK, ColourScale
from certgen.drawing.scales import round_levels
from certgen.drawing.sentences import AS_FOUND, AS_LEFT
from certgen.drawing.sheet import Sheet, block_height, block_width, box
from certgen.drawing.typeface import text_width
from certgen.kinds.surface_plate.model.lapping import least_removal
from certgen.kinds.surface_plate.report.figures import sentences
from certgen.kinds.surface_plate.report.figures.plan_view import (
    ABOVE,
    BELOW,
    DOT_SIZE,
    LEFT,
    LINE_WIDTH,
    PlanView,
    extent,
)
from certgen.kinds.surface_plate.report.figures.relief import MOST_DOTS, Relief, draw_scale, extremes
from certgen.uncertainty.monte_carlo import Array
from certgen.wording.phrases import Length, Numeral, Text, Value
from certgen.wording.rounding import UNIT_SIZES, format_length

# In millimetres.
_WIDTH, _TALLEST, _LEAST_KEY_HEIGHT = 178.0, 120.5, 70.0
_KEY_GAP, _KEY_ROOM, _SYMBOL = 8.0, 34.0, 5.5
_TITLE, _SECOND_TITLE = 5.0, 3.2
_LABEL_SPACING = 7.5
_TRIANGLE = np.array([(-1.35, -1.2), (1.35, -1.2), (0, 1.5)])

Symbol = Callable[[Sheet, Array], None]
_Entry = tuple[Symbol, Text, Value]  # in a key: its meaning, and a value after that


@dataclass(frozen=True)
class _Key:
    """A colour bar above the meanings of the symbols."""

    title: list[Line]
    levels: Array
    colours: ColourScale
    entries: Sequence[tuple[Symbol, list[Line]]]

    @property
    def width(self) -> float:
        entries = (_SYMBOL + block_width(words) for _, words in self.entries)
        return _KEY_GAP + max(block_width(self.title, bold=True), 14, *entries) + 0.5

    def draw(self, sheet: Sheet, bottom: float, top: float) -> None:
        left = sheet.width - self.width + _KEY_GAP
        for symbol, words in self.entries:
            height = block_height(words)
            symbol(sheet, np.array([(left + 2, bottom + height - 0.9)]))
            sheet.write(left + _SYMBOL, bottom, words, side="left", level="bottom")
            bottom += height + 2.6
        draw_scale(sheet, left, bottom + 2, top, self.levels, self.colours, self.title)


def height_map(relief: Relief, decimals: int, height: float = _TALLEST) -> Sheet:
    """Contours of the height above the lowest station, which is printed to `decimals` places.

    The whole figure takes no more than `height` millimetres.
    """
    highest = Length(relief.heights.max() * UNIT_SIZES[relief.unit], relief.unit, decimals)
    ends: list[_Entry] = [
        (_lowest, sentences.LOWEST(), f"0 {relief.unit}"),
        (_highest, sentences.HIGHEST(), highest),
    ]
    is_uneven = extremes(relief.heights)[0].any()
    key = _key(relief, sentences.HEIGHT(), relief.levels, HEIGHT_SCALE, ends if is_uneven else [])
    (view,) = _lay_out([relief], key, height)
    _heights(view, relief.levels)
    return view.sheet


def found_and_left_map(
    found: Relief, left: Relief, decimals: tuple[int, int], height: float = _TALLEST
) -> Sheet:
    """A lapped plate's two surveys side by side, on one scale of length and one of colour."""
    levels = max(found.levels, left.levels, key=lambda each: each[-1])
    ends = [(_lowest, sentences.LOWEST(), ""), (_highest, sentences.HIGHEST(), "")]
    key, lines = _key(left, sentences.HEIGHT(), levels, HEIGHT_SCALE, ends), max(len(left.voice.languages), 1)
    views = _lay_out([found, left], key, height, _TITLE + _SECOND_TITLE * (lines - 1))
    for view, state, places in zip(views, (AS_FOUND(), AS_LEFT()), decimals, strict=True):
        _heights(view, levels)
        (start, _), (end, top) = view.place(extent(view.relief))
        span = Length(view.relief.heights.max() * UNIT_SIZES[left.unit], left.unit, places)
        title = fitted(
            left.voice,
            state,
            end - start + LEFT,
            lines=lines,
            after=f"({left.voice.say(span)})",
            size=9,
            bold=True,
        )
        view.sheet.write((start + end) / 2, top + ABOVE + 1.6, title, level="bottom", size=9, bold=True)
    return views[0].sheet


def lapping_map(relief: Relief, limit: float, decimals: int, height: float = _TALLEST) -> Sheet:
    """The least that must come off to bring every station within a zone of `limit` metres."""
    size, pattern = UNIT_SIZES[relief.unit], relief.pattern
    lapping = least_removal(pattern.x, pattern.y, relief.heights * size, limit, relief.bounds)
    removal = lapping.removal / size
    levels = round_levels(max(removal.max(), 10.0**-decimals), 6)
    (view,) = _lay_out([relief], _key(relief, sentences.TO_REMOVE(), levels, EXCESS_SCALE, []), height)
    view.draw(
        lapping.excess(relief.grid_x, relief.grid_y, relief.grid_heights * size) / size, levels, EXCESS_SCALE
    )
    places, labelled = view.place(relief.stations), np.empty((0, 2))
    left, right = places[:, 0].min(), places[:, 0].max()
    for index in np.argsort(-removal)[: min(np.count_nonzero(removal), MOST_DOTS)]:
        if np.all(np.linalg.norm(labelled - places[index], axis=1) > _LABEL_SPACING):
            labelled = np.vstack([labelled, places[index]])
            # Rounded up: taking off the printed amount must be enough.
            amount = np.ceil(removal[index] * 10.0**decimals) / 10.0**decimals * size
            words = spoken(relief.voice, Numeral(format_length(amount, relief.unit, decimals)))
            (x, y), half = places[index], text_width(words, TEXT_SIZE) / 2 + 0.6
            x = min(max(x, left + half - 1), right - half + 1)  # clear of the nodes' names
            view.sheet.shapes([box(x - half, y - 1.6, x + half, y + 1.6)], "white", INK, 0.4)
            view.sheet.write(x, y, words)
    return view.sheet


def _lay_out(reliefs: Sequence[Relief], key: _Key, height: float, title: float = 0) -> list[PlanView]:
    """A sheet with its key drawn, and room for each plate, as large as will fit."""
    across, up = np.max([np.ptp(extent(relief), axis=0) for relief in reliefs], axis=0)
    margins, gap = BELOW + ABOVE + title, LEFT + 4
    beside = LEFT + gap * (len(reliefs) - 1) + key.width
    scale = min((_WIDTH - beside) / len(reliefs) / across, (min(height, _TALLEST) - margins) / up)
    tall = max(scale * up + margins, min(height, _LEAST_KEY_HEIGHT))
    sheet = Sheet(beside + len(reliefs) * scale * across, tall, reliefs[0].voice)
    # A key beside a small plate needs the margins too.
    key.draw(sheet, *((BELOW, tall - ABOVE - title) if tall > _LEAST_KEY_HEIGHT + 10 else (1.5, tall - 1)))
    bottom = BELOW + (tall - margins - scale * up) / 2
    return [
        PlanView(sheet, relief, scale, (LEFT + index * (scale * across + gap), bottom))
        for index, relief in enumerate(reliefs)
    ]


def _heights(view: PlanView, levels: Array) -> None:
    view.draw(view.relief.grid_heights, levels, HEIGHT_SCALE)
    for symbol, chosen in zip((_highest, _lowest), extremes(view.relief.heights), strict=True):
        symbol(view.sheet, np.unique(view.place(view.relief.stations[chosen][:MOST_DOTS]).round(2), axis=0))


def _key(
    relief: Relief,
    title: Text,
    levels: Array,
    colours: ColourScale,
    entries: Sequence[_Entry],
) -> _Key:
    has_lines, has_dots = bool(relief.pattern.lines), len(relief.heights) <= MOST_DOTS

    def station(sheet: Sheet, places: Array) -> None:
        sheet.lines([places + np.array([(-2, 0), (2, 0)])] if has_lines else [], INK, LINE_WIDTH)
        sheet.dots(places if has_dots else [], INK, DOT_SIZE)

    if has_lines or has_dots:
        entries = [
            (station, (sentences.MEASURED_LINE if has_lines else sentences.MEASURED_POINT)(), ""),
            *entries,
        ]
    return _Key(
        fitted(relief.voice, title, _KEY_ROOM, lines=3, after=f"({relief.unit})", bold=True),
        levels,
        colours,
        [
            (symbol, fitted(relief.voice, text, _KEY_ROOM - _SYMBOL, lines=2, after=after))
            for symbol, text, after in entries
        ],
    )


def _highest(sheet: Sheet, places: Array) -> None:
    for place in places:
        sheet.shapes([place + _TRIANGLE], INK, "white", 0.6)


def _lowest(sheet: Sheet, places: Array) -> None:
    for place in places:
        sheet.shapes([place - 0.93 * _TRIANGLE], "white", INK, 0.8)
