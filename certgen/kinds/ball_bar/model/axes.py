"""Each axis's scale and the squareness between axes: the linear part of a machine's deviations.

A least-squares fit of d = M·c to the deviations d at the commanded positions c gives the scales on M's
diagonal. The angle between two axes exceeds 90° by −(Mᵢⱼ + Mⱼᵢ) radians, whatever way the machine is turned.

Lengths are in metres, so a scale is a ratio.
"""

from itertools import combinations

import numpy as np

from certgen.kinds.ball_bar.model.alignment import centred
from certgen.kinds.ball_bar.model.trilateration import Array

AXES = ("x", "y", "z")
_LEAST_TRAVEL = 1e-6  # m
_LEAST_WIDTH = 1e-3  # of the points' length


def linear_weights(commanded: Array) -> dict[str, Array]:
    """Weights on the deviations, (points, 3), that give the scale "x" or the squareness "xy".

    Only axes that moved are named, and none if they moved together, as in a slanted plane.
    """
    moved = np.flatnonzero(np.ptp(commanded, axis=0) > _LEAST_TRAVEL)
    places = centred(commanded)[:, moved]
    spread = np.linalg.svd(places / np.ptp(places, axis=0), compute_uv=False)
    if spread[-1] <= _LEAST_WIDTH * spread[0]:
        return {}
    slopes, along = dict(zip(moved, np.linalg.pinv(places), strict=True)), np.eye(3)
    scales = {AXES[axis]: np.outer(slopes[axis], along[axis]) for axis in moved}
    return scales | {
        AXES[one] + AXES[other]: -np.outer(slopes[one], along[other]) - np.outer(slopes[other], along[one])
        for one, other in combinations(moved, 2)
    }
