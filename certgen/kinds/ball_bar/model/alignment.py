"""The rotation and shift that lay measured positions over the commanded ones. Lengths are in metres."""

import numpy as np

from certgen.kinds.ball_bar.model.trilateration import Array


def best_rotation(measured: Array, commanded: Array) -> Array:
    """The least-squares rotation R, with R·measured ≈ commanded about the centroids.

    Kabsch's solution, without scale and without reflection: either would hide a fault.
    `measured` is (..., points, 3), and `commanded` is (points, 3) or has the same shape.
    """
    left, _, right = np.linalg.svd(np.swapaxes(centred(commanded), -1, -2) @ centred(measured))
    left[..., 2] *= np.sign(np.linalg.det(left @ right))[..., None]
    rotation: Array = left @ right
    return rotation


def deviations(measured: Array, commanded: Array) -> Array:
    """Measured minus commanded positions after the fit, along the machine's axes."""
    rotation = best_rotation(measured, commanded)
    return centred(measured) @ np.swapaxes(rotation, -1, -2) - centred(commanded)


def distances(vectors: Array) -> Array:
    return np.sqrt(np.einsum("...c,...c->...", vectors, vectors))


def centred(points: Array) -> Array:
    centroid: Array = np.einsum("...pc->...c", points)[..., None, :] / points.shape[-2]
    return points - centroid
