"""`certgen issue`, `amend` and `withdraw`, and the archive's other commands merged in."""

from __future__ import annotations

import os
import sys
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from certgen.cli.archive import files, lists, verify
from certgen.cli.archive.options import AsJson, Location, Number, opened
from certgen.cli.terminal import print_json, progress_bar, say, tell, waiting, warn
from certgen.errors import InputError, quoted

if TYPE_CHECKING:
    from certgen.archive.issuing.transactions import Issued
    from certgen.archive.store.database import Archive
    from certgen.evaluation import Evaluation

app = typer.Typer()

_PRINTING = "Printing the certificate"

JobFile = Annotated[Path, typer.Argument(help="The job file.")]
Accept = Annotated[
    list[str] | None,
    typer.Option(metavar="CODE=REASON", help="Issue despite a refused warning. The reason is printed."),
]
Reason = Annotated[str, typer.Option(help="Why. It goes on record.")]
By = Annotated[str | None, typer.Option(metavar="NAME", help="Who does this. Default: your user name.")]


@app.command()
def issue(
    jobs: Annotated[list[Path], typer.Argument(metavar="JOB...", help="One job file or several.")],
    as_json: AsJson = False,
    accept: Accept = None,
    by: By = None,
    location: Location = None,
) -> None:
    """Number, sign and archive each job's certificate."""
    from certgen.archive.issuing import transactions

    reasons = _reasons(accept)
    if len(jobs) > 1:
        _issue_several(jobs, reasons, by, location, as_json)
        return
    evaluation = _evaluate(jobs[0])
    password = _password(evaluation.job.signing_key)
    with opened(location, create=True) as archive, waiting(_PRINTING):
        issued = transactions.issue(archive, evaluation, accept=reasons, password=password, by=by)
    _show(issued, archive.name, location, as_json)


def _issue_several(
    jobs: list[Path], reasons: dict[str, str], by: str | None, location: str | None, as_json: bool
) -> None:
    """In the order given, so that their numbers are. A job that is refused does not stop the rest."""
    from certgen.archive.issuing import transactions

    outcomes, password_of = [], cache(_password)
    with opened(location, create=True) as archive:
        for job in jobs:
            try:
                evaluation = _evaluate(job, f"{job}: ")
                password = password_of(evaluation.job.signing_key and evaluation.job.signing_key.resolve())
                with waiting(_PRINTING):
                    issued = transactions.issue(archive, evaluation, accept=reasons, password=password, by=by)
            except InputError as error:
                tell(f"Error: {'' if str(error).startswith(str(job)) else f'{job}: '}{error}", "red")
                outcome, line = {"outcome": "refused", "number": None, "error": str(error)}, "not issued"
            else:
                _warn_about(issued, f"{job}: ")
                outcome = {"outcome": "issued" if issued.is_new else "already-issued", "error": None}
                outcome, line = outcome | issued.record.to_dict(), _in_a_line(issued)
            outcomes.append({"job": str(job), **outcome})
            if not as_json:
                say(f"{job}: {line}")
    if as_json:
        print_json(outcomes)
    if refused := sum(each["outcome"] == "refused" for each in outcomes):
        raise InputError(
            f"{refused} of {len(jobs)} jobs were not issued",
            remedy="Put them right, and run the same command again: it never issues twice",
        )


def _in_a_line(issued: Issued) -> str:
    from certgen.archive.store.records import describe_decision

    record = issued.record
    fate = f"{'issued' if issued.is_new else 'already issued'} as {record.number}"
    return ", ".join(filter(None, (fate, record.status if record.ending else "", describe_decision(record))))


@app.command()
def amend(
    number: Number,
    job: JobFile,
    reason: Reason,
    as_json: AsJson = False,
    accept: Accept = None,
    by: By = None,
    location: Location = None,
) -> None:
    """Issue a replacement for a certificate."""
    from certgen.archive.issuing import transactions

    with opened(location, create=False) as archive:
        reasons, evaluation = _reasons(accept), _evaluate(job)
        password = _password(evaluation.job.signing_key)
        with waiting(_PRINTING):
            issued = transactions.amend(
                archive, number, evaluation, reason=reason, accept=reasons, password=password, by=by
            )
    _show(issued, archive.name, location, as_json)


@app.command()
def withdraw(
    number: Number, reason: Reason, as_json: AsJson = False, by: By = None, location: Location = None
) -> None:
    """Record that a certificate no longer stands."""
    from certgen.archive.issuing import transactions

    with opened(location, create=False) as archive:
        _say_if_copy(archive)
        record = transactions.withdraw(archive, number, reason=reason, by=by)
    if as_json:
        print_json(record.to_dict())
    else:
        say(f"Withdrew {record.number}. Tell the customer, {record.customer}.")


