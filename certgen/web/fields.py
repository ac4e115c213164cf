"""The forms: which job keys they show, and in what words. The job's own model does the checking."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from flask import abort, request

from certgen.conformity.standard import standards
from certgen.inputs.sections import MAXIMUM_ENTRIES


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    hint: str = ""
    choices: tuple[tuple[str, str], ...] = ()
    input_type: str = "text"


@dataclass(frozen=True)
class Group:
    """A panel of fields. One that repeats is entry `number` of the list of tables called `table`."""

    title: str
    fields: tuple[Field, ...]
    table: str = ""
    number: int = 0

    @property
    def entry(self) -> str:
        return f"{self.table}[{self.number}]" if self.table else ""


def _group(title: str, table: str, *fields: Field) -> Group:
    return Group(title, tuple(replace(field, key=f"{table}.{field.key}") for field in fields))


def _choices(default: str, *values: str) -> tuple[tuple[str, str], ...]:
    return (("", default), *((value, value) for value in values))


# The few keys that TOML does not hold as text.
_NOT_TEXT: dict[str, dict[str, object]] = {
    "measurement.sign": {"1": 1, "-1": -1},
    "measurement.common_reference": {"true": True, "false": False},
}
_QUOTED_QUANTITY = re.compile(r'^"([-+\d.,]+ ?[^\d\s".,+-]+)"$')

LAB = _group(
    "Lab",
    "lab",
    Field("name", "Name of the lab"),
    Field("address", "Address of the lab", input_type="lines"),
    Field("signatory", "Who authorises certificates"),
    Field("country", "Country code", "Two capitals, as in US"),
    Field("accreditation", "Accreditation", "If any"),
)
LAB_SETTINGS = _group(
    "Certificates",
    "lab",
    Field("number_pattern", "Numbering", "If empty, {year}-{counter:04}"),
    Field("cmc.constant", "CMC, constant part", "As in 0.5 µm"),
    Field("cmc.per_length", "CMC, part per length", "As in 0.4 µm/m"),
    Field("signing_key", "Signing key", "Its path on this computer (.p12)"),
)
CUSTOMER = _group(
    "Customer",
    "customer",
    Field("name", "Customer's name"),
    Field("address", "Customer's address", input_type="lines"),
    Field("reference", "Order or reference"),
)
SERIAL = Field("item.serial", "Serial number of the item")
SIZE = (Field("item.length", "Length", "As in 900 mm or 36 in"), Field("item.width", "Width"))
ITEM = Group(
    "Item",
    (
        Field("item.description", "Description"),
        Field("item.manufacturer", "Manufacturer"),
        SERIAL,
        *SIZE,
        Field("item.thickness", "Thickness"),
    ),
)
CALIBRATION = _group(
    "Calibration",
    "calibration",
    Field("date", "Date of calibration", "As in 2026-03-02"),
    Field("technician", "Technician"),
    Field("location", "Where the work was done"),
    Field("temperature", "Temperature", "As in 20.1 °C or 68 °F"),
    Field("humidity", "Humidity", "As in 45 %"),
    Field("interval", "Interval", "If agreed, as in 12 months"),
    Field("received", "Date received"),
    Field("condition", "Condition of the item"),
    Field("procedure", "Procedure"),
    Field("remarks", "Remarks", input_type="lines"),
)
EQUIPMENT = (
    Field("name", "Instrument's name"),
    Field("serial", "Instrument's serial number"),
    Field("certificate", "Its calibration certificate"),
    Field("due", "Its calibration is due", "As in 2027-01-31"),
)
SURVEYING = (
    Field("instrument", "Type", choices=_choices("Other, or not stated", "level", "autocollimator", "laser")),
    Field("unit", "Unit of the readings", "As in arcsec, µrad or mm/m"),
    Field("step", "Step", "Between its feet, as in 100 mm"),
    Field("resolution", "Resolution", "As in 0.1 arcsec"),
    Field("repeatability", "Repeatability", "Standard, of one reading"),
    Field("sign", "A positive reading means", choices=(("", "Uphill"), ("-1", "Downhill"))),
)
MEASUREMENT = _group(
    "Measurement",
    "measurement",
    *SURVEYING,
    Field("diagonal_step", "Step on the diagonals", "If it differs"),
    Field("common_reference", "Parallel lines share a zero", choices=(("", "No"), ("true", "Yes"))),
    Field("repeat_reading", "Repeat reading", "As in 0.8 µm"),
    Field("repeat_reading_uncertainty", "Its standard uncertainty"),
)
UNCERTAINTY = _group(
    "Uncertainty",
    "uncertainty",
    Field("scale", "Instrument's scale", "Standard, as in 0.5 %"),
    Field("step", "Step length", "Standard, as in 0.2 mm"),
    Field("thermal_gradient", "Thermal gradient", "Limit, top to bottom, as in 0.1 K"),
    Field("drift", "Drift during a line", "Limit, as in 1 µrad"),
)
RULE = Field(
    "conformity.rule",
    "Decision rule",
    choices=_choices("simple", "guarded", "non-binary", "iso-14253-1", "z540.3"),
)
TOLERANCE = Field("conformity.tolerance", "Or a tolerance", "As in 8 µm")
CERTIFICATE = _group(
    "Certificate",
    "certificate",
    Field("number", "Number", "If empty, the next one"),
    Field("unit", "Unit of the results", choices=_choices("As the item's size", "µm", "µin")),
    Field("paper", "Paper", choices=_choices("As the unit", "A4", "Letter")),
)


def grading() -> tuple[Field, ...]:
    names = [standard.data.name for standard in standards({})]
    return (
        Field("conformity.standard", "Standard", choices=_choices("None", *names)),
        Field("conformity.grade", "Grade", "As in A, or 0"),
    )


def entries(title: str, table: str, fields: tuple[Field, ...], count: int) -> list[Group]:
    """A group for each of a list's `count` tables, and an empty one if there is none or one was asked for."""
    wanted = min(max(count, 1, request.args.get("entries", 0, type=int)), count + 1, MAXIMUM_ENTRIES)
    return [
        replace(_group(f"{title} {number}", f"{table}[{number}]", *fields), table=table, number=number)
        for number in range(1, wanted + 1)
    ]


def count_entries(document: Mapping[str, object], table: str) -> int:
    tables = document.get(table)
    return len(tables) if isinstance(tables, list) else 0


def by_key(groups: list[Group]) -> dict[str, Field]:
    return {field.key: field for group in groups for field in group.fields}


def stored_values(changes: Mapping[str, str], known: Mapping[str, Field]) -> dict[str, object]:
    """Typed text as the job file holds it. A page can set only the keys that it shows."""
    if unknown := [key for key in changes if key not in known]:
        abort(400, f"This page has no field {unknown[0][:80]!r}.")
    return as_stored(changes)


def as_stored(changes: Mapping[str, str]) -> dict[str, object]:
    # The commands' messages ask for a quantity in quotes, so a field takes it that way too.
    texts = {key: _QUOTED_QUANTITY.sub(r"\1", text.strip()) for key, text in changes.items()}
    return {key: _NOT_TEXT.get(key, {}).get(text, text) for key, text in texts.items()}


def removal(table: str) -> dict[str, str]:
    """The change that a form's Remove button asks for."""
    if not re.fullmatch(rf"{table}\[[1-9]\d{{0,2}}\]", request.form["remove"]):
        abort(400, "There is no such entry to remove.")
    return {request.form["remove"]: ""}
