import math
from decimal import Decimal
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from certgen.job.sections import Rule
from certgen.metrology.conformity.printing import printed, rule_sentence
from certgen.metrology.uncertainty.budget import Budget


@pytest.mark.parametrize(
    ("case", "options", "texts"),
    [
        ((3.1837, 7, 0.4), {}, ("3.18", "0.80", "7.00")),
        ((3.1837, 7, 0.498), {}, ("3.2", "1.0", "7.0")),
        ((1198.6, 355, 121), {}, ("1200", "240", "355")),
        ((5.2, 11.5, 6), {}, ("5", "12", "11.5")),
        ((6.9996, 7, 0.4), {}, ("7.00", "0.80", "7.00")),
        ((7.0004, 7, 0.4), {}, ("7.0004", "0.8000", "7.0000")),
        ((6.198, 7, 0.402), {"rule": "guarded"}, ("6.198", "0.804", "7.000")),
        ((3, 7, 0.1), {"cmc": 0.864}, ("3.00", "0.87", "7.00")),
    ],
)
def test_digits(judged, case, options, texts):
    text = printed(*judged(*case, **options), "µm")
    assert (text.value, text.uncertainty, text.tolerance) == texts


def test_a_ratio_is_never_rounded_up_and_a_probability_never_to_certainty(judged):
    assert printed(*judged(1, 7.92, 1), "µm").ratio == "3.9"
    assert printed(*judged(1, 8, 1), "µm").ratio == "4.0"
    probabilities = [printed(*judged(value, 10, 1), "µm").probability for value in (1, 9, 19)]
    assert probabilities == ["> 99.9 %", "84.1 %", "< 0.1 %"]


def test_a_reading_without_uncertainty_keeps_its_own_digits():
    text = printed(30 * 2.54e-8, Budget(()), None, "µin")
    assert (text.value, text.coverage_factor, text.tolerance, text.probability) == ("30", None, None, None)


def test_the_rule_sentence_gives_the_guard_band_and_the_least_ratio(judged):
    sentence = str(rule_sentence(judged(1, 10, 1, rule="guarded", guard_band=0.83, minimum_ratio=3.0)[2]))
    assert sentence.startswith("The rule is guarded acceptance")
    assert "ILAC-G8" in sentence
    assert "less 0.83 U" in sentence
    assert "at least 3 times U" in sentence


def number(text):
    return Decimal(text.strip("<> %").replace("−", "-"))


def decided_by_a_reader(text, rule, guard_band, minimum_ratio):
    """The rule as published, applied to nothing but the printed numbers."""
    value, expanded, tolerance = number(text.value), number(text.uncertainty), number(text.tolerance)
    guard = Decimal(str(guard_band or 0)) * expanded
    if rule == "iso-14253-1":
        percent = number(text.probability)
        decision = "pass" if percent >= 95 else "fail" if percent <= 5 else "undecided"
    elif value <= (number(text.acceptance_limit) if rule == "z540.3" else tolerance - guard):
        decision = "pass"
    elif rule == "non-binary" and value <= tolerance + guard:
        decision = "conditional-pass" if value <= tolerance else "conditional-fail"
    else:
        decision = "fail"
    assert decision.startswith("pass") == (value <= number(text.acceptance_limit))
    least = Decimal(str(minimum_ratio or 1))
    is_too_low = number(text.ratio) < least
    assert is_too_low == (tolerance < least * expanded)
    return "undecided" if is_too_low and decision.endswith("pass") else decision


NEAR = st.builds(lambda size, power: size * 10.0**-power, st.integers(-9, 9).filter(bool), st.integers(1, 8))


@settings(max_examples=600)
@given(
    rule=st.sampled_from(get_args(Rule)),
    tolerance=st.floats(0.5, 3000),
    ratio=st.sampled_from([0.7, 1.0, 2.0, 4.0, 30.0]),
    limit=st.sampled_from(["tolerance", "acceptance_limit", "rejection_limit"]),
    offsets=st.tuples(NEAR, NEAR),
    guard_band=st.sampled_from([1.0, 0.83, 1.5]),
    minimum_ratio=st.sampled_from([None, 4.0]),
    degrees=st.sampled_from([math.inf, 2]),
    unit=st.sampled_from(["µm", "µin"]),
)
def test_printed_digits_never_contradict_the_decision(
    judged, rule, tolerance, ratio, limit, offsets, guard_band, minimum_ratio, degrees, unit
):
    guard_band = guard_band if rule in ("guarded", "non-binary") else None
    options = {"rule": rule, "guard_band": guard_band, "minimum_ratio": minimum_ratio, "degrees": degrees}
    uncertainty = tolerance / ratio / 2 * (1 + offsets[0])
    near = getattr(judged(0, tolerance, uncertainty, **options)[2], limit) * 1e6
    value, budget, verdict = judged(abs(near) * (1 + offsets[1]), tolerance, uncertainty, **options)
    text = printed(value, budget, verdict, unit)
    assert decided_by_a_reader(text, rule, guard_band, minimum_ratio) == verdict.decision
    assert (number(text.value) <= number(text.tolerance)) == (value <= verdict.tolerance * (1 + 1e-11))
    assert len(text.value.partition(".")[2]) == len(text.uncertainty.partition(".")[2])
