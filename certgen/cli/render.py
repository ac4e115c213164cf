"""`certgen render`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from certgen.cli.terminal import progress_bar, say, tell, warn
from certgen.errors import InputError

if TYPE_CHECKING:
    from certgen.certificate.batch import Outcome

app = typer.Typer()


@app.command()
def render(
    jobs: Annotated[list[Path], typer.Argument(metavar="JOB...", help="One job file or several.")],
    output: Annotated[
        str | None,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help="A .pdf, .html, .xml (DCC) or .xlsx file, or a folder for PDFs. "
            "By default, a PDF beside each job.",
        ),
    ] = None,
) -> None:
    """Write each job's certificate."""
    from certgen.certificate.batch import destinations, render_job, render_jobs

    tasks = destinations(jobs, output)
    if len(tasks) == 1:
        with progress_bar("Monte Carlo", then="Printing") as progress:
            outcome = render_job(*tasks[0], progress)
        _report(outcome, "")
        return
    failures = 0
    with progress_bar("Certificates") as progress:
        for done, outcome in enumerate(render_jobs(tasks), 1):
            _report(outcome, f"{outcome.job}: ")
            failures += outcome.error is not None
            progress(done, len(tasks))
    if failures:
        raise InputError(f"{failures} of {len(tasks)} jobs gave no certificate")


def _report(outcome: Outcome, prefix: str) -> None:
    if outcome.error:
        is_named = outcome.error.startswith(str(outcome.job))
        tell(f"Error: {'' if is_named else prefix}{outcome.error}", "red")
        return
    for notice in outcome.warnings:
        warn(notice.code, prefix + notice.message)
    if outcome.gaps:
        lines = "".join(f"\n  {gap.description} ({gap.key})" for gap in outcome.gaps)
        tell(f"{prefix}The certificate is marked DRAFT. It lacks:{lines}", "yellow")
    say(f"Wrote {outcome.path}")
