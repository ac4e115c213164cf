"""What the archive has to say. Only a replacement's changes reach the customer."""

from certgen.wording.notices import Concern
from certgen.wording.phrases import Advice, Phrase

ADDED = Phrase("{name} was added: {new}.")
REMOVED = Phrase("{name} was removed; it was {old}.")
CHANGED = Phrase("{name} changed from {old} to {new}.")
CORRECTED = Phrase("Corrected: {name}.")
FILE_CHANGED = Advice("The contents of {name} changed.")
READINGS_CHANGED = Phrase("The record of the readings, or how it is read, changed.")
LAB_FILE_CHANGED = Phrase("A file or a setting of the laboratory changed.")
MORE_CHANGES = Phrase("{count} more entry of the job changed.", "{count} more entries of the job changed.")
NO_CHANGE = Phrase("No input and no result changed.")
THE_DECISION = Phrase("The decision")
THE_GRADE = Phrase("The grade")
READING = Phrase("Reading {step} of line {line}")
# What the certificate's pages call the keys that amendments usually correct.
KEY_LABELS = {
    "lab.name": Phrase("Laboratory"),
    "lab.address": Phrase("Laboratory’s address"),
    "lab.accreditation": Phrase("Accreditation"),
    "lab.signatory": Phrase("Signatory"),
    "customer.name": Phrase("Customer"),
    "customer.address": Phrase("Customer’s address"),
    "customer.reference": Phrase("Customer's reference"),
    "item.description": Phrase("Item"),
    "item.manufacturer": Phrase("Maker"),
    "item.serial": Phrase("Serial no."),
    "item.asset": Phrase("Asset no."),
    "item.model": Phrase("Model"),
    "item.material": Phrase("Material"),
    "item.length": Phrase("Length"),
    "item.width": Phrase("Width"),
    "item.diameter": Phrase("Diameter"),
    "item.thickness": Phrase("Thickness"),
    "calibration.date": Phrase("Date of calibration"),
    "calibration.received": Phrase("Date received"),
    "calibration.technician": Phrase("Technician"),
    "calibration.location": Phrase("Place"),
    "calibration.temperature": Phrase("Temperature"),
    "calibration.humidity": Phrase("Humidity"),
    "calibration.condition": Phrase("Condition of the item"),
    "calibration.procedure": Phrase("Procedure"),
    "calibration.remarks": Phrase("Text of the remarks"),
    "calibration.interval": Phrase("Calibration interval"),
    "calibration.due": Phrase("Next due"),
    "conformity.standard": Phrase("Standard", context="label"),
    "conformity.grade": Phrase("Grade asked for"),
    "conformity.tolerance": Phrase("Tolerance"),
}
EQUIPMENT_LABELS = {
    "name": Phrase("Name of instrument {number}"),
    "serial": Phrase("Serial no. of instrument {number}"),
    "certificate": Phrase("Certificate of instrument {number}"),
    "due": Phrase("Due date of instrument {number}"),
}

LINES_CHANGED = Phrase("The places of the lines or obstacles were changed.")
GAP = Advice("ISO/IEC 17025 requires {what}. Add {name}.")
NO_PLACE = Advice("It cannot be numbered: {cause}. Change {name}, or remove it.")
NOT_TODAY = Advice(
    "The job dates the certificate {day}, which is not today. Remove {key:certificate.issued}."
)

A_CERTIFICATE = Advice("certificate {number} ({item} {serial} for {customer}, calibrated on {day})")

_CHECK_NUMBER = Advice("Check the number of the certificate to amend.")
OTHER_WORK = Concern(
    "amendment",
    Advice("The job is for {serial} of {customer}, and {original} is for other work."),
    _CHECK_NUMBER,
)
OTHER_KIND = Concern(
    "amendment", Advice("The job is of another kind: {original} is for other work."), _CHECK_NUMBER
)
OTHER_CERTIFICATE = Concern(
    "amendment", Advice("The job belongs to {other}, and not to {original}."), _CHECK_NUMBER
)

