"""The thirteen point-plane models of a geometric deviation, and their exact sensitivities.

After Jakubiec and Płowucha, Advances in Manufacturing Science and Technology 37(3), 2013. Each
deviation is the distance l = PS · n/|n| of a point S from a plane through P with the normal n.
A vector is named by its points, so "AB" is B − A. Lengths are in metres.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from certgen.kinds.cmm_deviation import sentences
from certgen.wording.phrases import Listed, Message, Phrase

Array = NDArray[np.float64]
Vectors = Mapping[str, Array]
# A vector's name, or the cross product of two such expressions.
Product = str | tuple["Product", "Product"]


@dataclass(frozen=True)
class Model:
    title: Message
    normal: Product
    plane_points: str  # those that may serve as P
    roles: Message  # where each point is probed
    is_position: bool = False
    is_form: bool = False  # has no datum, so its zone may lie any way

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

    @property
    def feature_points(self) -> str:
        """Those on the toleranced feature, S last. The others are on the datum."""
        if self.is_form:
            return "ABCS"
        return "S" if self.is_position else "CS" if self.plane_points == "ABC" else f"{self.plane_points}S"

    def vectors(self, points: Vectors, plane_point: str) -> dict[str, Array]:
        """The model's inputs: PS, then the vectors in the normal."""
        names = (f"{plane_point}S", *self.normal_vectors)
        return {name: points[name[1]] - points[name[0]] for name in names}


POINT_NAMES = ("A", "B", "C", "K", "L", "S")

_ABC = ("AB", "AC")


def _on(phrase: Phrase, points: str) -> Message:
    return phrase(points=Listed(points))


_TWO_AXES = _on(sentences.DATUM_AXIS_AND_AXIS, "KS")
_AXIS_AND_FACE = _on(sentences.DATUM_AXIS_AND_FACE, "KS")

MODELS = {
    "flatness": Model(sentences.FLATNESS(), _ABC, "ABC", _on(sentences.ON_THE_FACE, "ABCS"), is_form=True),
    "parallelism-axes-normal-plane": Model(
        sentences.AXES_IN_THE_NORMAL_PLANE(), _ABC, "ABC", _on(sentences.DATUM_AXIS_AND_AXIS, "CS")
    ),
    "position-point": Model(
        sentences.POSITION_OF_A_POINT(), _ABC, "ABC", sentences.DATUM_PLANE_AND_POINT(), is_position=True
    ),
    "position-axis": Model(
        sentences.POSITION_OF_AN_AXIS(),
        _ABC,
        "ABC",
        _on(sentences.DATUM_PLANE_AND_AXIS, "S"),
        is_position=True,
    ),
    "position-plane": Model(
        sentences.POSITION_OF_A_PLANE(),
        _ABC,
        "ABC",
        _on(sentences.DATUM_PLANE_AND_FACE, "S"),
        is_position=True,
    ),
    "perpendicularity-axes": Model(sentences.SQUARE_AXES(), "AB", "K", _TWO_AXES),
    "perpendicularity-plane-axis": Model(sentences.PLANE_SQUARE_TO_AN_AXIS(), "AB", "K", _AXIS_AND_FACE),
    "total-axial-runout": Model(sentences.RUN_OUT(), "AB", "K", _AXIS_AND_FACE),
    "parallelism-axes-common-plane": Model(
        sentences.AXES_IN_THE_COMMON_PLANE(), (("AB", "AK"), "AB"), "K", _TWO_AXES
    ),
    "parallelism-axis-plane": Model(
        sentences.AXIS_PARALLEL_TO_A_PLANE(), _ABC, "K", _on(sentences.DATUM_PLANE_AND_AXIS, "KS")
    ),
    "parallelism-planes": Model(
        sentences.PARALLEL_PLANES(), _ABC, "K", _on(sentences.DATUM_PLANE_AND_FACE, "KS")
    ),
    "parallelism-plane-axis": Model(
        sentences.PLANE_PARALLEL_TO_AN_AXIS(), ("KL", "AB"), "KL", _on(sentences.DATUM_AXIS_AND_FACE, "KLS")
    ),
    "perpendicularity-planes": Model(
        sentences.SQUARE_PLANES(), (_ABC, "KL"), "KL", _on(sentences.DATUM_PLANE_AND_FACE, "KLS")
    ),
}
# A flatness whose zone touches two crossed edges of the points' tetrahedron, and no face of it.
CROSSED_EDGES = replace(MODELS["flatness"], normal=("AB", "CS"), plane_points="AB")
# Where K and S stand for a whole face.
TWO_POINT_FACES = ("perpendicularity-plane-axis", "total-axial-runout", "parallelism-planes")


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
