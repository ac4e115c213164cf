"""Heights between the stations, for pictures only: no result depends on them."""

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import LinearNDInterpolator, RBFInterpolator
from scipy.ndimage import grey_dilation
from threadpoolctl import threadpool_limits

from certgen.uncertainty.monte_carlo import Array

_MOST_SPLINE_STATIONS = 600


def surface(x: Array, y: Array, heights: Array, columns: int, rows: int) -> tuple[Array, Array, Array]:
    """Return x, y and height on a grid of `rows` by `columns` over the stations' bounding box.

    A thin-plate spline bends least, as a plate does, but can overshoot. So each of its peaks and pits
    that holds no station is levelled, and all stays within the measured range. Dense stations need no
    spline, and are joined by triangles. Outside the stations' convex hull the height is NaN.
    """
    # On matrices this small, BLAS threads only wait for each other, and for seconds on a busy machine.
    with threadpool_limits(1, user_api="blas"):
        return _interpolate(x, y, heights, columns, rows)


def _interpolate(x: Array, y: Array, heights: Array, columns: int, rows: int) -> tuple[Array, Array, Array]:
    origin, sides = np.array([x.min(), y.min()]), np.array([np.ptp(x), np.ptp(y)])
    positions, values = _merge_coincident(np.column_stack([x, y]) - origin, heights)
    grid = np.stack(np.meshgrid(np.linspace(0, sides[0], columns), np.linspace(0, sides[1], rows)), axis=-1)
    # Shrunk a little, so that rounding leaves the grid's border inside the hull.
    centre = positions.mean(axis=0)
    found = LinearNDInterpolator(positions, values, rescale=True)(centre + (grid - centre) * (1 - 1e-9))
    if len(positions) <= _MOST_SPLINE_STATIONS:
        inside = ~np.isnan(found)
        found[inside] = RBFInterpolator(positions, values, kernel="thin_plate_spline")(grid[inside])
        column, row = np.rint(positions / sides * [columns - 1, rows - 1]).astype(int).T
        is_station = np.zeros_like(inside)
        is_station[row, column] = True
        found = -_level_peaks(-_level_peaks(found, is_station), is_station)
    return grid[..., 0] + origin[0], grid[..., 1] + origin[1], np.clip(found, values.min(), values.max())


def _merge_coincident(positions: Array, heights: Array) -> tuple[Array, Array]:
    """Each line has a station of its own where lines meet; a picture shows their mean."""
    keys = np.rint(positions / positions.max() * 1e4)
    _, first, index = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return positions[first], np.bincount(index.ravel(), heights) / np.bincount(index.ravel())


def _level_peaks(heights: Array, is_station: NDArray[np.bool_]) -> Array:
    """Lower each cell until a way that never descends leads to a station: reconstruction by dilation."""
    ceiling = np.nan_to_num(heights, nan=-np.inf)
    level = np.where(is_station, ceiling, -np.inf)
    while not np.array_equal(raised := np.minimum(grey_dilation(level, size=3), ceiling), level):
        level = raised
    return np.where(np.isfinite(level), level, heights)
