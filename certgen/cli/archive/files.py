"""`certgen export`, `label` and `backup`."""

from pathlib import Path
from typing import Annotated

import typer

from certgen.cli.archive.options import Location, Number, warn_of_lost_endings
from certgen.cli.terminal import say, tell, warn
from certgen.disk import write_atomically, write_new_files
from certgen.errors import InputError

app = typer.Typer()


@app.command()
def export(
    number: Number,
    folder: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write into.")],
    location: Location = None,
) -> None:
    """Write a certificate's PDF and workbook, its job and the untouched originals."""
    from certgen.archive.queries.certificates import find_record
    from certgen.archive.store.database import open_archive
    from certgen.archive.store.records import describe_status
    from certgen.archive.transfer.exporting import export_files

    with open_archive(location, create=False) as archive:
        record = find_record(archive, number)
        files = export_files(archive, record)
        warn_of_lost_endings(archive, record.number)
    write_new_files(folder, files)
    for name in files:
        say(f"Wrote {folder / name}")
    if record.ending:
        warn(record.status, describe_status(record))


@app.command()
def label(
    number: Number,
    output: Annotated[Path, typer.Option("--output", "-o", help="The PDF to write.")] = Path("label.pdf"),
    size: Annotated[str | None, typer.Option(help='Width by height, as in "62 x 29 mm".')] = None,
    location: Location = None,
) -> None:
    """Write a label for the item, with number, date, grade and a QR code."""
    from certgen.archive.queries.certificates import find_record
    from certgen.archive.store.database import open_archive
    from certgen.archive.transfer.exporting import label_pdf
    from certgen.job.quantities.label_size import label_size

    try:
        chosen = label_size(size) if size else None
    except ValueError as error:
        raise InputError(str(error), place="--size") from None
    if output.suffix.lower() != ".pdf":
        raise InputError("a label is a PDF", file=str(output), remedy="End its name in .pdf")
    with open_archive(location, create=False) as archive:
        record = find_record(archive, number)
        write_atomically(output, label_pdf(record, archive, chosen))
        warn_of_lost_endings(archive, record.number)
    say(f"Wrote {output}")


@app.command()
def backup(
    destination: Annotated[
        str, typer.Argument(metavar="PATH_OR_URL", help="A new SQLite file, or an empty PostgreSQL database.")
    ],
    workspace: Annotated[
        bool, typer.Option("--workspace", help="Also copy the workbench's jobs in progress and lab files.")
    ] = False,
    location: Location = None,
) -> None:
    """Copy the archive, checking it on the way. Others may go on issuing."""
    from certgen.archive.store.addresses import resolve, workspace_of
    from certgen.archive.store.database import open_archive
    from certgen.archive.transfer.backup import backup as copy

    with open_archive(location, create=False) as archive:
        head = copy(archive, destination, with_workspace=workspace)
    say(f"Copied {head.events} event{'s' * (head.events != 1)} to {resolve(destination)[1]}")
    if workspace and not workspace_of(location).is_dir():
        tell(f"There is no workspace at {workspace_of(location)}, so no job in progress was copied.")
    elif workspace:
        say(f"Copied the workspace to {workspace_of(destination)}")
    elif workspace_of(location).is_dir():
        tell("The workbench's jobs in progress were not copied. Add --workspace to take them along.")
    say(f"Head: {head.sha256}")
    tell("If you restore from a copy, state the last number issued before you issue again: `certgen resume`.")