_CHECK_READINGS = Advice("Check that {key:measurement.readings} holds this item's own readings.")
_AMEND = Advice("To correct that certificate, amend it. For a new calibration, check the readings.")
COPIED_READINGS = Concern(
    "duplicate", Advice("These are the same readings as those of {other}."), _CHECK_READINGS
)
NEARLY_COPIED_READINGS = Concern(
    "duplicate", Advice("All but a few readings are the same as those of {other}."), _CHECK_READINGS
)
SAME_SURVEY = Concern(
    "duplicate", Advice("This survey has been issued already, as {other}, which still stands."), _AMEND
)
RETYPED_SURVEY = Concern(
    "duplicate",
    Advice("But for some readings, this survey has been issued already, as {other}, which still stands."),
    _AMEND,
)

OLD_DATE = Concern(
    "date",
    Advice("The date of calibration, {day}, is a year or more ago."),
    Advice("Check {key:calibration.date}."),
)
_CHECK_RECEIPT = Advice("Check {key:calibration.received}.")
_CHECK_FOUND = Advice("Check {key:as_found.date}.")
RECEIVED_LONG_BEFORE = Concern(
    "date",
    Advice("The item was received on {day}, over half a year before its calibration on {calibrated}."),
    _CHECK_RECEIPT,
)
FOUND_LONG_BEFORE = Concern(
    "date",
    Advice("The survey as found is of {day}, over half a year before the calibration on {calibrated}."),
    _CHECK_FOUND,
)
FOUND_BEFORE_RECEIPT = Concern(
    "date",
    Advice("The survey as found is of {day}, before the item was received on {received}."),
    _CHECK_FOUND,
)
DUE_LONG_AFTER = Concern(
    "date",
    Advice("The item is due on {day}, over ten years after its calibration on {calibrated}."),
    Advice("Check {key:calibration.due}."),
)
CLOCK_BEHIND = Concern(
    "clock",
    Advice("This computer's date is {today}, but certificate {number} was issued later, on {day}."),
    Advice("Set the clock right. If it was wrong then, amend or withdraw that certificate."),
)
LATEST_OF_ITEM = Advice("The item's latest is {other}.")

_CHECK_HAND_NUMBER = Advice("Check {key:certificate.number}, or remove it to take {following}.")
NUMBER_JUMPS = Concern(
    "number", Advice("The number {number} jumps: the series stands at {last}."), _CHECK_HAND_NUMBER
)
NUMBER_NEARLY_FITS = Concern(
    "number",
    Advice("The number {number} nearly fits the series of {last}, but is no number of it."),
    _CHECK_HAND_NUMBER,
)
NUMBER_LOOKS_TAKEN = Concern(
    "number", Advice("The number {number} can be mistaken for that of {other}."), _CHECK_HAND_NUMBER
)
NUMBER_MAY_BE_HELD = Concern(
    "number",
    Advice("A customer may hold the number {number}: the lab has stated that it issued up to {last}."),
    _CHECK_HAND_NUMBER,
)

NO_NUMBER = Advice("none")
_RESUME = Advice(
    "Customers may hold later numbers. "
    "State the last that was really issued: certgen resume --last-number NUMBER"
)
BACKUP = Concern(
    "restored",
    Advice("This archive is a copy: a backup made on {day}. Its last certificate is {last}."),
    _RESUME,
)
MOVED = Concern(
    "restored",
    Advice("This archive is a copy, or was moved. Its last certificate is {last}."),
    _RESUME,
)
SET_BACK = Concern(
    "restored",
    Advice(
        "This archive is an older copy: its last certificate is {last}, "
        "but this computer has issued up to {seen} here."
    ),
    _RESUME,
)
LACKS_EVENTS = Concern(
    "restored",
    Advice(
        "This archive is an older copy: it lacks what was recorded in it after {last}, "
        "such as a withdrawal or an approval."
    ),
    Advice(
        "Put the newer file back. If that is lost, do those things again, "
        "and run: certgen resume --last-number NUMBER"
    ),
)
LOST_ENDING = Advice(
    "Certificate {number} was withdrawn or superseded on {day}, "
    "and this older copy of the archive shows it as valid."
)
