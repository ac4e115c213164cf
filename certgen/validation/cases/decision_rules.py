"""The decision rules' published figures, and the coverage factors that they rest on."""

import math
from collections.abc import Iterator

from certgen.job.sections import DecisionRule, Rule
from certgen.metrology.conformity.rules import Verdict, conformance_probability, decide
from certgen.metrology.uncertainty.budget import Budget, Contribution
from certgen.validation.reference_check import ReferenceCheck

_TOLERANCE = 12.0


def _budget(uncertainty: float, degrees_of_freedom: float = math.inf) -> Budget:
    return Budget((Contribution("Reference", uncertainty, degrees_of_freedom=degrees_of_freedom),))


def _verdict(rule: Rule, expanded: float) -> Verdict:
    return decide(0.0, _TOLERANCE, _budget(expanded / 2), DecisionRule(rule=rule))


def checks() -> Iterator[ReferenceCheck]:
    source = "ILAC-G8:09/2019, 4.2: limits for a tolerance of 12 and a guard band of U = 2"
    for name, expected, obtained in (
        ("Simple acceptance passes up to", 12, _verdict("simple", 2).acceptance_limit),
        ("Guarded acceptance passes up to", 10, _verdict("guarded", 2).acceptance_limit),
        ("The non-binary rule passes up to", 10, _verdict("non-binary", 2).acceptance_limit),
        ("The non-binary rule fails above", 14, _verdict("non-binary", 2).rejection_limit),
    ):
        yield ReferenceCheck(name, source, expected, obtained, 1e-9)

    source, verdict = "ISO 14253-1:2017: a conformance probability of 95 %", _verdict("iso-14253-1", 2)
    yield ReferenceCheck(
        "Guard band to pass, over u", source, 1.645, _TOLERANCE - verdict.acceptance_limit, 5e-4
    )
    yield ReferenceCheck(
        "Guard band to fail, over u", source, 1.645, verdict.rejection_limit - _TOLERANCE, 5e-4
    )

    for ratio, multiple in ((2, 0.28165), (3, 0.15532), (4, 0.05312)):
        expanded = _TOLERANCE / ratio
        obtained = (_TOLERANCE - _verdict("z540.3", expanded).acceptance_limit) / expanded
        source = "Z540.3 handbook, method 6: M = 1.04 − exp(0.38 ln(T/U) − 0.54), evaluated independently"
        yield ReferenceCheck(f"Guard band over U, at T/U = {ratio}", source, multiple, obtained, 5e-6)

    yield ReferenceCheck(
        "Conformance probability, y = −5.47, u = 0.05, T = −5.40",
        "JCGM 106:2012: the example of a single upper limit, Φ(1.4)",
        0.919243,
        conformance_probability(-5.47, -5.40, 0.05, math.inf),
        5e-7,
    )
    for degrees, factor in ((2, 4.53), (6, 2.52), (10, 2.28), (math.inf, 2.00)):
        name = f"Coverage factor, {'infinite' if math.isinf(degrees) else degrees} degrees of freedom"
        source = "JCGM 100:2008 (GUM), Table G.2: Student's t for 95.45 %"
        yield ReferenceCheck(name, source, factor, _budget(1.0, degrees).coverage_factor, 5e-3)
