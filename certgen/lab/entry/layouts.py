"""Keeping the pattern in step with the item's size and the instrument's step."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from certgen.errors import InputError
from certgen.kinds.workbench.placing import LINES_KEY, PATTERN_KEY
from certgen.lab.entry.editing import save_runs
from certgen.lab.entry.files import basis_of
from certgen.lab.entry.order import with_check
from certgen.lab.jobs.drafts import Draft
from certgen.lab.workspace.toml_editing import leaves
from certgen.reading.typed_sheet.model import Sheet, empty_sheet


@dataclass(frozen=True)
class Proposal:
    """The layout that the job's values now ask for. `earlier` are those that changed, as they were.

    `set_aside` counts the readings that would not fit it.
    """

    earlier: dict[str, str]
    old_counts: str
    new_counts: str
    can_keep: bool
    set_aside: int


def proposal(job: Draft) -> Proposal | None:
    """None while the sheet is as it was laid out or agreed, and while the new values give no layout."""
    sheet, entry, basis = job.sheet, job.entry, basis_of(job)
    if not (sheet and entry and sheet.basis) or sheet.basis == basis:
        return None
    try:
        planned = entry.laid_out(job.values, job.lab_files)
    except InputError:
        return None
    before = {**job.values, **sheet.basis}
    with suppress(InputError):
        # A layout that was chosen by hand stands until the plan itself changes.
        if entry.laid_out({key: text for key, text in before.items() if text}, job.lab_files) == planned:
            return None
    steps = planned.steps
    if steps == sheet.steps and not planned.keys:
        return None
    earlier = {
        key: sheet.basis.get(key, "") for key, text in basis.items() if sheet.basis.get(key, "") != text
    }
    if planned.keys:
        return Proposal(
            earlier, f"{len(sheet.steps)} lines", f"{len(steps)} lines in other places", True, sheet.taken
        )
    counts = [entry.counts(values, each) for values, each in ((before, sheet.steps), (job.values, steps))]
    old, new = (
        ", ".join(f"{count} {field.label.lower()}" for field, count in each.items()) for each in counts
    )
    lost = Counter(run.fitted(0) for run in sheet.columns) - Counter(
        run.fitted(0) for run in sheet.laid_out(steps).columns
    )
    set_aside = sum(bool(text) for run in lost.elements() for text in run.readings)
    return Proposal(earlier, old, new, list(counts[0]) == list(counts[1]), set_aside)


def lay_out_again(job: Draft, sheet: Sheet) -> Draft:
    """Lines that are placed anew take new names, so that no reading on record can pass for theirs."""
    assert job.entry
    layout = job.entry.laid_out(
        job.values, job.lab_files, () if sheet.is_empty and not sheet.attempts else sheet.names
    )
    keys = sparing_as_found(job, layout.keys)
    basis = basis_of(job.supposing(job.edited(keys)))
    after = with_check(job, sheet, replace(sheet.laid_out(layout.steps), basis=basis))
    return save_runs(job, sheet, after, "the new layout", keys)


def lay_out_first(job: Draft) -> Draft:
    """A job that came without an instrument gets its empty sheet, if its values now give a layout."""
    assert job.entry
    try:
        layout = job.entry.laid_out(job.values, job.lab_files)
        keys = {**layout.keys, **job.entry.implied(job.values, job.lab_files)}
    except InputError:
        return job
    sheet, basis = empty_sheet(layout.steps), basis_of(job.supposing(job.edited(keys)))
    return save_runs(job, sheet, replace(sheet, basis=basis), "", keys)


def sparing_as_found(job: Draft, keys: Mapping[str, object]) -> dict[str, object]:
    """With the lines as they are now for the survey as found, which otherwise shares them."""
    now = leaves(job.document)
    if not (keys and job.is_reworked) or "as_found.line" in now:
        return dict(keys)
    kept = {"as_found.line": now.get(LINES_KEY, []), "as_found.pattern": now.get(PATTERN_KEY, "union-jack")}
    return {**keys, **kept}


def keep_layout(job: Draft, sheet: Sheet) -> Draft:
    return save_runs(job, sheet, replace(sheet, basis=basis_of(job)), "")


def save_keys(job: Draft, keys: Mapping[str, object]) -> Draft:
    """Set job keys, and follow them with the sheet as far as that sets no reading aside."""
    edited, sheet = job.edited(keys), job.sheet
    if sheet and not sheet.basis and basis_of(job.supposing(edited)) != basis_of(job):
        # The first release's sheets do not say what they were laid out for.
        saved = save_runs(job, sheet, replace(sheet, basis=basis_of(job)), "", keys)
    else:
        saved = job.write(edited)
    if saved.sheet and saved.sheet.is_empty and proposal(saved):
        saved = lay_out_again(saved, saved.sheet)
    if (sheet := saved.sheet) and keys.get("measurement.drift_check") is True:
        saved = save_runs(saved, sheet, with_check(saved, sheet, sheet), "the drift check's run")
    return saved
