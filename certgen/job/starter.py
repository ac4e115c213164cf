"""The commented sections that a new job of any kind starts with."""


def common_sections(kind: str, item_lines: str = "") -> str:
    """Everything above a kind's `[measurement]`. `item_lines` are further lines for `[item]`."""
    return f"""\
# Fill in the values, and remove the # before each line that you need.
# A quantity is text with its unit, as in "80 mm". Paths start from this file's folder.
kind = "{kind}"

[lab]                        # or, above the first table: lab = "../lab.toml"
name = ""
address = ""
signatory = ""
strict = true                # `issue` refuses each doubt until you accept it with a reason
# standards = "../standards" # a folder of your own tolerance tables
# language = "de"            # of the certificate; or two, as in ["de", "en"]

# [lab.policy]               # `issue` refuses a job that breaks a rule, until you accept it with a reason
# require = ["calibration.procedure", "measurement.repeat_reading_uncertainty", "uncertainty.scale"]
# temperature = ["18 °C", "22 °C"]
# registered_equipment = true
# issued_only = true         # whatever `issue` did not make is marked DRAFT

[customer]
name = ""
address = ""

[item]
description = ""
manufacturer = ""
serial = ""
# asset = "QC-014"           # also: model, material
{item_lines}
[calibration]
# date = 2026-03-02
technician = ""
location = ""
# temperature = "20.1 °C"
# humidity = "45 %"
# interval = "12 months"     # only if the customer agreed one

[[equipment]]                # one such table for each instrument used
name = ""
serial = ""
certificate = ""
# due = 2027-01-31
"""
