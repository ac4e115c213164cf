"""`certgen new` and `certgen evaluate`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from certgen.cli.archive.options import Location, opened
from certgen.cli.archive.register import with_register
from certgen.cli.terminal import print_json, print_table, progress_bar, say, warn
from certgen.disk import write_new_files
from certgen.errors import quoted

if TYPE_CHECKING:
    from certgen.evaluation import Evaluation

app = typer.Typer()

_CHECKS = {"agrees": "Checks that agree", "disagrees": "Checks that disagree", "not-made": "Checks not made"}
_DECISION_STYLES = {"pass": "bold green", "fail": "bold red"}


@app.command()
def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder for the new job.")],
    kind: Annotated[
        str | None,
        typer.Option(
            help="surface-plate (the default), straightedge, straightness, cmm-deviation or ball-bar."
        ),
    ] = None,
    item: Annotated[
        str | None, typer.Option(metavar="ID", help="Fill it in for this item of the register.")
    ] = None,
    instrument: Annotated[
        list[str] | None, typer.Option(metavar="SERIAL", help="Fill in this instrument of the register.")
    ] = None,
    location: Location = None,
) -> None:
    """Write a commented job and an empty readings sheet."""
    from certgen import kinds

    if item or instrument:
        from certgen.lab.register.jobs import commented_job

        with with_register(location) as archive:
            files = commented_job(archive, kind, item, instrument or ())
    else:
        files = {name: text.encode() for name, text in kinds.find(kind or "surface-plate").starter().items()}
    write_new_files(folder, files)
    for name in files:
        say(f"Wrote {folder / name}")
    say(f"Fill in the job, then run: certgen evaluate {quoted(str(folder / 'job.toml'))}")


@app.command()
def evaluate(
    job: Annotated[Path, typer.Argument(help="The job file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the results as JSON.")] = False,
    readings: Annotated[Path | None, typer.Option(help="Use these readings instead of the job's.")] = None,
    location: Annotated[
        str | None,
        typer.Option(
            "--archive",
            metavar="PATH_OR_URL",
            help="Check the job against this archive's instruments and earlier results.",
        ),
    ] = None,
) -> None:
    """Print a job's results, uncertainty and verdict."""
    from certgen import kinds
    from certgen.evaluation.statement import as_found_statement, statement

    with progress_bar("Monte Carlo") as progress:
        evaluation = kinds.evaluate(kinds.load_job(job, readings), progress)
    if location:
        from certgen.archive.queries.known import held_against

        with opened(location, create=False) as archive:
            evaluation = held_against(archive, evaluation)
    if as_json:
        print_json(evaluation.to_dict())
    else:
        item = evaluation.job.settings.item
        title = str(evaluation.subject or kinds.find(evaluation.job.kind).title)
        say(", ".join(filter(None, (title, item.description, item.serial))), "bold")
        if evaluation.as_found:
            say("\nAs found", "bold")
            _show(evaluation.as_found, str(as_found_statement(evaluation)))
            say("\nAs left", "bold")
        _show(evaluation, str(statement(evaluation)))
    for notice in evaluation.warnings:
        warn(notice.code, notice.message)


def _show(evaluation: Evaluation, verdict: str) -> None:
    from certgen.evaluation.overview import overview
    from certgen.wording.phrases import PLAIN

    unit, doubts = evaluation.job.unit, evaluation.own_doubts
    headings, rows = overview(evaluation)
    if rows:
        print_table(rows, headings)
    facts = [[PLAIN.say(cell) for cell in line] for line in evaluation.details.summary(unit)]
    for outcome, heading in _CHECKS.items():
        if names := [check.name for check in evaluation.checks if check.outcome == outcome]:
            facts.append([heading, ", ".join(names)])
    print_table(facts)
    say()
    is_unsure = doubts and evaluation.decision != "fail"
    say(verdict, "bold yellow" if is_unsure else _DECISION_STYLES.get(evaluation.decision or "", "bold"))
    for sentence in evaluation.not_assessed:
        say(str(sentence))
