"""What a plate's verdict is against, what it leaves out, and where it departs from its standard."""

from certgen.wording.notices import Concern
from certgen.wording.phrases import Advice, Phrase

GRADE_OF = Phrase("{standard} grade {grade}")
WITH_OWN_TOLERANCE = Phrase("{requirement} (with the customer’s tolerance for repeat reading)")
GAUGE_SUBJECT = Phrase("Surface plate repeat reading")
GAUGE_METHOD = Phrase(
    "A repeat reading gauge was moved over the working surface. The result is the range of its readings."
)
RANGE_OF = Phrase("The repeat reading is the range of these gauge readings: {readings}.")
RANGE_FROM_TO = Phrase(
    "The repeat reading is the range of {number} gauge readings, from {lowest} to {highest}."
)
NO_READINGS = Concern(
    "survey",
    Advice("The job gives a step but no readings, so its only result is the repeat reading."),
    Advice("If the plate was surveyed, add {key:measurement.readings}."),
)
BORROWED_ROW = Concern(
    "tolerance",
    Advice(
        "This metric plate takes the tolerance of an inch size ({source}), because certgen does not hold the "
        "metric table of {standard}."
    ),
    Advice("Check it against your own copy of the standard."),
)
ROUND_BY_FORMULA = Concern(
    "tolerance",
    Advice(
        "certgen holds no table of {standard} for round plates, so this one takes the formula for "
        "rectangular plates, with its diameter for their size."
    ),
    Advice("Check it against your own copy of the standard. A row in the lab's own table takes precedence."),
)
LOW_GRADE_RATIO = Concern(
    "ratio",
    Advice("The tolerance of grade {grade}, the best met, is {ratio} times U, under the usual 4:1."),
    Advice("Reduce the largest budget line, or agree a guard band with the customer."),
)
NO_GRADE_CAN_PASS = Concern(
    "uncertainty",
    Phrase(
        "The expanded uncertainty is larger than the tolerance of grade {grade}, so that grade cannot be "
        "shown."
    ),
)
_TAKE_AGAIN = Advice("Take it on the lapped plate, and give it as {missing}.")
NOT_TAKEN_AGAIN = {
    "repeat-reading": Concern(
        "unchecked",
        Phrase(
            "The repeat reading as found does not meet the grade stated, and was not taken after lapping."
        ),
        _TAKE_AGAIN,
    ),
    "local-flatness": Concern(
        "unchecked",
        Phrase(
            "The local flatness as found does not meet the grade stated, and was not measured after lapping."
        ),
        _TAKE_AGAIN,
    ),
}

FROM_THE_STATIONS = Phrase(
    "The local flatness is the largest minimum zone of the stations in any area that lies along the plate's "
    "edges. The map marks that area. Between the stations, the plate may be less flat."
)
MAY_NOT_BE_FLAT = Concern(
    "local",
    Phrase(
        "The stations show a local flatness of {value}. They are too few or too uncertain to judge it, but "
        "suggest that it is over its tolerance of {limit}."
    ),
    Advice("Measure the area that the map marks with a gauge, and give {key:measurement.local_flatness}."),
)

# Not assessed

NOT_MEASURED = {
    "repeat-reading": Phrase("Repeat reading, which a grade also needs, was not assessed."),
    "local-flatness": Phrase("Local flatness (any area of {area}) was not assessed."),
}
NOT_SURVEYED = Phrase("Overall flatness was not measured, so the plate is given no grade.")
FLATNESS_ONLY = Phrase("The statement covers overall flatness only.")
OTHER_REQUIREMENTS = Phrase(
    "The standard's other requirements, such as material and finish, were not assessed."
)
REST_OF_PLATE = Phrase("The plate outside the measured area was not assessed.")
STANDARD_SETS_NONE = {
    "repeat-reading": Phrase(
        "{standard} sets no tolerance for repeat reading, which is reported without a verdict."
    ),
    "local-flatness": Phrase(
        "{standard} sets no tolerance for local flatness, which is reported without a verdict."
    ),
}
NO_REPEAT_READING = Phrase("Repeat reading, for which the customer set a tolerance, was not assessed.")
CUSTOMER_SETS_NONE = {
    "flatness": Phrase("No tolerance was given for flatness, which is reported without a verdict."),
    "repeat-reading": Phrase(
        "No tolerance was given for repeat reading, which is reported without a verdict."
    ),
    "local-flatness": Phrase(
        "No tolerance was given for local flatness, which is reported without a verdict."
    ),
}
NO_UNCERTAINTY = {
    "repeat-reading": Phrase("The uncertainty of the repeat reading was not evaluated."),
    "local-flatness": Phrase("The uncertainty of the local flatness was not evaluated."),
}
JUDGED_SIMPLY = Phrase("That result was therefore judged by simple acceptance and not by the rule stated.")
GIVE_UNCERTAINTY = Advice("Give {missing}.")

# Departures

OTHER_PLANE = Phrase("{standard} measures from the reference plane {asked}; this flatness is from {used}.")
OTHER_RULE = Phrase(
    "{standard} asks for the decision rule “{asked}” at T/U of {ratio}:1 for grade {grade}; the rule "
    "“{used}” "
    "was used."
)
LOWER_RATIO = {
    "flatness": Phrase(
        "{standard} asks for T/U of {ratio}:1 for grade {grade}; the ratio for flatness is lower."
    ),
    "repeat-reading": Phrase(
        "{standard} asks for T/U of {ratio}:1 for grade {grade}; the ratio for repeat reading is lower."
    ),
    "local-flatness": Phrase(
        "{standard} asks for T/U of {ratio}:1 for grade {grade}; the ratio for local flatness is lower."
    ),
}
UNKNOWN_RATIO = Phrase(
    "{standard} asks for T/U of {ratio}:1 for grade {grade}; the ratio for “{result}” is not known."
)
MATERIALS = {"granite": Phrase("granite"), "cast iron": Phrase("cast iron")}
OTHER_MATERIAL = Concern(
    "material",
    Phrase(
        "{standard} is for plates of {asked}. This plate is of {material}; only the tolerances were applied."
    ),
)
OTHER_DESCRIPTION = Concern(
    "material",
    Phrase("{standard} is for plates of {asked}, but the item’s description names another material."),
    Advice("Give {key:item.material}, which also sets the thermal expansion."),
)
WIDER_TOLERANCE = Phrase(
    "The customer’s tolerance for repeat reading is wider than that of {standard} grade {grade}."
)
ODD_STEPS = Phrase("{standard} asks for even step counts; they are odd on {lines}.")
FEW_STATIONS = Phrase("{standard} asks for {fewest} or more stations a line; there are fewer on {lines}.")
LONG_STEPS = Phrase("{standard} asks for steps of up to {asked}; the longest is {longest}.")
LINES_MISS = Phrase(
    "{standard} asks that lines meet within {asked}; the diagonals' steps miss the distance between the "
    "corners by {misfit}."
)
# By whether the plate is round, and whether the standard gives a range.
OTHER_BORDER = {
    (False, False): Phrase(
        "{standard} excludes a border of {most}; the survey leaves out {ends} at the ends and {sides} at the "
        "sides."
    ),
    (False, True): Phrase(
        "{standard} excludes a border of {least} to {most}; the survey leaves out {ends} at the ends and "
        "{sides} at the sides."
    ),
    (True, False): Phrase("{standard} excludes a border of {most}; the survey leaves out {ends} at the rim."),
    (True, True): Phrase(
        "{standard} excludes a border of {least} to {most}; the survey leaves out {ends} at the rim."
    ),
}
