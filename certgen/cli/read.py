"""`certgen read`."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from certgen.cli.terminal import print_json, print_table, say, warn
from certgen.errors import InputError

if TYPE_CHECKING:
    from certgen.job.cell_report import SheetAccount

app = typer.Typer()

_WORDS = {
    "used": "used",
    "label": "used as labels",
    "derived": "left out: derived",
    "ignored": "left out by the job",
    "listed": "passed over",
    "unexplained": "NOT UNDERSTOOD",
}
_RANGES_SHOWN = 8
_VALUES_SHOWN = 24


@app.command()
def read(
    job: Annotated[Path, typer.Argument(help="The job file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print every cell and its fate as JSON.")] = False,
    readings: Annotated[Path | None, typer.Option(help="Use these readings instead of the job's.")] = None,
) -> None:
    """Show how a job's tables were read: each number used, and each passed over, with the reason."""
    from certgen import kinds
    from certgen.job.cell_report import CellReport

    cell_report, refusal = CellReport(), None
    try:
        kinds.load_job(job, readings, cell_report)
    except InputError as error:
        refusal = error
    if as_json:
        print_json({**cell_report.to_dict(), "refusal": refusal and str(refusal)})
    else:
        for sheet in cell_report.sheets:
            _show(sheet)
        if not (cell_report.sheets or refusal):
            say("The job reads no table.")
    for notice in cell_report.warnings:
        warn(notice.code, notice.message)
    if refusal:
        raise refusal


def _show(sheet: SheetAccount) -> None:
    from certgen.job.cell_report import named
    from certgen.reading.tables.cells import holds_number

    say(f"{sheet.file}{f', sheet {sheet.sheet!r}' if sheet.sheet else ''} ({sheet.key})", "bold")
    rows, counts = [], Counter[str]()
    for mark, cells in sheet.blocks().items():
        texts = [sheet.cells.get(cell, "") for cell in cells]
        counts[_WORDS[mark.use]] += sum(map(holds_number, texts))
        more = f" … and {len(texts) - _VALUES_SHOWN:,} more" if len(texts) > _VALUES_SHOWN else ""
        values = "  ".join(text[:40] for text in texts[:_VALUES_SHOWN]) + more
        rows.append((named(cells, _RANGES_SHOWN), _WORDS[mark.use], mark.reason, values))
    if rows:
        print_table(rows, ("Cells", "Were", "As, or because", "Holding"))
    counts["not reached"] = sum(
        holds_number(text) for cell, text in sheet.cells.items() if cell not in sheet.marks
    )
    tally = ", ".join(f"{count:,} {words}" for words, count in counts.items() if count)
    say(f"Numbers: {tally or 'none'}.\n")
