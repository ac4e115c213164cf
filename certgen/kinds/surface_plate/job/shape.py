"""A plate's outline from its job, and places on it as a job gives them. Places are x + iy in metres."""

import re

from pydantic import ValidationError

from certgen.errors import InputError
from certgen.job.quantities.parsing import parse_quantity
from certgen.job.quantities.places import as_complex
from certgen.kinds.surface_plate.job.settings import Item, ObstacleKeys
from certgen.kinds.surface_plate.model.line import Line
from certgen.kinds.surface_plate.model.outline import Obstacle, Outline, Shape
from certgen.kinds.surface_plate.model.proposals import to_a_mark
from certgen.wording.rounding import format_distance


def edges_of(item: Item) -> list[Shape]:
    """From its front left corner: with its long side across, then the other way. None without its size."""
    if item.diameter:
        size = item.diameter.si * (1 + 1j)
        return [Shape(size / 2, size, is_round=True)]
    if not (item.length and item.width):
        return []
    short, long = sorted((item.length.si, item.width.si))
    return [Shape(size / 2, size) for size in (complex(long, short), complex(short, long))]


def outline_of(item: Item, edge: Shape) -> Outline:
    """The `edge`, wherever it has been moved, with the item's obstacles."""
    obstacles = tuple(obstacle_of(each).moved(edge.corner) for each in item.obstacle)
    for number, obstacle in enumerate(obstacles, 1):
        if min(edge.beyond(obstacle.raster(15)).min(), obstacle.beyond(edge.raster(15)).min()) >= 0:
            raise InputError(
                f"obstacle {number} lies off the {item.across} plate",
                key=f"item.obstacle[{number}]",
                remedy=f"Check its units. {counted_from(item)}",
            )
    return Outline(edge, obstacles)


def obstacle_of(keys: ObstacleKeys) -> Obstacle:
    if keys.centre and keys.diameter:
        return Obstacle(as_complex(keys.centre), keys.diameter.si * (1 + 1j), True, keys.step_over)
    first, second = (as_complex(corner) for corner in keys.corners or ())
    size = complex(abs((second - first).real), abs((second - first).imag))
    return Obstacle((first + second) / 2, size, False, keys.step_over)


def typed_obstacle(text: str) -> ObstacleKeys:
    """From "x, y, diameter" or the x and y of two corners; ValueError otherwise."""
    # A comma between two digits is a decimal mark.
    parts = [part.strip() for part in re.split(r";|,(?!\d)|(?<!\d),", text)]
    if len(parts) not in (3, 4):
        raise ValueError(
            f'{text[:80]!r} is no obstacle. Give a round one as x, y and diameter, as in "450 mm, 300 mm, '
            '120 mm", or the x and y of two opposite corners, as in "0 mm, 290 mm, 900 mm, 310 mm"'
        )
    kinds = ["signed length"] * 4 if len(parts) == 4 else ["signed length", "signed length", "length"]
    x, y, *rest = map(parse_quantity, parts, kinds)
    try:
        keys = {"corners": [[x, y], rest]} if len(rest) == 2 else {"centre": [x, y], "diameter": rest[0]}
        return ObstacleKeys.model_validate(keys)
    except ValidationError as error:
        raise error.errors()[0]["ctx"]["error"] from None


def counted_from(item: Item) -> str:
    square = " of the square around the plate" if item.diameter else ""
    return f"Places count to the right and to the back, from the front left corner{square}"


def spelt_distance(metres: float, unit: str) -> str:
    return f"{format_distance(metres, unit)} {unit}".replace("−", "-")


def spelt_place(place: complex, unit: str) -> list[str]:
    return [spelt_distance(place.real, unit), spelt_distance(place.imag, unit)]


def line_entry(name: str, line: Line, corner: complex, unit: str) -> dict[str, object]:
    """As a `[[measurement.line]]`, counted from the plate's `corner`."""
    first, last = (spelt_place(to_a_mark(end - corner, unit), unit) for end in (line.first, line.last))
    return {"name": name, "from": first, "towards": last, "steps": line.steps}
