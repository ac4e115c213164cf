"""Keeping a sheet's runs in the order of the work, where the instrument's drift is worked out from it."""

from certgen.lab.jobs.drafts import Draft
from certgen.reading.typed_sheet.model import Attempt, Sheet

_DRIFT_CHECK, _COMMON_ZERO = "measurement.drift_check", "measurement.common_reference"


def matters(job: Draft) -> bool:
    """Otherwise each run has a zero of its own, and can keep its place whenever it is walked."""
    return "true" in (job.values.get(_DRIFT_CHECK), job.values.get(_COMMON_ZERO))


def walked_again(job: Draft, sheet: Sheet, name: str, *, turn: bool) -> tuple[Sheet, str]:
    """With a run emptied, to be walked next; and its name there."""
    after, place = sheet.emptied(name, turn=turn), list(sheet.runs).index(name)
    empty, columns = after.columns[place], list(after.columns)
    if matters(job):
        last_taken = max((at for at, run in enumerate(columns) if any(run.readings)), default=0)
        columns.insert(max(place, last_taken), columns.pop(place))
    after = with_check(job, sheet, after.with_columns(columns))
    return after, next((name for name, run in after.runs.items() if run is empty), "")


def restored(job: Draft, sheet: Sheet, attempt: Attempt, *, as_run: bool) -> Sheet:
    """With an attempt back in the place that it had."""
    after = sheet.restored(attempt, as_run=as_run)
    columns = list(after.columns)
    if matters(job) and attempt.place:
        changed = (at for at, run in enumerate(sheet.columns) if run is not columns[at])
        columns.insert(attempt.place - 1, columns.pop(next(changed, -1)))
    return with_check(job, sheet, after.with_columns(columns))


def with_check(job: Draft, before: Sheet, after: Sheet) -> Sheet:
    """A drift check is the first run once more, after all others. One that was overtaken is a mere repeat."""
    if job.values.get(_DRIFT_CHECK) != "true":
        return after
    waiting = before.columns[-1] if _ends_in_check(before) and not any(before.columns[-1].readings) else None
    rest = after.with_columns(run for run in after.columns if run is not waiting)
    if _ends_in_check(rest) and (len(rest.columns) == len(after.columns) or _has_taken_check(rest)):
        return rest
    return rest.with_runs([rest.columns[0].walk])


def _ends_in_check(sheet: Sheet) -> bool:
    return len(sheet.columns) > 1 and sheet.columns[-1].walk == sheet.columns[0].walk


def _has_taken_check(sheet: Sheet) -> bool:
    """Such as one that a restored attempt has made the last again. A lone line's repeats are no check."""
    return len(sheet.steps) > 1 and all(sheet.columns[-1].readings)