@app.command()
def reinstate(
    number: Number,
    reason: Reason,
    as_json: AsJson = False,
    accept: Accept = None,
    by: By = None,
    location: Location = None,
) -> None:
    """Undo a mistaken withdrawal or amendment, on record."""
    from certgen.archive.issuing import transactions
    from certgen.archive.queries import certificates

    with opened(location, create=False) as archive:
        _say_if_copy(archive)
        ending = certificates.find_record(archive, number).ending
        record = transactions.reinstate(archive, number, reason=reason, by=by, accept=_reasons(accept))
        undone = (
            certificates.find_record(archive, ending.replaced_by) if ending and ending.replaced_by else None
        )
    if undone:
        tell(f"Its replacement, {undone.number}, no longer stands. Tell the customer, {undone.customer}.")
    if as_json:
        print_json(record.to_dict())
    else:
        say(f"Certificate {record.number} is valid again. Tell the customer, {record.customer}.")


@app.command()
def resume(
    last_number: Annotated[
        str, typer.Option(metavar="NUMBER", help="The last number that the lab really issued.")
    ],
    reason: Annotated[str | None, typer.Option(help="What happened. It goes on record.")] = None,
    by: By = None,
    location: Location = None,
) -> None:
    """After a restore, state the last number issued, so that no customer's number is used again."""
    from certgen.archive.issuing import restore_detection

    with opened(location, create=False) as archive:
        following = restore_detection.resume(archive, last_number, reason=reason, by=by)
        _say_if_copy(archive)
    say(f"It is on record that the lab has issued up to {last_number}.")
    if following:
        say(f"The next number is {following}.")
    else:
        tell("No series in this archive fits that number yet. Check that it fits the lab's number_pattern.")


for commands in (verify, lists, files):
    app.add_typer(commands.app)


def _say_if_copy(archive: Archive) -> None:
    from certgen.archive.issuing.restore_detection import copy_notice

    with archive.reading() as connection:
        if notice := copy_notice(archive, connection):
            warn(notice.code, notice.message)


def _reasons(accept: list[str] | None) -> dict[str, str]:
    reasons: dict[str, str] = {}
    for given in accept or ():
        code, _, reason = (part.strip() for part in given.partition("="))
        if not reason:
            raise InputError(
                "the reason is missing", place="--accept", remedy=f'Write --accept {code}="REASON"'
            )
        reasons[code] = f"{reasons[code]}; {reason}" if code in reasons else reason
    return reasons


def _evaluate(job: Path, prefix: str = "") -> Evaluation:
    from certgen import kinds

    with progress_bar("Monte Carlo") as progress:
        evaluation = kinds.evaluate(kinds.load_job(job), progress)
    for notice in evaluation.warnings:
        warn(notice.code, prefix + notice.message)
    return evaluation


def _password(key: Path | None) -> str | None:
    from certgen.archive.issuing.preparation import PASSWORD_VARIABLE

    if key is None or PASSWORD_VARIABLE in os.environ:
        return None
    if not sys.stdin.isatty():
        tell(
            f"{PASSWORD_VARIABLE} is not set and there is no terminal to ask at, so the key gets no password."
        )
        return None
    return str(typer.prompt("Password of the signing key", "", hide_input=True, show_default=False, err=True))


def _warn_about(issued: Issued, prefix: str = "") -> None:
    from certgen.archive.store.records import describe_status

    if issued.record.ending:
        warn(issued.record.status, prefix + describe_status(issued.record))
    for notice in issued.warnings:
        warn(notice.code, prefix + notice.message)


def _show(issued: Issued, archive_name: str, location: str | None, as_json: bool) -> None:
    from certgen.archive.store.records import describe_approval, describe_result, with_doubts

    record = issued.record
    if not issued.is_new:
        tell(f"These inputs were issued on {record.issued} as {record.number}. Nothing new was stored.")
    _warn_about(issued)
    if as_json:
        print_json(record.to_dict())
        return
    say(f"Certificate {record.number}, {'signed' if record.signed else 'not signed'}", "bold")
    say(f"{record.item} {record.serial} for {record.customer}")
    for result in record.results:
        verdict = with_doubts(result["decision"], record.doubts)
        say(", ".join(filter(None, (f"{result['label']}: {describe_result(record, result)}", verdict))))
    if record.replaces:
        say(f"Replaces {record.replaces}: {record.reason}")
    for change in record.changes:
        say(f"  {change}")
    for code, reason in record.accepted.items():
        say(f"Accepted ({code}): {reason}")
    say(describe_approval(record))
    say(f"SHA-256: {record.sha256}")
    # The name holds no password, as the location might.
    where = f" --archive {quoted(archive_name)}" if location else ""
    tell(f"It is in {archive_name}. For the PDF, run: certgen export {quoted(record.number)} -o DIR{where}")
