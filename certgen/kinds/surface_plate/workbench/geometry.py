"""A plate's outline and free lines, from a job that is still being typed and may be wrong elsewhere."""

import re
from collections.abc import Collection
from typing import Any

from certgen.errors import InputError
from certgen.job.document import validate
from certgen.job.quantities.places import as_complex
from certgen.kinds.surface_plate.job.layout import lay_out_lines
from certgen.kinds.surface_plate.job.settings import Settings
from certgen.kinds.surface_plate.model.outline import Outline
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.kinds.surface_plate.model.proposals import FEWEST_STEPS
from certgen.kinds.workbench.placing import LINES_KEY
from certgen.kinds.workbench.survey_entry import Steps, Values
from certgen.reading.typed_sheet.walks import is_of_a_frame

_SAYS_WHERE = re.compile(
    r"item\.(length|width|diameter)|conformity\.border"
    r"|measurement\.(pattern|step|width_step|diagonal_step|diagonal_placement)"
    r"|item\.obstacle\[\d+\]\.\w+(\[\d\])*|measurement\.line\[\d+\]\.\w+(\[\d\])?"
)
# A finger or a pointer may fall this share of a step short of the station that it meant.
_NEAR_ENOUGH = 0.25


def settings_of(values: Values) -> Settings:
    """With only the keys that say where things lie."""
    document: dict[str, Any] = {"kind": "surface-plate", "measurement": {"readings": "sheet", "unit": "µrad"}}
    for key, text in values.items():
        if text and _SAYS_WHERE.fullmatch(key):
            *path, name = re.findall(r"\w+", key)
            table = document
            for part in path:
                table = table.setdefault(part, {})
            is_count = name == "steps" and text.isdecimal()
            table[name] = int(text) if is_count else text == "true" if name == "step_over" else text
    return validate(Settings, _with_lists(document), "job.toml")


def _with_lists(value: Any) -> Any:
    """Tables whose keys are numbers were lists."""
    if not isinstance(value, dict):
        return value
    inner = {name: _with_lists(each) for name, each in value.items()}
    return list(inner.values()) if all(name.isdecimal() for name in inner) else inner


def has_placed_parts(values: Values) -> bool:
    """Whether it is more than a bare rectangle under a Union Jack or a grid."""
    return any(key.startswith(("item.diameter", "item.obstacle", f"{LINES_KEY}[")) for key in values)


def free_names(values: Values) -> list[str]:
    return [text for key, text in values.items() if re.fullmatch(r"measurement\.line\[\d+\]\.name", key)]


def steps_between(first: complex, last: complex, step: float) -> int:
    return int(abs(last - first) / step + _NEAR_ENOUGH)


def free_steps(settings: Settings) -> Steps:
    """Of the job's free lines, each of which is taken to end where it points."""
    found = {}
    for line in settings.measurement.line:
        step = line.step or settings.measurement.step
        between = steps_between(as_complex(line.first), as_complex(line.towards), step.si) if step else 0
        found[line.name] = line.steps or max(between, FEWEST_STEPS)
    return found


def on_the_plate(settings: Settings, steps: Steps, turned: Collection[str] = ()) -> tuple[Pattern, Outline]:
    """A sheet's lines, and the plate in their coordinates."""
    listed, has_frame = set(settings.measurement.free_names), settings.measurement.pattern != "lines"
    others = steps.keys() - listed
    if not listed <= steps.keys() or bool(others) != has_frame or not all(map(is_of_a_frame, others)):
        raise InputError(
            "the sheet's lines are not those that the job places",
            key=LINES_KEY,
            remedy="Lay the survey out again, or put the job's lines back",
        )
    pattern, outline = lay_out_lines(settings, steps, turned, LINES_KEY)
    if not outline:
        raise InputError(
            "lines are placed on the plate, whose size is not stated",
            key="item.length",
            remedy="Give its length and width, or its diameter",
        )
    return pattern, outline
