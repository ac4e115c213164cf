"""Coordinates from six lengths, and their sensitivities. Lengths are in metres.

Socket 1 is the origin, socket 2 lies on +x, socket 3 in the xy plane at +y, and the tool at +z.
`base` ends in (L12, L13, L23) and `legs` in (L1, L2, L3); their other axes broadcast.
Source: Canning, Ziegert and Schmitz, Int. J. Mach. Tools Manuf. 47 (2007) 658, equation 1.
"""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def third_socket(base: Array) -> tuple[Array, Array]:
    """x and y² of socket 3. The lengths form a triangle only where y² is positive."""
    l12, l13, l23 = np.moveaxis(base, -1, 0)
    x = (l13**2 - l23**2 + l12**2) / (2 * l12)
    return x, l13**2 - x**2


def sockets(base: Array) -> Array:
    """The three sockets of one base, one a row."""
    x, y_squared = third_socket(base)
    return np.array([[0, 0, 0], [base[0], 0, 0], [x, np.sqrt(y_squared), 0]], dtype=float)


def intersect(legs: Array, base: Array) -> tuple[Array, Array, Array]:
    """x, y and z² of the tool. The lengths form a tetrahedron only where z² is positive."""
    first, second, third = np.moveaxis(legs**2, -1, 0)
    l12, l13 = base[..., 0], base[..., 1]
    socket_x, socket_y_squared = third_socket(base)
    x = (first - second + l12**2) / (2 * l12)
    y = (first - third + l13**2 - 2 * socket_x * x) / (2 * np.sqrt(socket_y_squared))
    return x, y, first - x**2 - y**2


def locate(legs: Array, base: Array) -> Array:
    """The tool's (x, y, z). Legs too short to meet put it in the base plane."""
    x, y, z_squared = intersect(legs, base)
    return np.stack([x, y, np.sqrt(np.maximum(z_squared, 0))], axis=-1)


def legs_to(positions: Array, base: Array) -> Array:
    """The lengths from the three sockets of one base to each position."""
    legs: Array = np.linalg.norm(positions[..., None, :] - sockets(base), axis=-1)
    return legs


def sensitivities(positions: Array, base: Array) -> Array:
    """∂(x, y, z)/∂(L1, L2, L3, L12, L13, L23) at each position: (points, 3, 6), exact.

    With eᵢ the unit vector from socket sᵢ to the tool p, Lᵢ = |p − sᵢ| gives eᵢ·dp = dLᵢ + eᵢ·dsᵢ.
    """
    corners = sockets(base)
    directions = positions[:, None, :] - corners
    directions /= np.linalg.norm(directions, axis=-1, keepdims=True)
    l12, l13, l23 = base
    x, y, _ = corners[2]
    socket_motion = np.zeros((3, 3, 3))  # socket, coordinate, base length
    socket_motion[1, 0, 0] = 1
    socket_motion[2, 0] = np.array([l12 - x, l13, -l23]) / l12
    socket_motion[2, 1] = (np.array([0, l13, 0]) - x * socket_motion[2, 0]) / y
    inverse = np.linalg.inv(directions)
    through_sockets = np.einsum("psc,scb->psb", directions, socket_motion)
    return np.concatenate([inverse, inverse @ through_sockets], axis=-1)


def propagate(jacobian: Array, covariance: Array) -> Array:
    """Standard uncertainties √diag(J C Jᵀ) of (x, y, z), by JCGM 100, equation 13."""
    variance = np.sum((jacobian @ covariance) * jacobian, axis=-1)
    return np.sqrt(np.maximum(variance, 0))
