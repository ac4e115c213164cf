"""The data file that describes an instrument which sends lines of text."""

import re
from functools import cache
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from certgen.instruments.drivers.driver import Model
from certgen.instruments.drivers.lines import LONGEST_LINE
from certgen.instruments.port import LineSettings
from certgen.job.key_types import Section, Text
from certgen.job.quantities.parsing import AngleOrLength, ReadingUnit

AXES = ("x", "y")
_MOST_WILDCARDS = 3
_PLACES = {
    "unit": r"(?P<unit>[^\s\d,;]+)",
    "serial": r"(?P<serial>[\w-]+)",
    "digit": r"\d",
    "any": ".*?",
    "mark": "[<=>]",
    "checksum": "(?P<checksum>[0-9A-Fa-f]{2})",
}


@cache
def compiled(form: str, whole_numbers: bool = False) -> re.Pattern[str]:
    """A line's form as a pattern. A space stands for any number of them."""
    digits = r"\d+(?:[.,]\d+)?" if whole_numbers else r"\d+[.,]\d+"
    number = rf" *+{digits}(?:[eE][+-]?\d{{1,2}})?(?!\d)"
    places = _PLACES | {"number": rf"[+-]?{number}"}
    for axis in AXES:
        # Nothing that belongs to the number, least of all its minus, may be left to a wildcard before it.
        places[axis] = rf" *?(?<![\d.+-])(?P<{axis}>[+-]?{number})"
        places[f"+{axis}"] = rf"(?P<{axis}>(?:[+-]|(?<![+-]) ){number})"
    parts = []
    for part in re.split(r"(\{[^{}]*\}| +)", form):
        if part.startswith("{") and part[1:-1] not in places:
            raise ValueError(f"{part} means nothing here. Use {', '.join(f'{{{name}}}' for name in places)}")
        parts.append(
            places[part[1:-1]] if part.startswith("{") else " *?" if part.isspace() else re.escape(part)
        )
    if form.count("{any}") > _MOST_WILDCARDS:
        raise ValueError(f"a form holds {{any}} at most {_MOST_WILDCARDS} times. Spell out the rest")
    try:
        return re.compile("".join(parts) + " *", re.ASCII)
    except re.error:
        raise ValueError(
            "a value stands twice in one form. Write {number} for one that is not wanted"
        ) from None


def _checked(form: str) -> str:
    compiled(form)
    return form


def _one_or_more(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Form = Annotated[str, Field(min_length=1, max_length=LONGEST_LINE), AfterValidator(_checked)]
Forms = Annotated[tuple[Form, ...], BeforeValidator(_one_or_more), Field(max_length=20)]
Seconds = Annotated[float, Field(ge=0, le=60)]


class Description(Section):
    """docs/instruments.md tells what each key means."""

    title: Text
    baud: Annotated[int, Field(ge=50, le=4_000_000)]
    frame: Annotated[str, Field(pattern="^[78][NEO][12]$")] = "8N1"
    dtr: bool = True
    rts: bool = True
    request: Annotated[str, Field(max_length=LONGEST_LINE, pattern=r"^[\x00-\xff]*$")] = ""
    streams: bool = False
    button: bool = False
    reply: Forms
    errors: Forms = ()
    skip: Forms = ()
    whole_numbers: bool = False
    unit: ReadingUnit | None = None
    units: dict[str, ReadingUnit] = Field(default_factory=dict)
    lag: Seconds = 0.0
    window: Annotated[Seconds, Field(ge=0.2)] = 1.0
    settled: AngleOrLength | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> "Description":
        if not self.reply or not all("x" in compiled(form).groupindex for form in self.reply):
            raise ValueError('each reply must show where the value stands, as in reply = "01A{x}"')
        if not (self.request or self.streams or self.button):
            raise ValueError("nothing makes it speak. Give a request, or set streams or button to true")
        if self.streams and (self.request or self.button):
            raise ValueError("an instrument that streams takes no request and no button. Remove them")
        return self

    @property
    def model(self) -> Model:
        named = {name for form in self.reply for name in compiled(form).groupindex}
        return Model(
            self.title,
            LineSettings(self.baud, self.frame, self.dtr, self.rts),
            tuple(axis for axis in AXES if axis in named),
            self.lag,
            self.window,
            self.settled,
            says_unit=bool(self.unit) or all("unit" in compiled(form).groupindex for form in self.reply),
            has_button=self.button,
            only_button=self.button and not self.request,
        )
