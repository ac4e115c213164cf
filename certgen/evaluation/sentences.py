"""What is said of a job of any kind: the sentences that state a verdict, then the common warnings."""

from certgen.wording.notices import Concern
from certgen.wording.phrases import Advice, Phrase

# The verdict. {results} is a list of QUOTED names, or COUNTED_RESULTS.

VERDICT = {
    "pass": Phrase("The item conforms to {requirement} in {results}."),
    "conditional-pass": Phrase("The item passes only conditionally against {requirement} in {results}."),
    "undecided": Phrase("The item is undecided against {requirement} in {results}."),
    "conditional-fail": Phrase("The item fails conditionally against {requirement} in {results}."),
    "fail": Phrase("The item does not conform to {requirement} in {results}."),
}
VERDICT_ON_TOLERANCE = {
    "pass": Phrase(
        "The item conforms to the customer’s tolerance in {results}.",
        "The item conforms to the customer’s tolerances in {results}.",
    ),
    "conditional-pass": Phrase(
        "The item passes only conditionally against the customer’s tolerance in {results}.",
        "The item passes only conditionally against the customer’s tolerances in {results}.",
    ),
    "undecided": Phrase(
        "The item is undecided against the customer’s tolerance in {results}.",
        "The item is undecided against the customer’s tolerances in {results}.",
    ),
    "conditional-fail": Phrase(
        "The item fails conditionally against the customer’s tolerance in {results}.",
        "The item fails conditionally against the customer’s tolerances in {results}.",
    ),
    "fail": Phrase(
        "The item does not conform to the customer’s tolerance in {results}.",
        "The item does not conform to the customer’s tolerances in {results}.",
    ),
}
FURTHER_VERDICT = {
    "pass": Phrase("It conforms in {results}."),
    "conditional-pass": Phrase("It passes only conditionally in {results}."),
    "undecided": Phrase("It is undecided in {results}."),
    "conditional-fail": Phrase("It fails conditionally in {results}."),
}
QUOTED = Phrase("“{name}”")
COUNTED_RESULTS = Phrase("{count} result", "{count} results", context="after “in”")
AS_FOUND = Phrase("As found: {sentence}")
CORRECT_AS_FOUND = Advice(
    "That surface is gone. If a reading was mistyped, correct it in {key:as_found.readings}."
)
AS_LEFT = Phrase("As left: {sentence}")
TOO_UNCERTAIN = Phrase("In {results}, the uncertainty is larger than the tolerance.")
SIMPLE_FOR_WANT_OF_UNCERTAINTY = Phrase(
    "In {results}, simple acceptance was used instead, for want of an uncertainty."
)
NO_TOLERANCE = Phrase("No tolerance was specified, so no statement of conformity is made.")
NO_GRADE_SPECIFIED = Phrase("No grade was specified.")
BEST_GRADE = Phrase("In what was assessed, the best grade of {standard} that the item meets is {grade}.")
NO_GRADE_MET = Phrase("In what was assessed, the item meets no grade of {standard}.")
NO_GRADE_DECIDED = Phrase("No grade of {standard} can be decided, as the uncertainty is too large.")
GRADE_UNDECIDED = Phrase("No grade can be decided.")
IN_DOUBT = Phrase("Caution, the result is in doubt: {doubts}.")

# A warning in a word or two, for where there is no room for what was found.

NAMES = {
    "drift": Phrase("drift", context="warning"),
    "closure": Phrase("closure", context="warning"),
    "remeasure": Phrase("lines to remeasure", context="warning"),
    "sign": Phrase("reversed sign", context="warning"),
    "wrap": Phrase("wrapped readings", context="warning"),
    "stuck": Phrase("stuck readings", context="warning"),
    "twin": Phrase("a line entered twice", context="warning"),
    "spike": Phrase("spike", context="warning"),
    "run": Phrase("stray run", context="warning"),
    "unit": Phrase("unit", context="warning"),
    "first-row": Phrase("first row", context="warning"),
    "column": Phrase("unused column", context="warning"),
    "copy": Phrase("copy of a run", context="warning"),
    "shape": Phrase("shape of the data", context="warning"),
    "unchecked": Phrase("gauge reading not taken again", context="warning"),
    "measured": Phrase("measured value", context="warning"),
    "mirrored": Phrase("mirrored points", context="warning"),
    "outlier": Phrase("outlier", context="warning"),
    "scatter": Phrase("scatter of the runs", context="warning"),
    "margin": Phrase("narrow margin", context="warning"),
    "expansion": Phrase("thermal expansion", context="warning"),
    "curvature": Phrase("Earth’s curvature", context="warning"),
    "local": Phrase("local flatness", context="warning"),
    "simulated": Phrase("simulated readings", context="warning"),
    "geometry": Phrase("geometry", context="warning"),
    "area": Phrase("unmeasured area", context="warning"),
    "span": Phrase("span check", context="warning"),
    "temperature": Phrase("thermal gradient", context="warning"),
    "repeatability": Phrase("unknown uncertainty", context="warning"),
    "unbudgeted": Phrase("incomplete budget", context="warning"),
    "smoothness": Phrase("implausible readings", context="warning"),
    "reading": Phrase("one suspect reading", context="warning"),
    "gauge": Phrase("implausible gauge reading", context="warning"),
    "instrument": Phrase("instrument’s data", context="warning"),
    "history": Phrase("item’s history", context="warning"),
    "future": Phrase("future date", context="warning"),
    "overdue": Phrase("overdue instrument", context="warning"),
    "specification": Phrase("tolerance with no specification", context="warning"),
    "policy": Phrase("the laboratory’s own rules", context="warning"),
    "date": Phrase("date of calibration", context="warning"),
    "clock": Phrase("date of issue", context="warning"),
    "duplicate": Phrase("duplicate readings", context="warning"),
    "number": Phrase("certificate number", context="warning"),
    "restored": Phrase("restored archive", context="warning"),
    "amendment": Phrase("amendment of another item’s certificate", context="warning"),
}

