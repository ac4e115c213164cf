"""`certgen list`, `history`, `due`, `trace` and `compare`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from certgen.cli.archive.options import AsJson, Location, Number, opened, parse_day, warn_of_lost_endings
from certgen.cli.terminal import print_json, print_table, say, tell, warn
from certgen.disk import write_atomically
from certgen.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from certgen.archive.queries.items import Result
    from certgen.archive.store.database import Archive

    Query = Callable[[Archive], Sequence[Result]]

app = typer.Typer()

PAGE_SIZE = 50
_HEADINGS = ("Number", "Status", "Asset / serial", "Customer", "Calibrated", "Due", "Result ± U", "Decision")
Since = Annotated[str | None, typer.Option(metavar="DATE", help="Calibrated on or after this day.")]
Until = Annotated[str | None, typer.Option(metavar="DATE", help="Calibrated on or before this day.")]
AsCsv = Annotated[bool, typer.Option("--csv", help="Print CSV.")]
Customer = Annotated[str | None, typer.Option(help="Only this customer, by name or id.")]


@app.command("list")
def list_certificates(
    search: Annotated[
        str | None,
        typer.Option(help="Words in the number, item, size, customer, reference, technician or fields."),
    ] = None,
    status: Annotated[str | None, typer.Option(help="valid, superseded, withdrawn or imported.")] = None,
    decision: Annotated[str | None, typer.Option(help="pass, fail and so on.")] = None,
    as_found: Annotated[
        str | None, typer.Option(metavar="DECISION", help="The decision before any lapping.")
    ] = None,
    kind: Annotated[str | None, typer.Option(help="The kind of job.")] = None,
    serial: Annotated[str | None, typer.Option(help="The item's serial number.")] = None,
    since: Since = None,
    until: Until = None,
    page: Annotated[
        int | None, typer.Option(help=f"Which {PAGE_SIZE}. Default: the first; with --json or --csv, all.")
    ] = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
    location: Location = None,
) -> None:
    """List certificates, newest first."""
    from certgen.archive.queries.certificates import Filters, list_records
    from certgen.archive.queries.items import imported_results
    from certgen.archive.queries.near_spellings import near_search

    filters = Filters(
        search,
        status,
        kind,
        decision,
        serial,
        parse_day(since, "--since"),
        parse_day(until, "--until"),
        as_found,
    )
    if status == "imported":
        _show(
            location,
            partial(imported_results, filters=filters),
            as_json,
            "No imported result matches.",
            None,
            as_csv,
        )
        return

    def query(archive: Archive) -> Sequence[Result]:
        size = None if (as_json or as_csv) and page is None else PAGE_SIZE
        found = list_records(archive, filters, page=1 if page is None else page, size=size)
        if found.has_more:
            tell(f"There are more: add --page {found.page + 1}.")
        return found.records

    near = None if (page or 1) > 1 else partial(near_search, filters=filters)
    _show(location, query, as_json, "No certificate matches.", near, as_csv)


@app.command()
def history(
    serial: Annotated[
        str, typer.Argument(help="The item's serial number or id or, with --customer, its asset number.")
    ],
    customer: Customer = None,
    trend: Annotated[Path | None, typer.Option(help="Draw the results over time, as .png or .svg.")] = None,
    wear: Annotated[Path | None, typer.Option(help="Draw the change in shape, as .png or .svg.")] = None,
    between: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="NUMBER NUMBER", help="The two certificates for --wear. Default: the last two."),
    ] = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
    location: Location = None,
) -> None:
    """Show an item's results over time."""
    from certgen.archive.queries import items, near_spellings

    if between and not wear:
        raise InputError(
            "this chooses the certificates of a wear map", place="--between", remedy="Add --wear FILE"
        )
    for path in (trend, wear):
        if path and path.suffix.lower() not in (".png", ".svg"):
            raise InputError(
                "a figure is drawn as PNG or SVG", file=str(path), remedy="End its name in .png or .svg"
            )

    def query(archive: Archive) -> Sequence[Result]:
        records = items.history(archive, serial, customer)
        if len({record.item_id for record in records}) > 1:
            tell(
                "More than one item has this serial number. A figure shows only the one last calibrated. "
                "Choose one with --customer, or give its id."
            )
        if trend:
            from certgen.archive.queries.history_figures import trend_figure

            _save(trend_figure(records), trend)
        if wear:
            _save(_wear(archive, records, between), wear)
        return records

    nothing = f"No certificate is for an item with the serial number {serial}."
    _show(
        location,
        query,
        as_json,
        nothing,
        None if customer else partial(near_spellings.near_history, serial=serial),
        as_csv,
    )


