"""`certgen plan`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from certgen.cli.terminal import print_json, print_table, say, tell, warn
from certgen.disk import write_new_files
from certgen.errors import InputError

if TYPE_CHECKING:
    from certgen.job.files import SourceFile
    from certgen.kinds.surface_plate.planning.plan import Plan

app = typer.Typer()

Parsed = TypeVar("Parsed")


@app.command()
def plan(
    length: Annotated[str, typer.Option(metavar="Q", help='One side of the plate, such as "900 mm".')],
    width: Annotated[str, typer.Option(metavar="Q", help="The other side.")],
    step: Annotated[str, typer.Option(metavar="Q", help="The distance between the instrument's feet.")],
    repeatability: Annotated[
        str | None,
        typer.Option(metavar="Q", help='Of one reading, such as "0.2 arcsec". Gives the U to expect.'),
    ] = None,
    grade: Annotated[
        str | None, typer.Option(help="The grade to be met. Gives the tolerance and T/U.")
    ] = None,
    standard: Annotated[
        str | None,
        typer.Option(help="ASME B89.3.7 (the default for a grade), GGG-P-463c, ISO 8512-2 or DIN 876."),
    ] = None,
    standards: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder of the lab's own tolerance tables.")
    ] = None,
    border: Annotated[
        str | None,
        typer.Option(metavar="Q", help="The border to stay inside. By default the standard's, else 1 in."),
    ] = None,
    unit: Annotated[str | None, typer.Option(help="The unit of the readings, such as arcsec.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the plan as JSON.")] = False,
    folder: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", metavar="DIR", help="Write the job, an empty sheet and a worksheet here."
        ),
    ] = None,
) -> None:
    """Lay out the survey of a surface plate."""
    from certgen.job.quantities.parsing import parse_quantity, parse_unit
    from certgen.kinds.surface_plate.planning.planner import plan_survey

    try:
        planned = plan_survey(
            _read("length", parse_quantity, length, "length"),
            _read("width", parse_quantity, width, "length"),
            _read("step", parse_quantity, step, "length"),
            repeatability=_read("repeatability", parse_quantity, repeatability, "angle or length")
            if repeatability
            else None,
            standard=standard,
            grade=grade,
            border=_read("border", parse_quantity, border, "small length") if border else None,
            reading_unit=_read("unit", parse_unit, unit).symbol if unit else None,
            lab_files=_own_tables(standards) if standards else None,
        )
    except InputError as error:
        if not error.file:
            error.place = f"--{error.key}"
        raise
    files = {}
    if folder:
        texts = planned.job_files(standards.resolve().as_posix() if standards else None)
        files = {name: text.encode() for name, text in texts.items()} | _worksheet(planned)
        write_new_files(folder, files)
    if as_json:
        print_json(planned.to_dict())
    else:
        print_table(planned.summary())
    for notice in planned.warnings:
        warn(notice.code, notice.message)
    if folder:
        report = tell if as_json else say
        for name in files:
            report(f"Wrote {folder / name}")
        if not unit:
            tell(f"The job expects readings in {planned.reading_unit}. If they are not, change its unit.")


def _read(option: str, parse: Callable[..., Parsed], *arguments: str) -> Parsed:
    try:
        return parse(*arguments)
    except ValueError as error:
        raise InputError(str(error), key=option) from error


def _own_tables(folder: Path) -> dict[str, SourceFile]:
    from certgen.job.files import Disk, JobFiles
    from certgen.metrology.conformity.standard import LAB_FOLDER

    sources = JobFiles(Disk(Path())).read_folder("standards", str(folder), (".toml",))
    return {LAB_FOLDER + source.base_name: source for source in sources}


def _worksheet(planned: Plan) -> dict[str, bytes]:
    """A PDF or, on a machine that cannot make one, a page that a browser prints."""
    from certgen.certificate import engines
    from certgen.certificate.page.templates import render_template
    from certgen.certificate.pdf import html_to_pdf
    from certgen.kinds.surface_plate.planning.worksheet import worksheet

    page = render_template("worksheet.html", **worksheet(planned))
    try:
        engines.chosen()
    except InputError as error:
        tell(f"{error.cause}, so the worksheet is HTML.")
        return {"worksheet.html": page.encode()}
    return {"worksheet.pdf": html_to_pdf(page)}
