"""The keys of `[measurement]` that settle how a table is read, for every kind of job."""

import re
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from certgen.job.cell_report import Position, column_number
from certgen.job.key_types import MAXIMUM_ENTRIES, Section, Text
from certgen.reading.inline_table import TableSource
from certgen.reading.mapping.keys import FileMapping

_CORNER = r"\$?([A-Z]{1,3})?\$?(\d{1,7})?"
_AREA = re.compile(rf"(?:'?(.+?)'?!)?{_CORNER}(?: ?[:-] ?{_CORNER})?", re.IGNORECASE)
_FAR = 10**7


@dataclass(frozen=True)
class Area:
    """Cells such as "B4:I14", "C:D" or "Survey!A7". `within` is a sheet's or a file's name."""

    within: str | None
    rows: range
    columns: range

    def __contains__(self, position: Position) -> bool:
        return position[0] in self.rows and position[1] in self.columns


def parse_area(text: str) -> Area | None:
    match = _AREA.fullmatch(text.strip())
    if not match:
        return None
    within, left, top, right, bottom = match.groups()
    if not (right or bottom):
        right, bottom = (left, top) if left and top else (None, None)
    if bool(left) != bool(right) or bool(top) != bool(bottom) or not (left or top):
        return None
    rows = sorted((int(top), int(bottom))) if top else (0, _FAR)
    columns = sorted((column_number(left), column_number(right))) if left else (0, _FAR)
    return Area(within, range(rows[0], rows[1] + 1), range(columns[0], columns[1] + 1))


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _column(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, str | int) or (isinstance(value, int) and value < 1):
        raise ValueError("this is no column. Give its heading in quotes, or its number counted from 1")
    return value


Column = Annotated[int | str, BeforeValidator(_column)]


class TableKeys(Section):
    readings: TableSource
    mapping: FileMapping = ()
    sheet: Text | None = None
    cells: Text | None = None
    columns: dict[str, Annotated[tuple[Column, ...], BeforeValidator(_as_list), Field(min_length=1)]] = Field(
        default_factory=dict
    )
    ignore: Annotated[tuple[Text, ...], BeforeValidator(_as_list), Field(max_length=MAXIMUM_ENTRIES)] = ()
    hidden: Literal["use", "ignore"] | None = None
    formats: Literal["shown", "stored"] | None = None
    decimal_mark: Literal[".", ","] | None = None

    @field_validator("cells")
    @classmethod
    def _are_cells(cls, cells: str | None) -> str | None:
        if cells is not None and not all(map(parse_area, cells.split(","))):
            raise ValueError('these are no cells. Give the corners, as in cells = "B4:I14"')
        return cells

    @property
    def areas(self) -> list[Area]:
        return [area for text in (self.cells or "").split(",") if (area := parse_area(text))]