@app.command()
def due(
    before: Annotated[
        str | None, typer.Option(metavar="DATE", help="Due on or before this day. Default: in 30 days.")
    ] = None,
    customer: Customer = None,
    site: Annotated[str | None, typer.Option(help="Only the items at this site.")] = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
    location: Location = None,
) -> None:
    """List the items that are due for calibration."""
    from certgen.archive.queries import certificates, items
    from certgen.archive.store.register_view import RegisterView
    from certgen.register.changes import find_customer

    last_day = parse_day(before, "--before")

    def query(archive: Archive) -> Sequence[Result]:
        for each in certificates.postdated(archive):
            warn(
                "future",
                f"Certificate {each.number}, of {each.serial}, is dated {each.calibrated}. Amend it.",
            )
        with archive.reading() as connection:
            view = RegisterView(connection)
            owner = find_customer(view, customer) if customer else None
            return [each.latest for each in items.due_items(view, last_day, customer=owner, site=site)]

    _show(location, query, as_json, "Nothing is due.", None, as_csv)


@app.command()
def trace(
    equipment_serial: Annotated[str, typer.Argument(help="The instrument's serial number.")],
    since: Since = None,
    until: Until = None,
    as_json: AsJson = False,
    location: Location = None,
) -> None:
    """List the certificates that relied on an instrument."""
    from certgen.archive.queries import certificates, near_spellings

    first, last = parse_day(since, "--since"), parse_day(until, "--until")
    _show(
        location,
        lambda archive: certificates.trace(archive, equipment_serial, since=first, until=last),
        as_json,
        f"No certificate in that period names an instrument with the serial number {equipment_serial}.",
        partial(near_spellings.near_trace, serial=equipment_serial, since=first, until=last),
    )


@app.command()
def compare(first: Number, second: Number, as_json: AsJson = False, location: Location = None) -> None:
    """Give En for two certificates of one item."""
    from certgen.register import comparison

    with opened(location, create=False) as archive:
        found = comparison.compare(archive, first, second)
    for caution in found.cautions:
        tell(caution, "yellow")
    if as_json:
        print_json(found.to_dict())
    else:
        say(found.sentence)


def _show(
    location: str | None,
    query: Query,
    as_json: bool,
    nothing: str,
    near: Query | None = None,
    as_csv: bool = False,
) -> None:
    """``near`` finds other spellings. They never enter the JSON, which programs take as exact."""
    from certgen.archive.store.database import NoArchive, open_archive
    from certgen.archive.store.records import describe_decision
    from certgen.register import spreadsheet

    if as_json and as_csv:
        raise InputError("Give either --json or --csv.")
    records: Sequence[Result] = ()
    others: Sequence[Result] = ()
    try:
        with open_archive(location, create=False) as archive:
            warn_of_lost_endings(archive)
            records, others = query(archive), near(archive) if near else ()
    except NoArchive as error:
        nothing = str(error)
    if not records:
        tell(nothing)
    if as_json:
        print_json([record.to_dict() for record in records])
    elif as_csv:
        # In UTF-8, whatever the console's code page: it is meant for a file.
        typer.echo(spreadsheet.as_csv(records).encode(), nl=False)
    if as_json or as_csv:
        for each in others:
            standing = "; ".join(filter(None, (each.status, describe_decision(each))))
            tell(
                f"Near spelling, not in the list: {each.number} ({standing}), "
                f"{each.serial} for {each.customer}, with {_instruments(each)}",
                "yellow",
            )
        return
    if records:
        print_table(map(_row, records), _HEADINGS)
    if others:
        say("Near spellings, which may mean the same:", "bold yellow")
        print_table(((*_row(each), _instruments(each)) for each in others), (*_HEADINGS, "Instruments"))


def _row(record: Result) -> tuple[str, ...]:
    from certgen.archive.store.records import describe_decision, describe_result

    results = "\n".join(
        f"{result['label']} {describe_result(record, result)}{note}"
        for results, note in (
            (record.results, ", as left" * record.is_lapped),
            (record.as_found, ", as found"),
        )
        for result in results
    )
    dates = (str(record.calibrated or ""), str(record.due or ""))
    names = (
        f"{record.number}\nissued on {record.origin}" if record.origin else record.number,
        record.status,
        " / ".join(filter(None, (record.asset, record.serial))),
        record.customer,
    )
    return (*names, *dates, results, describe_decision(record))


def _instruments(record: Result) -> str:
    return ", ".join(str(each["serial"]) for each in record.equipment)


def _wear(archive: Archive, records: Sequence[Result], between: tuple[str, str] | None) -> Figure:
    from certgen.archive.queries.history_figures import latest_pair, wear_figure
    from certgen.archive.store.records import Record

    by_number = {record.number: record for record in records if isinstance(record, Record)}
    if between and (len(set(between)) < 2 or not by_number.keys() >= set(between)):
        raise InputError(
            "these are not two of this item's certificates",
            place="--between",
            remedy="Run without it to see them",
        )
    pair = (by_number[between[0]], by_number[between[1]]) if between else latest_pair(records)
    if pair is None:
        raise InputError(
            "A wear map needs two valid certificates of the item, of a kind that maps a surface."
        )
    tell(f"The wear map compares {pair[0].number} with {pair[1].number}.")
    return wear_figure(archive, *pair)


def _save(figure: Figure, path: Path) -> None:
    from base64 import b64decode

    from certgen.drawing import png, svg

    data_uri = png(figure) if path.suffix.lower() == ".png" else svg(figure)
    write_atomically(path, b64decode(data_uri.partition(",")[2]))
    tell(f"Wrote {path}")
