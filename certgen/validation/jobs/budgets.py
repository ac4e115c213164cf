"""From a budget's inputs to the printed U and verdict, on a bow of 4.276 µm over 1 m."""

import math
from collections.abc import Iterator
from typing import Any

from certgen.evaluation import Evaluation
from certgen.validation.jobs.running import as_printed, evaluated, length
from certgen.validation.reference_check import ReferenceCheck

_DEPTH = 4.276
_ROOT_3 = math.sqrt(3)
_GUM = "Closed form, by JCGM 100:2008 (GUM), for a bow of 4.276 µm over 1 m in steps of 250 mm"
# The keys of [uncertainty], and the standard uncertainty that they alone give, in µm.
_LINES: dict[str, tuple[dict[str, Any], float]] = {
    "Scale, 2 %": ({"scale": "2 %"}, 0.02 * _DEPTH),
    "Step length, 5 mm": ({"step": "5 mm"}, 5 / 250 * _DEPTH),
    "Drift of ±4 µrad: Lδ/8": ({"drift": "4 µrad"}, 4 / 8 / _ROOT_3),
    "Gradient of ±0.18 °F through 100 mm: αΔTL²/8h": (
        {"thermal_gradient": "0.18 °F", "expansion": "8 µm/m/K"},
        8 * 0.1 / 0.8 / _ROOT_3,
    ),
    **{
        f"A {shape} line of ±1 µm": (
            {"contribution": [{"source": "Line", "value": "1 µm", "distribution": shape}]},
            1 / math.sqrt(variance),
        )
        for shape, variance in (("rectangular", 3), ("triangular", 6), ("u-shaped", 2))
    },
}


def bow(noise: str = "0.0001 µrad", **tables: Any) -> Evaluation:
    keys = {"readings": "readings.csv", "unit": "µrad", "step": "250 mm", "resolution": "0.0001 µrad"}
    readings = {"AB": [each * _DEPTH for each in (3, 1, -1, -3)]}
    item = {"length": "1000 mm", "thickness": "100 mm"}
    return evaluated("straightedge", readings, keys | {"repeatability": noise}, item=item, **tables)


def one_line(value: str, **keys: Any) -> dict[str, Any]:
    return {"contribution": [{"source": "Reference", "value": value, **keys}]}


def checks() -> Iterator[ReferenceCheck]:
    def standard(evaluation: Evaluation) -> float:
        return float(evaluation.to_dict()["results"][0]["standard_uncertainty_um"])

    for name, (keys, expected) in _LINES.items():
        yield length(f"{name}: u", _GUM, expected, standard(bow(uncertainty=keys)))
    # The middle station stands (r₁ + r₂ − r₃ − r₄)/2 above the ends, so it is as uncertain as one rise.
    noisy = bow("0.2 µrad", evaluation={"trials": 4000})
    yield length("Readings uncertain by 0.2 µrad: u, by Monte Carlo", _GUM, 0.05, standard(noisy), 0.003)
    found = bow(uncertainty=one_line("0.1234 µm"))
    yield from as_printed(
        "u = 0.1234 µm", _GUM, found, value="4.28", uncertainty="0.25", coverage_factor="2.00"
    )
    found = bow(uncertainty=one_line("0.5 µm", degrees_of_freedom=4))
    source = "JCGM 100:2008 (GUM), table G.2, for 95.45 %"
    yield from as_printed(
        "u = 0.5 µm, ν = 4", source, found, value="4.3", uncertainty="1.4", coverage_factor="2.87"
    )
    found = bow(uncertainty=one_line("0.1 µm"), lab={"cmc": {"constant": "0.3 µm", "per_length": "0.4 µm/m"}})
    yield from as_printed(
        "A CMC of 0.3 µm + 0.4 µm/m", "ILAC P14: U is never below the CMC", found, uncertainty="0.70"
    )
    for tolerance, rule, limit, statement in (
        (4.3, "simple", "4.30", "The item conforms"),
        (4.2, "simple", "4.20", "The item does not conform"),
        (4.7, "guarded", "4.20", "The item does not conform"),
        (4.7, "non-binary", "4.20", "The item passes only conditionally"),
        (4.6, "iso-14253-1", "4.19", "The item is undecided"),
    ):
        found = bow(
            uncertainty=one_line("0.25 µm"), conformity={"tolerance": f"{tolerance} µm", "rule": rule}
        )
        name, source = (
            f"4.276 ± 0.50 µm against {tolerance} µm, {rule}",
            "ILAC-G8:09/2019 and ISO 14253-1:2017",
        )
        yield from as_printed(name, source, found, acceptance_limit=limit, statement=statement)
