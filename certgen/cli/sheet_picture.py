"""A sheet as a grid in the terminal, coloured by what became of its cells."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from certgen.cli.terminal import plain, print_table, say
from certgen.job.cell_report import Mark, Position, SheetAccount, Use, column_letters
from certgen.reading.tables.cells import holds_number

_MOST_ROWS, _MOST_COLUMNS, _WIDEST = 48, 16, 18
_TINTS = ("green", "cyan", "magenta", "yellow")
_MORE = "…"


def show_grid(sheet: SheetAccount) -> None:
    """Brackets and question marks say what the colours do, for where there are none."""
    if not sheet.cells:
        return
    used = (mark for mark in sheet.blocks() if mark.use is Use.USED)
    tints = {mark: _TINTS[count % len(_TINTS)] for count, mark in enumerate(used)}
    columns = _ends(sorted({column for _, column in sheet.cells}), _MOST_COLUMNS)

    def shown(cell: Position) -> tuple[str, str]:
        text, mark = sheet.cells.get(cell, ""), sheet.marks.get(cell)
        short = text if len(text) <= _WIDEST else text[: _WIDEST - 1] + _MORE
        if mark in tints:
            return short, tints[mark]
        if not holds_number(text) or (mark and mark.use is Use.LABEL):
            return short, "dim"
        if mark and mark.use is not Use.UNEXPLAINED and not mark.is_doubtful:
            return f"({short})", "dim"
        return f"{short} ?", "bold red"

    rows = [
        [str(row), *(_MORE if at is None else plain(*shown((row, at))) for at in columns)] if row else [_MORE]
        for row in _ends(list(_telling_rows(sheet, columns)), _MOST_ROWS)
    ]
    print_table(rows, ["Row", *(_MORE if at is None else column_letters(at) for at in columns)])
    say("A number in (brackets) is left out. Nothing uses or explains a number with a question mark.", "dim")


def _telling_rows(sheet: SheetAccount, columns: Sequence[int | None]) -> Iterator[int | None]:
    """In a long sheet, only the first and the last of the rows that share a fate."""

    def fate(row: int) -> list[Mark | bool]:
        cells = ((row, at) for at in columns if at is not None)
        return [sheet.marks.get(cell) or holds_number(sheet.cells.get(cell, "")) for cell in cells]

    rows = sorted({row for row, _ in sheet.cells})
    for _, alike in groupby(rows, fate):
        yield from _ends(list(alike), _MOST_ROWS if len(rows) <= _MOST_ROWS else 3)


def _ends(places: Sequence[int | None], most: int) -> list[int | None]:
    """None stands for those between."""
    kept = (most - 1) // 2
    return list(places) if len(places) <= most else [*places[:kept], None, *places[-kept:]]
