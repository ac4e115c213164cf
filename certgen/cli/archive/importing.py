"""`certgen import`."""

from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from certgen.cli.archive.options import AsJson, Location, opened, parse_pairs
from certgen.cli.archive.register import By
from certgen.cli.terminal import print_json, progress_bar, say, tell

app = typer.Typer()


@app.command("import")
def import_list(
    file: Annotated[Path, typer.Argument(help="A list, as CSV or as a workbook.")],
    what: Annotated[str, typer.Option(help="items or instruments.")] = "items",
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=HEADING", help="Where a key is: a heading, or a column's number."),
    ] = None,
    unit: Annotated[
        list[str] | None, typer.Option(metavar="KEY=UNIT", help="The unit of a column that states none.")
    ] = None,
    dates: Annotated[str | None, typer.Option(help="dmy or mdy, where the dates do not show it.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet.")] = None,
    heading_row: Annotated[
        int | None, typer.Option(min=0, help="The row of the headings; 0 if none.")
    ] = None,
    customer: Annotated[str, typer.Option(help="The customer of the rows that name none.")] = "",
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what it would do, and store nothing.")
    ] = False,
    by: By = None,
    as_json: AsJson = False,
    location: Location = None,
) -> None:
    """Bring a list of items with their past results, or of instruments, into the register."""
    from certgen.archive.store.database import NoArchive, open_archive
    from certgen.job.files import Disk
    from certgen.register.importing import merging
    from certgen.register.importing.columns import Choices
    from certgen.register.instruments import adopt_earlier_file

    columns, units = parse_pairs(column, "--column KEY=HEADING"), parse_pairs(unit, "--unit KEY=UNIT")
    choices = Choices(what, columns, units, dates, sheet, heading_row, customer)
    listed = merging.read(Disk(Path()).read(str(file)), choices)
    with ExitStack() as stack:
        try:
            archive = stack.enter_context(opened(location, create=not dry_run))
        except NoArchive:
            archive = stack.enter_context(
                open_archive(Path(stack.enter_context(TemporaryDirectory()), "none.db"))
            )
        adopt_earlier_file(archive)
        progress = stack.enter_context(progress_bar("Rows"))
        outcome = merging.merge(archive, listed, by=by, dry_run=dry_run, progress=progress)
    report = outcome.to_dict()
    tell(f"Columns: {'; '.join(f'{key} from {heading}' for key, heading in report['columns'].items())}.")
    for note in outcome.notes:
        tell(note)
    for each in outcome.skipped:
        tell(f"Skipped row {each.row}: {each.reason}.", "yellow")
    if as_json:
        print_json(report)
        return
    say(f"{'Would add' if dry_run else 'Added'} {outcome.summary}")
    if outcome.step:
        say(f"To take it back, run: certgen register undo {outcome.step}")
