"""The first run of both edges in Zhu et al., Meas. Sci. Technol. 31 (2020) 035008, for `certgen validate`."""

from collections.abc import Iterator

from certgen import kinds
from certgen.validation.reference_check import ReferenceCheck

_PAPER = "Zhu et al., Meas. Sci. Technol. 31 (2020) 035008"
_RECOMPUTED = "Computed independently from the points of Zhu et al. (2020)"

_JOB = """
kind = "straightness"
[measurement]
readings = "profile.csv"
unit = "mm"
point_uncertainty = {x = "1.165 µm", y = "1.677 µm"}
[evaluation]
line = "LSLI"
"""

_POINTS = {
    "x": """
-441.1131,-528.597 -411.103,-528.612 -381.2888,-528.624 -351.2804,-528.634 -321.271,-528.6405
-291.2611,-528.641 -261.2507,-528.637 -231.2386,-528.628 -201.2261,-528.6175 -171.2169,-528.607
-141.2075,-528.5925 -111.1972,-528.5685 -81.1888,-528.5435 -51.1804,-528.5085
""",
    "y": """
-528.5525,-420.239 -528.573,-390.238 -528.5905,-360.239 -528.6005,-330.24 -528.6075,-300.239
-528.616,-270.239 -528.6225,-240.238 -528.6235,-210.237 -528.619,-180.236 -528.6095,-150.236
-528.5985,-120.236 -528.5845,-90.2351 -528.5705,-60.2349 -528.5565,-30.2348
""",
}

_TITLES = {
    "LSLI": "least-squares straightness",
    "MZLI": "minimum-zone straightness",
    "formula": "u by the two-point formula",
    "gum": "u by GUM",
    "monte_carlo": "u by Monte Carlo",
    "error_ellipse": "u by error-ellipse Monte Carlo",
}

# Expected value and tolerance in µm. A tolerance is the last printed digit or,
# for a simulation, three standard errors (the paper drew 2,000 trials).
_CASES = (
    ("x", "LSLI", _PAPER, 83.2, 0.05),
    ("x", "MZLI", _RECOMPUTED, 80.82, 0.005),
    ("x", "formula", _PAPER, 2.4962, 0.0001),
    ("x", "gum", _RECOMPUTED, 2.240, 0.0005),
    ("x", "monte_carlo", _RECOMPUTED, 2.06, 0.04),
    ("x", "error_ellipse", _PAPER, 2.0974, 0.11),
    ("y", "LSLI", _PAPER, 71.36, 0.005),
    ("y", "MZLI", _RECOMPUTED, 68.85, 0.005),
    ("y", "formula", _PAPER, 1.7340, 0.0001),
    ("y", "gum", _RECOMPUTED, 1.556, 0.0005),
    ("y", "monte_carlo", _RECOMPUTED, 1.45, 0.03),
    ("y", "error_ellipse", _PAPER, 1.3716, 0.07),
)


def checks() -> Iterator[ReferenceCheck]:
    obtained = {}
    for axis, points in _POINTS.items():
        files = {"job.toml": _JOB.encode(), "profile.csv": "\n".join(["x,y", *points.split()]).encode()}
        details = kinds.evaluate(kinds.load_bundle(files)).details.to_dict()
        obtained[axis] = details["runs"][0] | details["uncertainty_um"]
    for axis, key, source, expected, tolerance in _CASES:
        name = f"Edge along {axis}: {_TITLES[key]}"
        yield ReferenceCheck(name, source, expected, obtained[axis][key], tolerance, "µm")
