"""The thirteen point-plane models of a geometric deviation, and their exact sensitivities.

After Jakubiec and Płowucha, Advances in Manufacturing Science and Technology 37(3), 2013. Each
deviation is the distance l = PS · n/|n| of a point S from a plane through P with the normal n.
A vector is named by its points, so "AB" is B − A. Lengths are in metres.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Vectors = Mapping[str, Array]
# A vector's name, or the cross product of two such expressions.
Product = str | tuple["Product", "Product"]


@dataclass(frozen=True)
class Model:
    title: str
    normal: Product
    plane_points: str  # those that may serve as P
    roles: str  # where each point is probed
    is_position: bool = False

    @property
    def factor(self) -> float:
        """A position's zone lies on both sides of the nominal, so its deviation is twice the offset."""
        return 2.0 if self.is_position else 1.0

    @property
    def normal_vectors(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(_names(self.normal)))

    @property
    def points(self) -> tuple[str, ...]:
        return tuple(sorted({*"".join(self.normal_vectors), *self.plane_points, "S"}))

    def vectors(self, points: Vectors, plane_point: str) -> dict[str, Array]:
        """The model's inputs: PS, then the vectors in the normal."""
        names = (f"{plane_point}S", *self.normal_vectors)
        return {name: points[name[1]] - points[name[0]] for name in names}


POINT_NAMES = ("A", "B", "C", "K", "L", "S")

_ABC = ("AB", "AC")
_DATUM_PLANE = "A, B and C on the datum plane"
_DATUM_AXIS = "A and B on the datum axis"

MODELS = {
    "flatness": Model("Flatness", _ABC, "ABC", "A, B, C and S on the face"),
    "parallelism-axes-normal-plane": Model(
        "Parallelism of axes, normal to their common plane",
        _ABC,
        "ABC",
        f"{_DATUM_AXIS}; C and S on the toleranced axis",
    ),
    "position-point": Model(
        "Position of a point", _ABC, "ABC", f"{_DATUM_PLANE}; S the point", is_position=True
    ),
    "position-axis": Model(
        "Position of an axis", _ABC, "ABC", f"{_DATUM_PLANE}; S on the axis", is_position=True
    ),
    "position-plane": Model(
        "Position of a plane", _ABC, "ABC", f"{_DATUM_PLANE}; S on the face", is_position=True
    ),
    "perpendicularity-axes": Model(
        "Perpendicularity of axes", "AB", "K", f"{_DATUM_AXIS}; K and S on the toleranced axis"
    ),
    "perpendicularity-plane-axis": Model(
        "Perpendicularity of a plane to an axis", "AB", "K", f"{_DATUM_AXIS}; K and S on the face"
    ),
    "total-axial-runout": Model("Total axial run-out", "AB", "K", f"{_DATUM_AXIS}; K and S on the face"),
    "parallelism-axes-common-plane": Model(
        "Parallelism of axes, in their common plane",
        (("AB", "AK"), "AB"),
        "K",
        f"{_DATUM_AXIS}; K and S on the toleranced axis",
    ),
    "parallelism-axis-plane": Model(
        "Parallelism of an axis to a plane", _ABC, "K", f"{_DATUM_PLANE}; K and S on the axis"
    ),
    "parallelism-planes": Model("Parallelism of planes", _ABC, "K", f"{_DATUM_PLANE}; K and S on the face"),
    "parallelism-plane-axis": Model(
        "Parallelism of a plane to an axis",
        ("KL", "AB"),
        "KL",
        f"{_DATUM_AXIS}; K, L and S on the face",
    ),
    "perpendicularity-planes": Model(
        "Perpendicularity of planes", (_ABC, "KL"), "KL", f"{_DATUM_PLANE}; K, L and S on the face"
    ),
}


def formula(product: Product) -> str:
    """The product as it is printed: (AB × AC) × KL."""
    if isinstance(product, str):
        return product
    return " × ".join(part if isinstance(part, str) else f"({formula(part)})" for part in product)


def multiply(product: Product, vectors: Vectors) -> Array:
    """The product's value. Vectors have the shape (3,) or (trials, 3)."""
    if isinstance(product, str):
        return vectors[product]
    return np.cross(multiply(product[0], vectors), multiply(product[1], vectors))


def signed_distance(model: Model, plane_point: str, vectors: Vectors) -> Array:
    """l = PS · n/|n|, which unlike its magnitude is smooth at zero."""
    normal = multiply(model.normal, vectors)
    projection = np.sum(vectors[f"{plane_point}S"] * normal, axis=-1)
    return np.asarray(projection / np.linalg.norm(normal, axis=-1))


def sensitivities(model: Model, plane_point: str, vectors: Vectors) -> dict[str, Array]:
    """∂l by each vector's components: n̂ for PS, and (PS − l n̂)/|n| carried back through n."""
    normal = multiply(model.normal, vectors)
    size = np.linalg.norm(normal)
    direction = normal / size
    offset = vectors[f"{plane_point}S"]
    by_normal = (offset - (offset @ direction) * direction) / size
    return {f"{plane_point}S": direction, **gradient(model.normal, vectors, by_normal)}


def gradient(product: Product, vectors: Vectors, weight: Array) -> dict[str, Array]:
    """The derivatives of w · product by each vector: for a × b, b × w by a and w × a by b."""
    if isinstance(product, str):
        return {product: weight}
    left, right = product
    total: dict[str, Array] = defaultdict(lambda: np.zeros_like(weight))
    for part, part_weight in (
        (left, np.cross(multiply(right, vectors), weight)),
        (right, np.cross(weight, multiply(left, vectors))),
    ):
        for name, derivative in gradient(part, vectors, part_weight).items():
            total[name] += derivative
    return dict(total)


def _names(product: Product) -> list[str]:
    return [product] if isinstance(product, str) else [*_names(product[0]), *_names(product[1])]
