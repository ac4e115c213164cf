"""Heights between the stations, for pictures only: no result depends on them."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import LinearNDInterpolator, NearestNDInterpolator, RBFInterpolator
from scipy.spatial import ConvexHull

from certgen.kinds.surface_plate.model.outline import Shape
from certgen.metrology.uncertainty.monte_carlo import Array, one_blas_thread

_MOST_SPLINE_STATIONS = 600
# Stations nearer together than about this share of the usual spacing are averaged, not followed.
_NEAR = 0.05


def surface(
    x: Array, y: Array, heights: Array, columns: int, rows: int, obstacles: Iterable[Shape] = ()
) -> tuple[Array, Array, Array]:
    """Return x, y and height on a grid of `rows` by `columns` over the stations' bounding box.

    Outside the stations' convex hull, and on the `obstacles`, the height is NaN.
    """
    grid_x, grid_y = np.meshgrid(np.linspace(x.min(), x.max(), columns), np.linspace(y.min(), y.max(), rows))
    corners, is_outside = hull(x, y), np.zeros(grid_x.shape, dtype=bool)
    slack = 1e-9 * np.ptp(x) * np.ptp(y)
    for start, (across, up) in zip(corners, np.roll(corners, -1, axis=0) - corners, strict=True):
        is_outside |= across * (grid_y - start[1]) - up * (grid_x - start[0]) < -slack
    for obstacle in obstacles:
        is_outside |= obstacle.beyond(grid_x + 1j * grid_y) < 0
    return grid_x, grid_y, np.where(is_outside, np.nan, heights_on_grid(x, y, heights, grid_x, grid_y))


def heights_on_grid(x: Array, y: Array, heights: Array, grid_x: Array, grid_y: Array) -> Array:
    """The height at every point of an even grid.

    A thin-plate spline bends least, as a plate does, but can overshoot. So each of its peaks and pits
    that holds no station is levelled, and all stays within the measured range. Dense stations need no
    spline, and are joined by triangles.
    """
    origin, sides = np.array([grid_x[0, 0], grid_y[0, 0]]), np.array([np.ptp(grid_x), np.ptp(grid_y)])
    places, values = _merge_coincident((np.column_stack([x, y]) - origin) / sides.max(), heights)
    grid = (np.stack([grid_x, grid_y], axis=-1) - origin) / sides.max()
    # On matrices this small, BLAS threads only wait for each other, and for seconds on a busy machine.
    with one_blas_thread():
        if len(places) > _MOST_SPLINE_STATIONS:
            return _by_triangles(places, values, grid)
        found = _by_spline(places, values, grid.reshape(-1, 2)).reshape(grid_x.shape)
    last = np.array(grid_x.shape[::-1]) - 1
    column, row = np.rint(places / grid[-1, -1] * last).clip(0, last).astype(int).T
    is_station = np.zeros(found.shape, dtype=bool)
    is_station[row, column] = True
    return np.clip(-_level_peaks(-_level_peaks(found, is_station), is_station), values.min(), values.max())


def hull(x: Array, y: Array) -> Array:
    """The corners of the convex hull, anticlockwise."""
    points = np.column_stack([x, y])
    return np.asarray(points[ConvexHull(points).vertices])


def _merge_coincident(places: Array, heights: Array) -> tuple[Array, Array]:
    """Each line has a station of its own where lines meet; a picture shows their mean."""
    _, first, index = np.unique(np.rint(places * 1e4), axis=0, return_index=True, return_inverse=True)
    return places[first], np.bincount(index.ravel(), heights) / np.bincount(index.ravel())


def _by_spline(places: Array, values: Array, wanted: Array) -> Array:
    smoothing = _NEAR**2 * np.ptp(places, axis=0).prod() / len(places)
    return np.asarray(
        RBFInterpolator(places, values, kernel="thin_plate_spline", smoothing=smoothing)(wanted)
    )


def _by_triangles(places: Array, values: Array, grid: Array) -> Array:
    # Shrunk a little, so that rounding leaves the grid's border inside the hull.
    centre = places.mean(axis=0)
    found = LinearNDInterpolator(places, values, rescale=True)(centre + (grid - centre) * (1 - 1e-9))
    outside = np.isnan(found)
    found[outside] = NearestNDInterpolator(places, values)(grid[outside])
    return np.asarray(found)


def _level_peaks(heights: Array, is_station: NDArray[np.bool_]) -> Array:
    """Lower each cell until a way that never descends leads to a station: reconstruction by dilation."""
    padded = np.pad(np.where(is_station, heights, -np.inf), 1, constant_values=-np.inf)
    level = padded[1:-1, 1:-1]
    while True:
        down = np.maximum(np.maximum(padded[:-2], padded[2:]), padded[1:-1])
        raised = np.minimum(np.maximum(np.maximum(down[:, :-2], down[:, 2:]), down[:, 1:-1]), heights)
        if np.array_equal(raised, level):
            return raised
        level[:] = raised
