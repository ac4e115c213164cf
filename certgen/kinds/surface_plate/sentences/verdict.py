"""What a plate's verdict is against, what it leaves out, and where it departs from its standard."""

from certgen.wording.notices import Concern
from certgen.wording.phrases import Advice, Phrase

GRADE_OF = Phrase("{standard} grade {grade}")
BORROWED_ROW = Concern(
    "tolerance",
    Advice(
        "This metric plate takes the tolerance of an inch size ({source}), because certgen does not hold the "
        "metric table of {standard}."
    ),
    Advice("Check it against your own copy of the standard."),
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

# Not assessed

NOT_MEASURED = {
    "repeat-reading": Phrase("Repeat reading, which a grade also needs, was not assessed."),
    "local-flatness": Phrase("Local flatness (any area of {area}) was not assessed."),
}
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
CUSTOMER_SETS_NONE = {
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
LOWER_RATIO = Phrase(
    "{standard} asks for T/U of {ratio}:1 for grade {grade}; the ratio for flatness is lower."
)
ODD_STEPS = Phrase("{standard} asks for even step counts; they are odd on {lines}.")
FEW_STATIONS = Phrase("{standard} asks for {fewest} or more stations a line; there are fewer on {lines}.")
LONG_STEPS = Phrase("{standard} asks for steps of up to {asked}; the longest is {longest}.")
LINES_MISS = Phrase(
    "{standard} asks that lines meet within {asked}; the diagonals' steps miss the distance between the "
    "corners by {misfit}."
)
OTHER_BORDER = Phrase(
    "{standard} excludes a border of {most}; the survey leaves out {ends} at the ends and {sides} at the "
    "sides."
)
OTHER_BORDER_RANGE = Phrase(
    "{standard} excludes a border of {least} to {most}; the survey leaves out {ends} at the ends and {sides} "
    "at the sides."
)
