"""What the summary of a visit says to the customer."""

from certgen.wording.phrases import Phrase

SUMMARY = Phrase("Summary of calibrations")
CUSTOMER = Phrase("Customer")
ITEM = Phrase("Item")
RESULT = Phrase("Result ± U")
LAPPED = Phrase("Lapped. As found: {result}")
IN_DOUBT = Phrase("In doubt: {doubts}")
NOT_A_CERTIFICATE = Phrase(
    "This summary is not a certificate. Each certificate states its results, their expanded uncertainty U "
    "and the decision rule in full."
)