# The checks, in the order in which they are listed

CHECKS = {
    "instrument": Phrase("The instrument, against the lab’s register"),
    "span": Phrase("The instrument’s span, against a known tilt"),
    "history": Phrase("The result, against the item’s last one"),
    "blunders": Phrase("The readings, for gross blunders"),
    "smoothness": Phrase("The readings’ smoothness, against their repeatability"),
    "closure": Phrase("The lines, against each other where they meet"),
    "repeats": Phrase("Repeated runs, against each other"),
    "drift": Phrase("Drift, by repeating the first line"),
    "temperature": Phrase("The top’s temperature, against the bottom’s"),
    "area": Phrase("The measured part, against the item’s size"),
    "gauge": Phrase("The gauge reading, for plausibility"),
    "budget": Phrase("The verdict, against effects that the budget omits"),
}
OUTCOMES = {
    "agrees": Phrase("Agrees", context="check"),
    "disagrees": Phrase("Disagrees", context="check"),
    "not-made": Phrase("Not made", context="check"),
}

# Warnings

AN_INSTRUMENT = Phrase("An instrument")
OVERDUE = Concern("overdue", Phrase("{instrument} was overdue on {day}: it was due on {due}."))
FUTURE_DATE = Concern(
    "future",
    Phrase("The date of calibration, {day}, is in the future, so it cannot be right."),
    Advice("Check {key:calibration.date}."),
)
DATE_AFTER_ISSUE = Concern(
    "future",
    Phrase("The date of calibration, {day}, is after the date of issue, so one of them is wrong."),
    Advice("Check {key:calibration.date} and {key:certificate.issued}."),
)
UNUSUAL_TEMPERATURE = Concern(
    "conditions",
    Phrase("{temperature} is outside {lowest} to {highest} °C."),
    Advice("Check {key:calibration.temperature} and its unit."),
)
REQUIRED = Concern(
    "policy",
    Phrase("The record of this work lacks an entry that the laboratory’s rules require."),
    Advice("Give {keys}."),
)
OUTSIDE_RANGE = Concern(
    "policy",
    Phrase("The temperature, {temperature}, was outside the laboratory’s range of {lowest} to {highest}."),
)
NO_GAUGE = Concern(
    "policy",
    Phrase("The repeat reading gauge is not listed among the standards used."),
    Advice("Add it to the equipment."),
)
UNREGISTERED = Concern(
    "policy",
    Phrase("{instrument} is not in the laboratory’s register of instruments."),
    Advice("Check its serial number, or add it to the register."),
)
UNCALIBRATED = Concern(
    "policy",
    Phrase("The laboratory’s register does not show {instrument} as in calibration on {day}."),
    Advice("Add its certificate to the register."),
)
NO_SPECIFICATION = Concern(
    "specification",
    Advice("The customer's tolerance names no source."),
    Advice("Name the drawing or the order in {key:conformity.specification}."),
)
LOW_RATIO = Concern(
    "ratio",
    Advice("{result}: the tolerance is {ratio} times the expanded uncertainty, under the usual 4:1."),
    Advice("Reduce the largest budget line, or agree a guard band with the customer."),
)
NARROW_MARGIN = Concern(
    "margin",
    Phrase(
        "{result}: the value is so near the tolerance that the chance of its really being outside is more "
        "than one in ten."
    ),
    Advice("Reduce the largest budget line, rework the item, or judge with a guard band."),
)
UNCERTAINTY_PAST_TOLERANCE = Concern(
    "uncertainty",
    Phrase("{result}: the expanded uncertainty is larger than the tolerance, so conformity cannot be shown."),
    Advice("Check the stated uncertainties and their units, and act on the other warnings."),
)
TOO_FEW_TRIALS = Concern(
    "trials",
    Advice("{trials} trials are too few for the Monte Carlo results to settle (JCGM 101, 7.9)."),
    Advice("Set {key:evaluation.trials} to {needed}."),
)
_COMPARE_CATALOGUES = Advice("Compare it with a new one from certgen language.")
UNTRANSLATED = Concern(
    "language",
    Advice(
        "The catalogue of {language} lacks {count} phrase, which is printed in English.",
        "The catalogue of {language} lacks {count} phrases, which are printed in English.",
    ),
    _COMPARE_CATALOGUES,
)
UNUSED_TRANSLATIONS = Concern(
    "language",
    Advice(
        "The lab's catalogue of {language} has entries that match no phrase and are not used, such as "
        "“{first}”."
    ),
    _COMPARE_CATALOGUES,
)
