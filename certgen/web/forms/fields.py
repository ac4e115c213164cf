"""The fields that all kinds share, in the technician's words."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from flask import abort, request

from certgen.job.key_types import MAXIMUM_ENTRIES
from certgen.kinds.workbench.fields import NO_OR_YES, Field, Group, choices, under
from certgen.lab.workspace import job_keys
from certgen.register.keys import KEYS
from certgen.wording.translations import supplied_codes

_LANGUAGES = f"{', '.join(supplied_codes())}; or two, as in de, en"

LAB = Group(
    "Lab",
    under(
        "lab",
        Field("name", "Name of the lab"),
        Field("address", "Address of the lab", input_type="lines"),
        Field("signatory", "Who authorises certificates"),
        Field("country", "Country code", "Two capitals, as in US"),
        Field("accreditation", "Accreditation", "If any"),
        Field("language", "The lab's usual language", _LANGUAGES),
        Field("strict", "Doubts need a reason", choices=(("false", "No"), ("true", "Yes"))),
    ),
)
LAB_SETTINGS = Group(
    "Certificates",
    under(
        "lab",
        Field("number_pattern", "Numbering", "If empty, {year}-{counter:04}"),
        Field("cmc.constant", "CMC, constant part", "As in 0.5 µm"),
        Field("cmc.per_length", "CMC, part per length", "As in 0.4 µm/m"),
        Field("signing_key", "Signing key", "Its path on this computer (.p12)"),
    ),
)
CUSTOMER_NAME = Field("customer.name", "Customer's name")
CUSTOMER = Group(
    "Customer",
    (
        CUSTOMER_NAME,
        Field("customer.address", "Customer's address", input_type="lines"),
        Field("customer.reference", "Order or reference"),
        Field("certificate.language", "Language of the certificate", f"If not the lab's: {_LANGUAGES}"),
    ),
)
SERIAL = Field("item.serial", "Serial number of the item")
NAMING = (SERIAL, Field("item.description", "Description"), Field("item.manufacturer", "Manufacturer"))
ITEM = Group(
    "Item",
    (
        *NAMING,
        Field("item.asset", "Asset number", "The customer's own"),
        Field("item.model", "Model"),
        Field("item.material", "Material", "As in granite or cast iron"),
        Field("item.length", "Length", "As in 900 mm or 36 in"),
        Field("item.width", "Width"),
        Field("item.diameter", "Diameter", "If it is round, in place of both"),
        Field("item.thickness", "Thickness"),
    ),
)
CONDITIONS = under(
    "calibration",
    Field("temperature", "Temperature", "As in 20.1 °C or 68 °F"),
    Field("humidity", "Humidity", "As in 45 %"),
)
CALIBRATION = Group(
    "Calibration",
    (
        Field("calibration.date", "Date of calibration", "As in 2026-03-02"),
        Field("calibration.technician", "Technician"),
        Field("calibration.location", "Where the work was done"),
        *CONDITIONS,
        *under(
            "calibration",
            Field("interval", "Interval", "If agreed, as in 12 months"),
            Field("due", "Next calibration", "If agreed, in place of an interval"),
            Field("lapped", "Lapped since its last calibration", choices=NO_OR_YES),
            Field("accredited", "Within the accreditation", choices=(("", "Yes, if any"), ("false", "No"))),
            Field("received", "Date received"),
            Field("condition", "Condition of the item"),
            Field("procedure", "Procedure"),
            Field("remarks", "Remarks", input_type="lines"),
        ),
    ),
)
EQUIPMENT = (
    Field("name", "Instrument's name"),
    Field("serial", "Instrument's serial number"),
    Field("certificate", "Its calibration certificate"),
    Field("due", "Its calibration is due", "As in 2027-01-31"),
)
SURVEYING = under(
    "measurement",
    Field(
        "instrument",
        "Type",
        choices=choices("Other, or not stated", "level", "differential-level", "autocollimator", "laser"),
    ),
    Field("unit", "Unit of the readings", "As in arcsec, µrad or mm/m"),
    Field("step", "Step", "Between its feet, as in 100 mm"),
    Field("resolution", "Resolution", "As in 0.1 arcsec"),
    Field("repeatability", "Repeatability", "Standard, of one reading"),
    Field("sign", "A positive reading means", choices=(("", "Uphill"), ("-1", "Downhill"))),
    Field("sensitivity", "Size of a division", "Only if the unit is div"),
)
SCALE = under(
    "measurement",
    Field("feet", "Distance between the feet", "Only if it is not the step"),
    Field("scale_correction", "Scale correction", "The factor from its certificate, as in 1.012"),
)
SPAN_CHECK = Group(
    "Span check, before the survey",
    under(
        "measurement.span_check",
        Field("tilt", "Known tilt", "A shim under the leading foot, over the feet: as in 0.25 mm/m"),
        Field("before", "Reading without the shim", "As the display shows it. If empty, 0"),
        Field("reading", "Reading on the shim", "In the same place and range"),
        Field("within", "How far it may be off", "If empty, 5 %"),
    ),
)
TEMPERATURE_CHECK = Group(
    "Temperature check",
    under(
        "calibration",
        Field("top_temperature", "Temperature of the top", "Of the item itself, as in 20.3 °C"),
        Field("bottom_temperature", "Temperature of the underside", "With the same thermometer"),
    ),
)
SUPPORT_TILT = Field("uncertainty.support_tilt", "Tilt of the stand", "Limit, as you walk one line")
DRIFT_CHECK = Field(
    "measurement.drift_check", "Drift check", "The first line again, last, on the same zero", NO_OR_YES
)
INSTRUMENT_UNCERTAINTY = under(
    "uncertainty",
    Field("scale", "Instrument's scale", "Standard uncertainty, as in 0.5 %"),
    Field("step", "Step length", "Standard uncertainty, as in 0.2 mm"),
    Field("drift", "Drift during a line", "Limit, as in 1 µrad"),
)
THERMAL_GRADIENT = Field(
    "uncertainty.thermal_gradient", "Thermal gradient", "Limit, top to bottom, as in 0.1 K"
)
GAUGE_UNCERTAINTY = Field(
    "measurement.repeat_reading_uncertainty", "Repeat reading gauge", "Standard uncertainty, as in 0.1 µm"
)
REGISTER = {
    type: tuple(
        Field(key.name, key.label, key.hint, key.choices, "lines" if key.has_lines else "text")
        for key in keys
    )
    for type, keys in KEYS.items()
}
LAB_INSTRUMENT = (
    *EQUIPMENT,
    *(field for field in REGISTER["instrument"] if field.key not in ("name", "serial")),
)
BUDGET_LINE = (
    Field("source", "Source of uncertainty"),
    Field("value", "Its size", "As in 0.1 µm"),
    Field("distribution", "Distribution", choices=choices("normal", "rectangular", "triangular", "u-shaped")),
)
TOLERANCE = under(
    "conformity",
    Field("tolerance", "Customer's tolerance", "In place of a grade, as in 8 µm"),
    Field("repeat_reading_tolerance", "Customer's limit for repeat reading", "As in 60 µin"),
    Field("specification", "Source of the tolerance", "As in Drawing 4711, rev. C"),
)
RULE = Field(
    "conformity.rule",
    "Decision rule",
    choices=choices("simple", "guarded", "non-binary", "iso-14253-1", "z540.3"),
)
CERTIFICATE = Group(
    "Certificate",
    under(
        "certificate",
        Field("number", "Number", "If empty, the next one"),
        Field("unit", "Unit of the results", choices=choices("As the item's size", "µm", "µin", "in")),
        Field("form", "Form", choices=choices("As the lab's", "full", "short")),
        Field("title", "Title", "If not Certificate of Calibration"),
        Field("paper", "Paper", choices=choices("As the unit", "A4", "Letter")),
    ),
)
FILE_LAYOUT = under(
    "measurement",
    Field("cells", "Read only these cells", "As in B4:I14"),
    Field("ignore", "What to leave out", "Headings or labels, with commas between"),
    Field("columns", "Columns", "As in x = Table X, z = 3"),
    Field("sheet", "Sheet of the workbook"),
    Field("lines", "Your names for the lines", "As in Line 1 = AH, Line 2 = CG"),
    Field(
        "values",
        "Meaning of the numbers",
        choices=(("", "Not stated"), ("steps", "One reading a step"), ("heights", "Running heights")),
    ),
    Field(
        "first_row",
        "First row of zeros",
        choices=(("", "Not stated"), ("reading", "A reading"), ("station", "Only the first station")),
    ),
    Field(
        "hidden",
        "Hidden readings",
        choices=(("", "Not stated"), ("use", "Use them"), ("ignore", "Leave them out")),
    ),
    Field(
        "formats",
        "Formatted cells",
        choices=(("", "Not stated"), ("shown", "Take what it shows"), ("stored", "Take what it stores")),
    ),
    Field("decimal_mark", "Decimal mark", choices=(("", "Not stated"), (".", "Point"), (",", "Comma"))),
)


def entries(
    title: str, table: str, fields: tuple[Field, ...], count: int, asked: str = "entries"
) -> list[Group]:
    """A group for each of a list's `count` tables, and an empty one if there is none or one was asked for."""
    wanted = min(max(count, 1, request.args.get(asked, 0, type=int)), count + 1, MAXIMUM_ENTRIES)
    return [
        replace(Group(f"{title} {number}", under(f"{table}[{number}]", *fields)), table=table, number=number)
        for number in range(1, wanted + 1)
    ]


def by_key(groups: Iterable[Group]) -> dict[str, Field]:
    return {field.key: field for group in groups for field in group.fields}


def stored_values(
    model: job_keys.Model, changes: Mapping[str, str], known: Mapping[str, Field]
) -> dict[str, object]:
    """Typed text as the file holds it. A page can set only the keys that it shows."""
    if unknown := [key for key in changes if key not in known]:
        abort(400, f"This page has no field {unknown[0][:80]!r}.")
    return {key: job_keys.stored(model, key, text) for key, text in changes.items()}


def removal(*tables: str) -> dict[str, str]:
    """The change that a form's Remove button asks for."""
    table, _, number = request.form["remove"].partition("[")
    if table not in tables or not re.fullmatch(r"[1-9]\d{0,2}\]", number):
        abort(400, "There is no such entry to remove.")
    return {request.form["remove"]: ""}
