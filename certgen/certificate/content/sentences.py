"""What the certificate's data say in words. The pages' own sentences are in their templates."""

from certgen.wording.phrases import Phrase

TITLE = Phrase("Certificate of Calibration")
ACCREDITED = Phrase("Accredited to ISO/IEC 17025")

# What a draft lacks, by job key

LACKING = {
    "lab.name": Phrase("the laboratory's name"),
    "lab.address": Phrase("the laboratory's address"),
    "lab.signatory": Phrase("who authorises the certificate"),
    "customer.name": Phrase("the customer's name"),
    "customer.address": Phrase("the customer's address"),
    "item.description": Phrase("the item's description"),
    "item.serial": Phrase("the item's serial number"),
    "calibration.date": Phrase("the date of calibration"),
    "calibration.location": Phrase("where the work was done"),
    "calibration.temperature": Phrase("the temperature"),
}
LACKING_OF_EQUIPMENT = {
    "name": Phrase("the name of {instrument}"),
    "serial": Phrase("the serial number of {instrument}"),
    "certificate": Phrase("the certificate of {instrument}"),
}
LACKING_EQUIPMENT = Phrase("the standards that make the results traceable")
LACKING_NUMBER = Phrase("a certificate number")
LACKING_RECORD = Phrase("an entry in the laboratory’s archive")
LACKING_MORE = Phrase("{count} more entry", "{count} more entries")
NUMBERED_INSTRUMENT = Phrase("instrument {number}")

# Results

NAMED_AS_FOUND = Phrase("{name}, as found")
NAMED_AS_LEFT = Phrase("{name}, as left")
TOLERANCE = Phrase("Tolerance: {source}.")
TOLERANCE_OF = Phrase("{results}, tolerance: {source}.")
ACCEPTED_UP_TO = Phrase("{result}, acceptance limit: {limit} {unit}.")
DISTRIBUTIONS = {
    "normal": Phrase("Normal", context="distribution"),
    "rectangular": Phrase("Rectangular", context="distribution"),
    "triangular": Phrase("Triangular", context="distribution"),
    "u-shaped": Phrase("U-shaped", context="distribution"),
}

# Headings in the DCC and the workbook

DRAFT = Phrase("Draft, for lack of")
REPLACES = Phrase("Replaces certificate")
REASON = Phrase("Reason for replacement")
CHANGED = Phrase("Changed")
ACCEPTED = Phrase("Accepted by the lab: {code}")
WARNING = Phrase("Warning: {code}")
DEPARTURE = Phrase("Departure from the method")
NOT_ASSESSED = Phrase("Not assessed")
NOTE = Phrase("Note")
BEST_GRADE = Phrase("Best grade met")
CONDITION = Phrase("Condition of the item")
CUSTOMER_DATA = Phrase("Data from the customer")
REMARKS = Phrase("Remarks")
ACCREDITATION = Phrase("Accreditation")
SCOPE = Phrase("Scope")
ONLY_THIS_ITEM = Phrase("The results relate only to the item calibrated.")
ONLY_THIS_PART = Phrase("The results relate only to the item measured.")

# The DCC

NOT_STATED = Phrase("Not stated")
CUSTOMER_REFERENCE = Phrase("Customer's reference")
LENGTH, WIDTH, THICKNESS = Phrase("Length"), Phrase("Width"), Phrase("Thickness")
DIAMETER = Phrase("Diameter")
SERIAL_NUMBER = Phrase("Serial number")
ASSET = Phrase("Asset no.")
LAPPED = Phrase("The item was lapped.")
OWN_TITLE = Phrase("Title")
STATEMENT = Phrase("Statement")
CONFORMITY = Phrase("Conformity")
LOCATION = Phrase("Location")
RECALIBRATION = Phrase("Recalibration")
AGREED_INTERVAL = Phrase("The next calibration, as agreed with the customer.")
PLACEHOLDER = Phrase("Placeholder")
NO_COUNTRY = Phrase("The lab's country is not stated. The schema requires one; {placeholder} stands in.")
UNKNOWN_COUNTRY = Phrase(
    "The lab's country, {country}, is no code of ISO 3166. The schema requires one; {placeholder} stands in."
)
NO_DATE = Phrase("The date of calibration is not stated. The schema requires one; {placeholder} stands in.")
STATE = Phrase("State")
MEASURED_AS_FOUND, MEASURED_AS_LEFT = Phrase("Measured as found."), Phrase("Measured as left.")
DETAILS = Phrase("Details")
DUE_ON = Phrase("Due for calibration on {day}.")
CALIBRATION_CERTIFICATE = Phrase("Calibration certificate")
TEMPERATURE, RELATIVE_HUMIDITY = Phrase("Temperature"), Phrase("Relative humidity")
TOLERANCE_FROM = Phrase("Tolerance ({source})")
ACCEPTANCE_LIMIT = Phrase("Acceptance limit")
PROBABILITY_OF_STATIONS = Phrase("Conformance probability of the measured stations")
NO_UNCERTAINTY = Phrase("No uncertainty is stated for this result.")
CONFORMANCE_PROBABILITY = Phrase("Conformance probability")
BUDGET = Phrase("Uncertainty budget")
BUDGET_HOLDS = Phrase(
    "Each source's standard uncertainty of the result, and their combination (JCGM 100:2008)."
)
RAISED_TO_CMC = Phrase(
    "The expanded uncertainty is raised to the lab's calibration and measurement capability."
)
COMBINED_UNCERTAINTY = Phrase("Combined standard uncertainty")

# The label, which has room for a word or two

LABEL_CERTIFICATE = Phrase("Certificate", context="label")
LABEL_SERIAL = Phrase("Serial", context="label")
LABEL_CALIBRATED = Phrase("Calibrated", context="label")
LABEL_DATE = Phrase("Date", context="label")
LABEL_ASSET = Phrase("Asset", context="label")
LABEL_BY = Phrase("By", context="label")
LABEL_MEASURED = Phrase("Measured", context="label")
LABEL_ITEM = Phrase("Item code", context="label")
LABEL_RESULT = Phrase("Result", context="label")
LABEL_TO_FOLLOW = Phrase("To follow from the lab")
LABEL_COVERS = Phrase("Covers", context="label")
LABEL_REPEAT_ONLY = Phrase("Repeat reading only")
LABEL_OWN_TOLERANCE = Phrase("Customer’s tolerance")
LABEL_REJECTED = Phrase("REJECTED")
LABEL_DUE = Phrase("Due", context="label")
LABEL_STANDARD = Phrase("Standard", context="label")
LABEL_JUDGED = Phrase("Judged against", context="label")
LABEL_GRADE = Phrase("Grade {grade}")
LABEL_DECISION = Phrase("Decision")
LABEL_AS_LEFT = Phrase("Decision, as left")
LABEL_IN_DOUBT = Phrase("In doubt")
LABEL_NO_GRADE = Phrase("None", context="best grade met")
LABEL_GRADE_UNDECIDED = Phrase("No grade can be decided")
