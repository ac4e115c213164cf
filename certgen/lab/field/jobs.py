"""A job on its way between two workspaces: what of it travels, and how it takes the place of the one there.

Taking a job in can be repeated after a kill at any point, and gives the same folder.
"""

import posixpath
from collections.abc import Iterable, Mapping
from contextlib import suppress

from pydantic import BaseModel, ValidationError

from certgen.archive.store.chain import sha256
from certgen.errors import InputError
from certgen.job.document import flatten
from certgen.lab.field.contents import Hashes, TravellingJob
from certgen.lab.field.package import Files
from certgen.lab.jobs.drafts import Draft
from certgen.lab.visits.grouping import VISIT_NOTE
from certgen.lab.workspace import history, toml_editing
from certgen.lab.workspace.differences import between_files
from certgen.lab.workspace.folders import JOB_FILE, MEASURERS, OWNER, Folder, check_files
from certgen.lab.workspace.history import NOBODY, Action, Author, Entry
from certgen.lab.workspace.transfers import KEY_ENDINGS, keeping_earlier

_NOTE = "field"
# The other side's name, on a laptop.
OFFICE = ""


class Whereabouts(BaseModel):
    """A job's note of its travels. `taken` has the files that last came from each other side.

    At the office, `laptop` has it out, and `filed` has the last event that was filed into it from each branch
    of a laptop's chain. On a laptop, `as_handed` stands for its state when it came, and `is_home` says that
    the office has it back.
    """

    taken: dict[str, Hashes] = {}
    laptop: str = ""
    is_handed: bool = False
    filed: dict[str, int] = {}
    as_handed: str = ""
    is_home: bool = False


def whereabouts(folder: Folder) -> Whereabouts:
    with suppress(ValidationError):
        return Whereabouts.model_validate_json(folder.note(_NOTE))
    return Whereabouts()


def note(folder: Folder, **changes: object) -> None:
    with folder.lock:
        before = whereabouts(folder)
        if (after := before.model_copy(update=changes)) != before:
            folder.set_note(_NOTE, after.model_dump_json(exclude_defaults=True))


def note_taken(folder: Folder, side: str, files: Mapping[str, bytes], **more: object) -> None:
    note(folder, taken=whereabouts(folder).taken | {side: hashes_in_use(files)}, **more)


def in_use(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """The job file and those that it names. Any other may be another customer's, dropped by mistake."""
    used, waiting = {}, [JOB_FILE]
    while waiting:
        if (name := waiting.pop()) in used or name not in files or name.lower().endswith(KEY_ENDINGS):
            continue
        used[name] = files[name]
        if name.endswith(".toml"):
            named = references(files, name)
            named |= {posixpath.basename(each) for each in named - files.keys()}
            waiting += [each for each in files if {each, posixpath.dirname(each)} & named]
    return used


def references(files: Mapping[str, bytes], name: str) -> set[str]:
    """Each text of a TOML file, as a path. The name of a signing key is not among them."""
    with suppress(InputError):
        values = flatten(toml_editing.read(files, name))
        texts = (text for key, text in values.items() if not key.endswith("signing_key"))
        return {posixpath.normpath(text.replace("\\", "/")) for text in texts if text.strip("./\\")}
    return set()


def hashes_in_use(files: Mapping[str, bytes]) -> Hashes:
    return {name: sha256(content) for name, content in in_use(files).items()}


def travelling(
    job: Draft, chosen: Mapping[str, bytes], entries: Iterable[Entry], files: Files
) -> TravellingJob:
    """With the `chosen` of its files and these entries of its history, which are added to `files`."""
    check_files(chosen)
    return TravellingJob(
        id=job.identifier,
        title=job.title,
        files=files.add_all(chosen),
        history=files.add("\n".join(each.model_dump_json(exclude_none=True) for each in entries).encode()),
        owner=job.folder.owner(),
        measurers=job.folder.measurers(),
        visit=job.folder.note(VISIT_NOTE),
    )


def check(job: TravellingJob, files: Files) -> None:
    """Before anything is stored: its files are there, and have names that stay in its folder."""
    check_files(files.named(job.files))
    if JOB_FILE not in job.files or job.history not in files:
        raise KeyError(job.id)


def is_unchanged(own: Mapping[str, bytes], bases: Iterable[Hashes], coming: Mapping[str, bytes]) -> bool:
    """Whether the files here are one of the `bases`, the `coming` ones, or halfway from one to the other."""
    used, new = in_use(own), {name: sha256(content) for name, content in coming.items()}
    now = {name: sha256(content) for name, content in own.items()}
    return any(
        all(now.get(name) in (base.get(name), new.get(name)) for name in {*used, *base})
        for base in (*bases, hashes_in_use(coming))
    )


def take_in(
    folder: Folder, job: TravellingJob, files: Files, source: str, chooser: Author | None = None
) -> None:
    """Make the folder that job. It keeps its own history, and the files that its job did not use.

    A `chooser` prefers it to a version that was changed here, and so changes the job.
    """
    own, coming = folder.read().files, files.named(job.files)
    used = in_use(own)
    spare = {name: content for name, content in own.items() if name not in used}
    known = {(each.at, each.action, each.account) for each in folder.entries()}
    for entry in history.parse(files[job.history].decode(errors="replace")):
        if (entry.at, entry.action, entry.account) not in known:
            folder.record(entry.author, entry)
    measurers = "\n".join(dict.fromkeys([*folder.measurers(), *job.measurers]))
    for name, text in ((OWNER, job.owner), (MEASURERS, measurers), (VISIT_NOTE, job.visit)):
        if text:
            folder.set_note(name, text)
    if chooser:
        changes = between_files(used, in_use(coming))
        folder.record(chooser, Entry(action=Action.CHOOSE, subject=source, changes=changes))
    revision = folder.put(dict.fromkeys(used) | keeping_earlier(spare, coming)).revision
    folder.record(NOBODY, Entry(action=Action.ARRIVE, subject=source, after=revision))
