"""`certgen read`."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from certgen.cli.terminal import print_json, print_table, say, tell, warn
from certgen.errors import InputError

if TYPE_CHECKING:
    from certgen.job.cell_report import SheetAccount
    from certgen.kinds.proposals import Trial
    from certgen.reading.mapping.proposal import Entry

app = typer.Typer()

_WORDS = {
    "used": "used",
    "label": "used as labels",
    "derived": "left out: derived",
    "ignored": "left out by the job",
    "listed": "passed over",
    "unexplained": "NOT UNDERSTOOD",
}
_NO_PROPOSAL = """No mapping is proposed, as none was found that fits and leaves nothing in doubt.
Point at the readings in the workbench (certgen serve), or write the job a table [[measurement.mapping]]:
  runs = [{line = "LINE", cells = "FIRST:LAST"}, ...]
  or points = {x = "FIRST:LAST", y = "FIRST:LAST", z = "FIRST:LAST"}
  or matrix = {cells = "FIRST:LAST", step = "SPACING"}
  and unused = "FIRST:LAST, ..." for the numbers that are no readings."""
_RANGES_SHOWN = 8
_VALUES_SHOWN = 24


@app.command()
def read(
    job: Annotated[Path, typer.Argument(help="The job file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print every cell and its fate as JSON.")] = False,
    readings: Annotated[Path | None, typer.Option(help="Use these readings instead of the job's.")] = None,
    write: Annotated[bool, typer.Option("--write", help="Put the proposed mapping into the job.")] = False,
) -> None:
    """Show how a job's tables were read: each number used, and each passed over, with the reason."""
    from certgen import kinds
    from certgen.job.cell_report import CellReport
    from certgen.job.files import Disk
    from certgen.kinds.proposals import Trial, mapping_changes, proposals
    from certgen.reading.advice import WAY_ON

    job = job / "job.toml" if (job / "job.toml").is_file() else job
    if write and readings:
        raise InputError("a mapping belongs to the job's own file", remedy="Leave out --readings or --write")
    cell_report, refusal = CellReport(), None
    try:
        kinds.load_job(job, readings, cell_report)
    except InputError as error:
        refusal = error
    other = {"measurement.readings": readings.absolute().as_posix()} if readings else {}
    trial = Trial.of(Disk(job.parent), job.name, other)
    proposed = proposals(trial)
    if as_json:
        by_key = mapping_changes({}, proposed)
        print_json({**cell_report.to_dict(), "refusal": refusal and str(refusal), "proposal": by_key or None})
    else:
        # A proposal for a refused file reads what detection could not, so the picture is of that.
        for sheet in (
            trial.mapped(proposed).files.cell_report if proposed and refusal else cell_report
        ).sheets:
            _show(sheet)
        if not (cell_report.sheets or refusal):
            say("The job reads no table.")
        if proposed:
            _show_proposal(proposed)
    for notice in cell_report.warnings:
        warn(notice.code, notice.message)
    if proposed and write:
        _write(job, trial, proposed)
        return
    if proposed and not as_json:
        tell("Check it, and run this again with --write to put it into the job.")
    elif not proposed and trial.detected and (write or refusal):
        tell(_NO_PROPOSAL)
    elif write and not refusal:
        tell("Nothing was written: the job reads no file that lacks a mapping.")
    if refusal:
        remedy = refusal.remedy and refusal.remedy.removesuffix(WAY_ON).strip()
        refusal.remedy = "The mapping above settles that" if proposed and not as_json else remedy
        raise refusal


def _show_proposal(proposed: dict[str, list[Entry]]) -> None:
    import tomlkit

    from certgen.job.resolved import mapping_key
    from certgen.reading.mapping.proposal import as_toml

    say("This mapping was tried, and the job can be read by it:\n", "bold")
    for key, entries in proposed.items():
        section, _, name = str(mapping_key(key)).partition(".")
        say(tomlkit.dumps({section.partition("[")[0]: {name: as_toml(entries)}}).strip() + "\n")


def _write(job: Path, trial: Trial, proposed: dict[str, list[Entry]]) -> None:
    from certgen.disk import write_atomically
    from certgen.kinds.proposals import mapping_changes
    from certgen.lab.workspace import toml_editing
    from certgen.reading.mapping.proposal import as_toml

    changes = mapping_changes(trial.files.document, {key: as_toml(each) for key, each in proposed.items()})
    write_atomically(job, toml_editing.edit({job.name: job.read_bytes()}, job.name, changes))
    removed = ", ".join(key for key, value in changes.items() if value == "")
    tell(f"The mapping is now in {job}{removed and f', in place of {removed}'}. Check it against the file.")


def _show(sheet: SheetAccount) -> None:
    from certgen.cli.sheet_picture import show_grid
    from certgen.job.cell_report import named
    from certgen.reading.tables.cells import holds_number

    say(f"{sheet.file}{f', sheet {sheet.sheet!r}' if sheet.sheet else ''} ({sheet.key})", "bold")
    show_grid(sheet)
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
