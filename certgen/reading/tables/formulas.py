"""Which cells a spreadsheet's formula draws on, and whether a stored 0 can be its result."""

import ast
import operator
import re
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache
from statistics import fmean

from certgen.job.cell_report import Position, column_letters, column_number
from certgen.reading.tables.keys import Area, parse_area

_CELL = r"\$?[A-Z]{1,3}\$?\d{1,7}"
_REFERENCE = re.compile(rf"""("[^"]*")|(?<![\w.])((?:'[^']+'|[\w.]+)!)?({_CELL}(?::{_CELL})?)(?![\w(])""")
_LONGEST_FORMULA = 500
_LARGEST_RANGE = 200
_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_FUNCTIONS: dict[str, Callable[[list[float]], float]] = {"SUM": sum, "AVERAGE": fmean, "MIN": min, "MAX": max}


@lru_cache(maxsize=4096)
def references(formula: str) -> tuple[Area, ...]:
    """Those on the formula's own sheet."""
    found = _REFERENCE.finditer(formula[:_LONGEST_FORMULA])
    return tuple(area for match in found if match[3] and not match[2] and (area := parse_area(match[3])))


def draws_on(formula: str | None, cells: Collection[Position]) -> int:
    """How many of `cells` the formula refers to. Of a long range only the ends are counted."""
    found: set[Position] = set()
    for area in references(formula) if formula else ():
        rows, columns = ({*span[:3], *span[-3:]} for span in (area.rows, area.columns))
        found.update((row, column) for row in rows for column in columns if (row, column) in cells)
    return len(found)


def moved(formula: str, down: int, across: int) -> str:
    """The formula as it reads when filled into another cell."""

    def move(match: re.Match[str]) -> str:
        column = match[2] if match[1] else column_letters(max(0, column_number(match[2]) + across))
        return f"{match[1]}{column}{match[3]}{match[4] if match[3] else int(match[4]) + down}"

    return re.sub(r"(?<![\w.])(\$?)([A-Z]{1,3})(\$?)(\d{1,7})(?![\w(!])", move, formula[:_LONGEST_FORMULA])


def result(formula: str, numbers: Mapping[Position, float]) -> float | None:
    """The value of plain arithmetic on the sheet's own cells; None for any other formula."""
    areas: list[Area] = []

    def name(match: re.Match[str]) -> str:
        area = parse_area(match[3]) if match[3] and not match[2] else None
        if area is None or len(area.rows) * len(area.columns) > _LARGEST_RANGE:
            raise ValueError
        areas.append(area)
        return f"_{len(areas) - 1}"

    def values(node: ast.expr) -> list[float]:
        match node:
            case ast.Constant(value=int() | float() as number):
                return [number]
            case ast.Name(id=label) if label.startswith("_"):
                area = areas[int(label[1:])]
                cells = ((row, column) for row in area.rows for column in area.columns)
                return [numbers[cell] for cell in cells if cell in numbers]
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                return [sum(values(operand)) * (-1 if isinstance(sign, ast.USub) else 1)]
            case ast.BinOp(left=left, op=operation, right=right):
                return [_OPERATORS[type(operation)](sum(values(left)), sum(values(right)))]
            case ast.Call(func=ast.Name(id=function), args=arguments):
                return [_FUNCTIONS[function]([value for each in arguments for value in values(each)])]
        raise ValueError

    if len(formula) > _LONGEST_FORMULA or not re.fullmatch(r"[\w $:.,()=+*/-]+", formula):
        return None
    try:
        return sum(values(ast.parse(_REFERENCE.sub(name, formula.lstrip("= ")), mode="eval").body))
    except (ValueError, LookupError, SyntaxError, ArithmeticError, RecursionError):
        return None
