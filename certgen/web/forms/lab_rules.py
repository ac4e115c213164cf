"""The Lab page's fields for what an assessor asks of every certificate."""

from collections.abc import Mapping
from dataclasses import replace

from certgen import kinds
from certgen.kinds.workbench.fields import Field, Group, choices, under
from certgen.lab.workspace.toml_editing import count_entries
from certgen.web.forms import fields

SCOPE = "lab.scope"
# Offered, and never set unasked. No uncertainty or CMC is among them: those are the lab's to find.
USUAL_RULES = {
    "lab.policy.require": [
        "calibration.procedure",
        "measurement.repeat_reading_uncertainty",
        "uncertainty.scale",
        "uncertainty.thermal_gradient",
    ],
    "lab.policy.temperature": ["18 °C", "22 °C"],
    "lab.policy.separate_gauge": True,
    "lab.policy.registered_equipment": True,
    "lab.policy.issued_only": True,
}

_NO_OR_YES = (("", "No"), ("true", "Yes"))
_PRINTING = Group(
    "What is printed",
    under(
        "lab",
        Field("signatory_title", "The signatory's title", "As in Quality manager"),
        Field("form", "Usual form", choices=(("", "Full"), ("short", "Short"))),
        Field("fields", "The lab's own fields", "As in Work order, Cost center"),
        Field("amendment_pattern", "Numbering of amendments", "As in {number}-R{revision}"),
        Field("label_size", "Size of a label", "If empty, 90 x 50 mm"),
    ),
)
_RULES = Group(
    "Rules",
    under(
        "lab.policy",
        Field(
            "require", "What every job must give", "Its keys, as in calibration.procedure", input_type="lines"
        ),
        Field("temperature", "Lowest and highest temperature", "As in 18 °C, 22 °C"),
        Field("separate_gauge", "The repeat reading gauge must be listed", choices=_NO_OR_YES),
        Field("registered_equipment", "Only registered instruments, in calibration", choices=_NO_OR_YES),
        Field("issued_only", "Whatever was not issued is a draft", choices=_NO_OR_YES),
    ),
)
_UNCERTAINTY = Group(
    "Uncertainties, for jobs that give none",
    under("lab", *fields.INSTRUMENT_UNCERTAINTY, fields.THERMAL_GRADIENT),
    is_folded=True,
)
_SCOPE_ENTRY = (
    Field("result", "Result", "As in flatness or repeat-reading"),
    Field("kind", "Kind of job", choices=choices("Any", *kinds.names())),
    Field(
        "instrument",
        "Measured with",
        choices=choices("Any", "level", "differential-level", "autocollimator", "laser", "cmm"),
    ),
    Field("constant", "Its CMC, constant", "As in 20 µin"),
    Field("per_length", "Its CMC, per length", "As in 0.4 µm/m"),
)


def groups(values: Mapping[str, str]) -> list[Group]:
    scope = fields.entries("Scope entry", SCOPE, _SCOPE_ENTRY, count_entries(values, SCOPE), asked="lines")
    return [_PRINTING, _RULES, _UNCERTAINTY, *(replace(group, is_folded=True) for group in scope)]
