"""Which methods a survey allows, and each one's map from rises to heights."""

from certgen.errors import InputError
from certgen.kinds.surface_plate.model import grid, union_jack
from certgen.kinds.surface_plate.model.height_map import HeightMap
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.uncertainty.monte_carlo import Array


def allowed_methods(pattern: Pattern, common_reference: bool) -> list[str]:
    """From the worst to the best."""
    if pattern.name == "points":
        return ["direct"]
    if pattern.name == "union-jack":
        methods = ["moody", "least-squares"]
    else:
        methods = ["least-squares"] if grid.sees_twist(pattern) else []
    if common_reference:
        methods.append("common-reference")
    if not methods:
        raise InputError(
            "this grid leaves the plate's twist undetermined: a twisted plate is straight along every X and "
            "Y line, and each line has its own zero",
            key="measurement.readings",
            remedy="Measure the diagonals AH and CG too or, if the level kept one zero on parallel lines, "
            "set common_reference = true",
        )
    return methods


def height_map(
    pattern: Pattern, method: str, sigmas: Array, weighted: bool = False, shift_centre_lines: bool = False
) -> HeightMap:
    """`sigmas` are the rises' uncertainties; only their proportions matter, and only if `weighted`."""
    if pattern.name == "points":
        return HeightMap(pattern)
    if pattern.name == "grid":
        return grid.height_map(pattern, method, sigmas, weighted)
    return union_jack.height_map(pattern, method, sigmas, weighted, shift_centre_lines)


def closure_misfit(
    pattern: Pattern, rises: Array, sigmas: Array, common_reference: bool = False, shared: Array | None = None
) -> tuple[float, int]:
    """How badly the lines meet, as χ² for rises of uncertainty `sigmas`, and its degrees of freedom."""
    if pattern.name == "points":
        return 0.0, 0
    is_shared = common_reference or (pattern.name == "grid" and not grid.sees_twist(pattern))
    equations = grid.equations if pattern.name == "grid" else union_jack.equations
    return equations(pattern, "common-reference" if is_shared else "least-squares").misfit(
        rises, sigmas, shared
    )
