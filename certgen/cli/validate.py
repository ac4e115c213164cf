"""`certgen validate`."""

from pathlib import Path
from typing import Annotated

import typer

from certgen.cli.terminal import say, tell
from certgen.disk import write_atomically

app = typer.Typer()


@app.command()
def validate(
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="OUT", help="Write the report as .pdf, .html or .txt."),
    ] = None,
) -> None:
    """Recompute the published reference cases on this installation."""
    from certgen.validation import record, report

    if output:
        report.check_path(output)
    outcome = record.validate()
    for check in outcome.mismatches:
        name, expected, obtained, *_ = record.row(check)
        tell(f"Mismatch: {name}: expected {expected}, obtained {obtained}. Source: {check.source}", "red")
    if output:
        write_atomically(output, report.report(outcome, output.suffix))
        say(f"{outcome.conclusion}\nWrote {output}")
    else:
        say(report.as_text(outcome).rstrip())
    if outcome.mismatches:
        raise typer.Exit(1)
