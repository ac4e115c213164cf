"""Bands of colour between round levels, and the bar that explains them."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Colormap, from_levels_and_colors
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from certgen.drawing.canvas import write_lines
from certgen.drawing.labels import TEXT_SIZE, Line, block_height
from certgen.drawing.palette import MUTED
from certgen.wording.phrases import Number, Translator, Value

_BAR_WIDTH, _NUMBER_SPACING = 4.0, 3.4  # millimetres
_SLACK = 1e-9


def round_levels(top: float, most: int) -> NDArray[np.float64]:
    """No more than `most` round steps, from zero to `top` or just past it."""
    return np.asarray(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]).tick_values(0, top * (1 - _SLACK)))


@dataclass(frozen=True)
class Bands:
    """The `levels` rise from zero, and the last is printed as `top`. `scale` reaches to `span`."""

    levels: NDArray[np.float64]
    top: Value
    scale: Colormap
    span: float

    @property
    def colours(self) -> NDArray[np.float64]:
        """Red, green, blue and opacity in the middle of each band."""
        return self.scale((self.levels[:-1] + self.levels[1:]) / 2 / self.span)


def draw_colour_bar(
    paper: Axes,
    left: float,
    bottom: float,
    top: float,
    bands: Bands,
    title: list[Line],
    translator: Translator,
) -> None:
    """A bar under its title, which reaches to `top`. `paper` is in millimetres, as `new_drawing` gives it."""
    write_lines(paper, left, top, title, ha="left", va="top", weight="bold")
    height = top - block_height(title) - 3 - bottom
    axes = paper.inset_axes((left, bottom, _BAR_WIDTH, height), transform=paper.transData)
    colours, norm = from_levels_and_colors(bands.levels.tolist(), bands.colours.tolist())
    bar = Colorbar(axes, ScalarMappable(norm, colours), spacing="proportional", drawedges=True)
    bar.dividers.set(color=MUTED, linewidth=0.25)
    axes.spines["outline"].set(edgecolor=MUTED, linewidth=0.25)

    levels, spacing = bands.levels, _NUMBER_SPACING / abs(height) * bands.levels[-1]
    every = max(2 if len(levels) > 8 else 1, int(np.ceil(spacing / levels[1])))
    numbered = [level for level in levels[::every] if level <= levels[-1] - spacing]
    numbers = [*(Number(level, ".6g") for level in numbered), bands.top]
    bar.set_ticks([*numbered, levels[-1]], labels=[translator.say(number) for number in numbers])
    bar.minorticks_off()
    axes.tick_params(labelsize=TEXT_SIZE, colors=MUTED, width=0.25, length=2, pad=2)
