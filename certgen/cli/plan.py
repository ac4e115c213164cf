"""`certgen plan`."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from certgen.cli.terminal import print_json, print_table, say, tell, warn
from certgen.disk import write_new_files
from certgen.errors import InputError

if TYPE_CHECKING:
    from certgen.job.files import SourceFile
    from certgen.kinds.surface_plate.job.settings import Item
    from certgen.kinds.surface_plate.planning.lines_plan import LinesPlan
    from certgen.kinds.surface_plate.planning.union_jack_plan import UnionJackPlan

app = typer.Typer()

Parsed = TypeVar("Parsed")


@app.command()
def plan(
    step: Annotated[str, typer.Option(metavar="Q", help="The distance between the instrument's feet.")],
    length: Annotated[
        str | None, typer.Option(metavar="Q", help='One side of the plate, such as "900 mm".')
    ] = None,
    width: Annotated[str | None, typer.Option(metavar="Q", help="The other side.")] = None,
    diameter: Annotated[
        str | None, typer.Option(metavar="Q", help="Of a round plate, in place of its length and width.")
    ] = None,
    avoid: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PLACE",
            help='An obstacle that no line can pass: x, y and diameter, as in "450 mm, 300 mm, 120 mm", or '
            "the x and y of two opposite corners. Places count from the front left corner, with the long "
            "side across; on a round plate, from that of the square around it. Give it once for each.",
        ),
    ] = None,
    step_over: Annotated[
        list[str] | None,
        typer.Option(metavar="PLACE", help="The same for a slot or an insert that the feet can step over."),
    ] = None,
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
    from certgen.kinds.surface_plate.planning.planner import plan_plate

    obstacles = [("avoid", text) for text in avoid or ()] + [("step-over", text) for text in step_over or ()]
    try:
        planned = plan_plate(
            _item({"length": length, "width": width, "diameter": diameter}, obstacles),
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
            error.place = _option(error.key or "", obstacles)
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


def _item(sizes: dict[str, str | None], obstacles: list[tuple[str, str]]) -> Item:
    """Each obstacle is its option and its text."""
    from certgen.job.quantities.parsing import parse_quantity
    from certgen.kinds.surface_plate.job.settings import MAXIMUM_OBSTACLES, Item
    from certgen.kinds.surface_plate.job.shape import typed_obstacle

    given = {
        key: _read(key, parse_quantity, text, "length") for key, text in sizes.items() if text is not None
    }
    if given.keys() not in ({"length", "width"}, {"diameter"}):
        raise InputError(
            "a plate is a rectangle or a disc",
            key="diameter" if "diameter" in given else "width" if "length" in given else "length",
            remedy="Give both --length and --width, or --diameter alone",
        )
    if len(obstacles) > MAXIMUM_OBSTACLES:
        raise InputError(f"there are more than the limit of {MAXIMUM_OBSTACLES} obstacles", key="obstacle")
    entries = [
        _read(option, typed_obstacle, text).model_copy(update={"step_over": option == "step-over"})
        for option, text in obstacles
    ]
    return Item.model_validate({**given, "obstacle": entries})


def _option(key: str, obstacles: list[tuple[str, str]]) -> str:
    """The option that an error's key came from."""
    if found := re.fullmatch(r"item\.obstacle\[(\d+)\]", key):
        return '--{} "{}"'.format(*obstacles[int(found[1]) - 1])
    return "--avoid or --step-over" if key == "obstacle" else f"--{key}"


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


def _worksheet(planned: UnionJackPlan | LinesPlan) -> dict[str, bytes]:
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
