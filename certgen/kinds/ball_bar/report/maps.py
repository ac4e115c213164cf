"""The uncertainty and the mean error over the working volume, in three cuts."""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, MaxNLocator

from certgen.drawing.canvas import TEXT_SIZE, label, label_axis, new_figure, number_room, place_axes
from certgen.drawing.palette import ALERT, HEIGHT_SCALE, INK, MUTED
from certgen.kinds.ball_bar import sentences
from certgen.kinds.ball_bar.details import POSITION_UNITS
from certgen.kinds.ball_bar.job import Survey
from certgen.kinds.ball_bar.model.alignment import distances
from certgen.kinds.ball_bar.model.axes import AXES
from certgen.kinds.ball_bar.model.error_model import ErrorModel
from certgen.kinds.ball_bar.model.trilateration import Array, sockets
from certgen.kinds.ball_bar.model.volume import MeanError, position_uncertainty
from certgen.wording.phrases import PLAIN, Numeral, Text, Translator
from certgen.wording.rounding import UNIT_SIZES

_GRID = 45
_ARROWS = slice(2, None, 4)
_ROUND_STEPS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_NEGLIGIBLE = 1e-10  # m


@dataclass(frozen=True)
class _Cut:
    """A raster of positions, with x across and the axis `upward` up the paper."""

    upward: int
    grid: Array

    @property
    def fixed(self) -> int:
        return 3 - self.upward


class _PlainDigits(Formatter):
    """Each number with only the places that it needs, and no power of ten."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return np.format_float_positional(x, 6, fractional=False, trim="-")


def uncertainty_map(
    survey: Survey, positions: Array, unit: str, translator: Translator = PLAIN
) -> Figure | None:
    """There is no map where the first-order uncertainty is zero."""
    if not survey.model.covariance(survey.base).any():
        return None
    cuts = _cuts(survey, positions)
    fields = [position_uncertainty(survey.model, survey.base, cut.grid) / UNIT_SIZES[unit] for cut in cuts]
    figure = new_figure(178, 54, translator)
    levels = _decade_from(float(np.quantile(fields, 0.1)))
    _shade(figure, cuts, fields, levels, sentences.OF_A_POSITION(), unit)
    _mark(figure, cuts, survey, positions, unit)
    return figure


def mean_error_map(
    survey: Survey, positions: Array, seed: int, unit: str, translator: Translator = PLAIN
) -> Figure | None:
    """The paper's figure 8: size in colour, direction by arrows. Stated lengths have no mean error."""
    if not isinstance(survey.model, ErrorModel):
        return None
    cuts, mean = _cuts(survey, positions), MeanError.simulate(survey.model, survey.base, seed)
    errors = [mean.at(cut.grid) for cut in cuts]
    sizes = distances(np.array(errors))
    reached = sizes[np.isfinite(sizes)]
    if not reached.size or reached.max() < _NEGLIGIBLE:
        return None
    figure = new_figure(178, 54, translator)
    # It grows without bound toward the base plane.
    levels = MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(0, np.quantile(reached, 0.97) / UNIT_SIZES[unit])
    _shade(figure, cuts, list(sizes / UNIT_SIZES[unit]), list(levels), sentences.MEAN_ERROR_KEY(), unit)
    for axes, cut, error in zip(figure.axes, cuts, errors, strict=False):
        _arrows(axes, cut, error, unit)
    _mark(figure, cuts, survey, positions, unit)
    return figure


def _cuts(survey: Survey, positions: Array) -> list[_Cut]:
    """Plans at the top and the foot of the volume, and a section down to the base plane."""
    everything = np.vstack([positions, sockets(survey.base)])
    margin = 0.07 * np.ptp(everything, axis=0).max()
    x, y, z = np.linspace(everything.min(axis=0) - margin, everything.max(axis=0) + margin, _GRID).T
    z = np.linspace(z[-1] / 200, z[-1], _GRID)
    lowest, highest = positions[:, 2].min(), positions[:, 2].max()
    if highest - lowest < margin:
        lowest = highest / 2
    middle = (positions[:, 1].min() + positions[:, 1].max()) / 2
    cuts = []
    for at, upward, along in ((highest, 1, y), (lowest, 1, y), (middle, 2, z)):
        grid = np.full((_GRID, _GRID, 3), at)
        grid[..., 0], grid[..., upward] = np.meshgrid(x, along)
        cuts.append(_Cut(upward, grid))
    return cuts


def _shade(
    figure: Figure, cuts: list[_Cut], fields: list[Array], levels: list[float], name: Text, unit: str
) -> None:
    symbol, size = POSITION_UNITS[unit]
    colours, beyond = HEIGHT_SCALE.reversed(), "both" if levels[0] else "max"
    scale = BoundaryNorm(levels, colours.N, extend="both" if levels[0] else "max")
    pitch = 53 - number_room(unit) / 3
    for index, (cut, field) in enumerate(zip(cuts, fields, strict=True)):
        axes = place_axes(figure, left=11 + pitch * index, right=178 - pitch * (index + 1), bottom=9, top=5)
        x, y = (cut.grid[..., axis] / size for axis in (0, cut.upward))
        filled = axes.contourf(x, y, field, levels, cmap=colours, norm=scale, extend=beyond)
        place = f"{AXES[cut.fixed]} = {cut.grid[0, 0, cut.fixed] / size:.4g} {symbol}".replace("-", "−")
        view = sentences.PLAN() if cut.fixed == 2 else sentences.SECTION()
        axes.set_title(label(axes, view, 50, after=Numeral(place)), size=TEXT_SIZE, color=MUTED, pad=3)
        axes.set(xlabel=f"x ({symbol})", ylabel=f"{AXES[cut.upward]} ({symbol})", aspect="equal")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
            axis.labelpad = 1
    key = place_axes(figure, left=3 * pitch + 4, right=171.5 - 3 * pitch, bottom=9, top=5)
    figure.colorbar(filled, cax=key, ticks=levels, format=_PlainDigits())
    label_axis(key, "y", name, unit)


def _arrows(axes: Axes, cut: _Cut, errors: Array, unit: str) -> None:
    """An arrow is short where the error points out of the cut."""
    places, errors = cut.grid[_ARROWS, _ARROWS].reshape(-1, 3), errors[_ARROWS, _ARROWS].reshape(-1, 3)
    shown, within = distances(errors) > 0, [0, cut.upward]
    if shown.any():
        x, y = places[shown][:, within].T / POSITION_UNITS[unit][1]
        across, up = errors[shown][:, within].T / distances(errors[shown])
        axes.quiver(x, y, across, up, pivot="mid", scale=13, width=0.007, color="white", ec=INK, lw=0.25)


def _mark(figure: Figure, cuts: list[_Cut], survey: Survey, positions: Array, unit: str) -> None:
    size, corners = POSITION_UNITS[unit][1], sockets(survey.base)
    for axes, cut in zip(figure.axes, cuts, strict=False):
        points, feet = (places[:, [0, cut.upward]].T / size for places in (positions, corners))
        axes.plot(*points, "o", color=INK, markersize=1.5, markeredgewidth=0)
        axes.plot(*feet, "^", color=ALERT, markersize=5.5, mec="white", mew=0.5, clip_on=False)


def _decade_from(least: float) -> list[float]:
    """Round levels over one decade, from just under `least`."""
    decade = math.floor(math.log10(least))
    ladder = [step * 10.0**power for power in range(decade - 1, decade + 2) for step in _ROUND_STEPS]
    first = int(np.searchsorted(ladder, least, side="right")) - 1
    return ladder[first : first + len(_ROUND_STEPS)]
