"""`certgen verify`."""

from __future__ import annotations

import os
import re
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from certgen.cli.archive.options import AsJson, Location
from certgen.cli.terminal import print_json, progress_bar, say
from certgen.errors import InputError

if TYPE_CHECKING:
    from certgen.archive.verifying.verification import Verification

app = typer.Typer()

LARGEST_PDF_BYTES = 200_000_000


@app.command()
def verify(
    target: Annotated[
        str | None, typer.Argument(metavar="[PDF or NUMBER]", help="Default: the whole archive.")
    ] = None,
    trust: Annotated[
        list[Path] | None, typer.Option(help="A certificate (PEM or DER) whose signatures to trust.")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Check the whole archive's hashes only.")] = False,
    head: Annotated[
        str | None, typer.Option(metavar="HASH", help="A head, noted earlier, that the chain must hold.")
    ] = None,
    as_json: AsJson = False,
    location: Location = None,
) -> None:
    """Check one certificate, or the whole archive. Exits with 1 on any tampering."""
    from certgen.archive.store.database import open_archive
    from certgen.archive.verifying import verification

    if target is not None and (quick or head is not None):
        raise InputError("--quick and --head are for the whole archive. Leave out the PDF or number.")
    if head is not None and not re.fullmatch("[0-9a-fA-F]{64}", head):
        raise InputError(
            "a head is 64 hexadecimal digits", place="--head", remedy="Copy it from `certgen verify`"
        )
    if quick and trust:
        raise InputError("--quick checks no signature. Leave out either it or --trust.")
    trusted = trust or []
    if target is None:
        with open_archive(location, create=False) as archive, progress_bar("Verifying") as progress:
            report = verification.verify_archive(
                archive, trusted=trusted, quick=quick, known_head=head and head.lower(), progress=progress
            )
    elif target.lower().endswith(".pdf") or os.path.isfile(target):  # noqa: PTH113  (never raises)
        report = _verify_pdf(Path(target), trusted, location)
    else:
        with open_archive(location, create=False) as archive:
            report = verification.verify_number(archive, target, trusted=trusted)
    if as_json:
        print_json(report.to_dict())
    else:
        _show(report)
    if not report.ok:
        raise typer.Exit(1)


def _verify_pdf(path: Path, trusted: list[Path], location: str | None) -> Verification:
    from certgen.archive.store.database import NoArchive, open_archive
    from certgen.archive.verifying.verification import verify_pdf

    try:
        with path.open("rb") as stream:
            pdf = stream.read(LARGEST_PDF_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"cannot be read ({error.strerror})", file=str(path), remedy="Check its name"
        ) from error
    if len(pdf) > LARGEST_PDF_BYTES:
        limit = f"is larger than the limit of {LARGEST_PDF_BYTES // 1_000_000} MB"
        raise InputError(limit, file=str(path), remedy="Check that it is the right file")
    with ExitStack() as stack:
        try:
            archive = stack.enter_context(open_archive(location, create=False))
        except NoArchive:
            archive = None
        return verify_pdf(archive, pdf, trusted=trusted)


def _show(report: Verification) -> None:
    from certgen.archive.store.records import with_doubts

    for mark, style, findings in (
        ("ok", "", report.passed),
        ("note", "", report.notes),
        ("FAILED", "red", report.problems),
    ):
        for finding in findings:
            say(f"{mark:8}{finding}", style)
    for each in report.review:
        name = f"Certificate {each.number} ({each.status})" if each.number else "This certificate"
        say(f"{'differs':8}{name}", "yellow")
        for line in (*each.changes, *(f"Cause: {cause}" for cause in each.causes)):
            say(f"{'':10}{line}")
    if report.decision or report.doubts:
        say(
            f"Decision: {with_doubts(report.decision, report.doubts)}", "bold yellow" if report.doubts else ""
        )
    if report.unlisted:
        say(f"{report.unlisted} more findings are not listed.")
    if report.head and report.ok:
        say(f"Head: {report.head.sha256}")
    if not report.ok:
        say("Verification failed.", "bold red")
    elif report.record and report.record.ending:
        say(f"Genuine, but {report.record.status}: do not rely on it.", "bold yellow")
    elif report.differences:
        say("The record is intact, but this release works out other results. Review them.", "bold yellow")
    else:
        say("Verified.", "bold green")
