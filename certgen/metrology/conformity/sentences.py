"""What is said of tolerances, decisions and decision rules."""

from certgen.wording.phrases import Phrase

SPECIFIED_TOLERANCE = Phrase("The customer’s specification “{specification}”")
UNSOURCED_TOLERANCE = Phrase("Given by the customer, with no drawing or specification named")

DECISIONS = {
    "pass": Phrase("Pass", context="decision"),
    "conditional-pass": Phrase("Conditional pass", context="decision"),
    "undecided": Phrase("Undecided", context="decision"),
    "conditional-fail": Phrase("Conditional fail", context="decision"),
    "fail": Phrase("Fail", context="decision"),
}

# {guard} is the guard band, such as "0.83 U".
RULES = {
    "simple": Phrase("The rule is simple acceptance: a value passes up to the tolerance."),
    "guarded": Phrase("The rule is guarded acceptance: a value passes up to the tolerance less {guard}."),
    "non-binary": Phrase(
        "The rule is non-binary: a value passes up to the tolerance less {guard}, and within {guard} of "
        "the tolerance it passes or fails conditionally."
    ),
    "iso-14253-1": Phrase(
        "The rule is that of ISO 14253-1: a value passes if its probability of conformance is 95 % or more, "
        "and fails at 5 % or less."
    ),
    "z540.3": Phrase(
        "The rule is the managed guard band of Z540.3: a value passes up to the tolerance less a share of U "
        "that keeps the risk of false acceptance within 2 %."
    ),
}
LEAST_RATIO = Phrase("A pass also needs a tolerance of at least {ratio} times U.")
USUAL_LEAST_RATIO = Phrase("Nothing passes if U is larger than the tolerance.")
RULE_SOURCE = Phrase("The rule follows {source}.")
HANDBOOK_SOURCE = Phrase("The rule follows method 6 of the Z540.3 handbook.")
