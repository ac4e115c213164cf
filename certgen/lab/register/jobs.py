"""Jobs from the register: a folder for the commands, or a whole visit on the bench."""

from collections.abc import Sequence
from datetime import date

from certgen import kinds
from certgen.archive.store.database import Archive
from certgen.archive.store.register_entries import ACTIVE
from certgen.archive.store.register_view import RegisterView
from certgen.errors import InputError
from certgen.kinds.workbench.placing import LINES_KEY, OBSTACLES_KEY
from certgen.lab.jobs import equipment, new_jobs, suggestions
from certgen.lab.jobs.drafts import Draft
from certgen.lab.jobs.starting import start_job
from certgen.lab.laboratory import Actor, Laboratory
from certgen.lab.workspace import job_keys, toml_editing
from certgen.lab.workspace.folders import JOB_FILE
from certgen.register import instruments

USUAL_KIND = "surface-plate"
MOST_OF_A_VISIT = 100


def commented_job(
    archive: Archive, kind: str | None, item: str | None, serials: Sequence[str]
) -> dict[str, bytes]:
    """A kind's starting files, filled in. The first instrument that can takes the readings."""
    known = suggestions.known_item(archive, item) if item else None
    kind = kind or (known and known.entry["kind"]) or USUAL_KIND
    found = kinds.find(kind)
    with archive.reading() as connection:
        view = RegisterView(connection)
        entries = {each.id: each for each in (instruments.find_instrument(view, one) for one in serials)}
        used = [instruments.on_day(view, each, date.today()) for each in entries.values()]
    for entry in (*entries.values(), *([known.entry] if known else ())):
        if entry.state != ACTIVE:
            raise InputError(
                f"{entry.title} is retired. `certgen register restore {entry.id}` brings it back."
            )
    files = {name: text.encode() for name, text in found.starter().items()}
    changes: dict[str, object] = dict(known.values) if known else {}
    if known and known.last_bundle:
        last = toml_editing.read(known.last_bundle, JOB_FILE)
        changes |= new_jobs.still_in_place(last, known.values | {"kind": kind}, OBSTACLES_KEY, LINES_KEY)
    if used:
        surveying = next((each for each in equipment.surveying_first(used) if "unit" in each), None)
        set_up = equipment.set_up(found.settings, surveying) if surveying and found.entry else {}
        changes |= set_up | equipment.listed(found.settings, used)
    own = {key: each for key, each in changes.items() if job_keys.has_key(found.settings, key)}
    files[JOB_FILE] = toml_editing.edit(files, JOB_FILE, own)
    if known and known.last_bundle and found.entry and (sheet := new_jobs.last_sheet(known.last_bundle)):
        files[new_jobs.SHEET_FILE] = f"{','.join(sheet.steps)}\n".encode()
    return files


def laid_out(
    start: new_jobs.Start, surveying: equipment.Instrument, item: suggestions.KnownItem
) -> dict[str, bytes]:
    start = new_jobs.with_instruments(start, surveying, [surveying])
    return new_jobs.planned_job(start, earlier=item.last_bundle)


def start_visit(
    lab: Laboratory, ids: Sequence[str], instrument: str, *, actor: Actor
) -> tuple[list[Draft], list[str]]:
    """A job for each of one customer's items, and a sentence for each that could not be laid out."""
    if not 1 <= len(ids := list(dict.fromkeys(ids))) <= MOST_OF_A_VISIT:
        raise InputError(f"Tick the items of the visit, from 1 to {MOST_OF_A_VISIT} of them.")
    profile, items = lab.profile(), [suggestions.known_item(lab.archive, id) for id in ids]
    if len({each.values.get("customer.name") for each in items}) > 1:
        raise InputError("A visit is to one customer. Choose the customer first.")
    surveying = equipment.chosen(profile, instrument)
    jobs: list[Draft] = []
    left_out = []
    for item in items:
        try:
            start = new_jobs.fresh(item.entry["kind"] or USUAL_KIND, profile, actor=actor)
            files = laid_out(start.changed(item.values), surveying, item)
        except InputError as error:
            left_out.append(
                f"{item.entry.title} has no job yet ({error.key or 'its kind'}: {error.explanation})"
            )
        else:
            jobs.append(start_job(lab, files, actor=actor, after=jobs[0] if jobs else None))
            jobs[-1].mark_planned()
    return jobs, left_out
