"""Work in progress, kept on disk as the files that the commands read."""

import hashlib
import os
import re
import secrets
import shutil
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from weakref import WeakValueDictionary

from filelock import FileLock, Timeout

from certgen.disk import LEFTOVERS, remove_leftovers, write_atomically
from certgen.errors import InputError
from certgen.lab.workspace import history
from certgen.lab.workspace.differences import between_files
from certgen.lab.workspace.history import HISTORY_FILE, NOBODY, Action, Author, Entry

JOB_FILE = "job.toml"
UPLOAD_LIMIT = 50 * 1024 * 1024
FILE_COUNT_LIMIT = 100

IDENTIFIER = re.compile(r"\d{8}-[0-9a-f]{6}")
# What Windows, macOS and Linux all take as the name of an ordinary, visible file.
_PLAIN_NAME = re.compile(
    r'(?!\.|(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))[^\x00-\x1f\x7f<>:"/\\|?*]+(?<![. ])', re.I
)
_SEAL, MEASURERS, ISSUED, _ISSUED_BEFORE = "seal", "measurers", "issued", "issued-before"
OWNER = "owner"
_LISTED_NOTES = ("visit", ISSUED, OWNER, _SEAL, MEASURERS)
_BENCH, _SHELF = "jobs", "put-away"

# Enough between threads, since `Workspace.claim` keeps other servers out.
_locks: "WeakValueDictionary[Path, threading.RLock]" = WeakValueDictionary()
_making_a_lock = threading.Lock()


def lock_for(path: Path) -> "threading.RLock":
    with _making_a_lock:
        return _locks.setdefault(path, threading.RLock())


class StaleRevision(Exception):
    """The files changed after the page that wants to change them was made."""

    def __init__(self, newest: str) -> None:
        super().__init__("This was changed in another tab, or on disk, since this page was opened.")
        self.newest = newest


@dataclass(frozen=True, eq=False)
class Snapshot:
    files: Mapping[str, bytes]

    @cached_property
    def revision(self) -> str:
        """A digest, not a counter: it cannot lag behind the files, and it sees edits made on disk."""
        digest = hashlib.sha256()
        for name, content in sorted(self.files.items()):
            digest.update(name.encode() + b"\0" + hashlib.sha256(content).digest())
        return digest.hexdigest()[:20]


@dataclass(frozen=True)
class Folder:
    path: Path

    @property
    def lock(self) -> "threading.RLock":
        """This folder's alone, so that one bench's slow disk write holds up no other's."""
        return lock_for(self.path)

    def read(self, revision: str | None = None) -> Snapshot:
        """The files as they stand; given a revision, only if they still stand at it."""
        with self.lock:
            snapshot = Snapshot({name: path.read_bytes() for name, path in self._paths().items()})
        if revision is not None and revision != snapshot.revision:
            raise StaleRevision(snapshot.revision)
        return snapshot

    def write(self, revision: str, changes: Mapping[str, bytes | None], author: Author = NOBODY) -> Snapshot:
        """Replace files, or remove those given as None, unless someone else wrote first.

        The change goes into the history first, so that none is made without its entry.
        """
        with self.lock:
            before = self.read(revision).files
            files = _changed(before, changes)
            if files != before:
                self._record_change(before, files, author)
            return self._store(before, files, changes)

    def put(self, changes: Mapping[str, bytes | None]) -> Snapshot:
        """As `write`, for changes that were made elsewhere and bring their own history."""
        with self.lock:
            before = self.read().files
            return self._store(before, _changed(before, changes), changes)

    def _store(
        self, before: Mapping[str, bytes], files: Mapping[str, bytes], names: Iterable[str]
    ) -> Snapshot:
        if files != before:
            (self.path / f".{_SEAL}").unlink(missing_ok=True)
        # In this order a crash never leaves a job that names a file which is not there.
        for name in sorted(names, key=lambda name: (name not in files, name.endswith(".toml"))):
            path = self.path / check_name(name)
            if name in files:
                path.parent.mkdir(parents=True, exist_ok=True)
                write_atomically(path, files[name])
            else:
                path.unlink(missing_ok=True)
        return Snapshot(files)

    def _record_change(self, before: Mapping[str, bytes], after: Mapping[str, bytes], author: Author) -> None:
        if JOB_FILE in after:
            self.take(author)
        if author.is_measuring and author.account and author.account not in self.measurers():
            self.set_note(MEASURERS, "\n".join([*self.measurers(), author.account]))
        if before or JOB_FILE not in after:
            found = between_files(before, after)
            # A sheet's comments repeat what its cells lost.
            changes = [each for each in found if not each.place.endswith(", comment")] or found
            revisions = Snapshot(before).revision, Snapshot(after).revision
            self.record(
                author, Entry(action=Action.CHANGE, before=revisions[0], after=revisions[1], changes=changes)
            )

    def record(self, author: Author, entry: Entry) -> None:
        with self.lock:
            history.append(self.path, author, entry)

    def entries(self) -> list[Entry]:
        return history.parse(self.note(HISTORY_FILE.removeprefix(".")))

    def owner(self) -> str:
        """An account. A job of an earlier release belongs to whoever first measured it."""
        return self.note(OWNER) or next(iter(self.measurers()), "")

    def take(self, author: Author) -> None:
        """Make it the author's. So does any change, since refusing one could lose readings."""
        with self.lock:
            if author.account and author.account != (earlier := self.owner()):
                if earlier:
                    self.record(author, Entry(action=Action.TAKE_OVER, subject=earlier))
                self.set_note(OWNER, author.account)

    def note(self, name: str) -> str:
        """What the workbench remembers about a job that is no part of the job."""
        path = self.path / f".{name}"
        with self.lock, suppress(OSError):
            return path.read_text("utf-8", errors="replace")
        return ""

    def damaged_notes(self) -> list[str]:
        """Of those that place a job in the list."""
        return [f".{name}" for name in _LISTED_NOTES if "\ufffd" in self.note(name)]

    def job_file(self) -> bytes:
        """Without reading the other files. Empty if it cannot be read."""
        with self.lock, suppress(OSError):
            return (self.path / JOB_FILE).read_bytes()
        return b""

    def certificates(self) -> list[str]:
        """The numbers under which the job was issued or which it amends, oldest first."""
        numbers = [*self.note(_ISSUED_BEFORE).splitlines(), self.note(ISSUED).partition(" ")[2]]
        return list(dict.fromkeys(filter(None, numbers)))

    def mark_issued(self, number: str, revision: str) -> None:
        with self.lock:
            if earlier := self.certificates():
                self.set_note(_ISSUED_BEFORE, "\n".join(earlier))
            self.set_note(ISSUED, f"{revision} {number}")

    def set_note(self, name: str, text: str) -> None:
        with self.lock:
            write_atomically(self.path / f".{name}", text.encode())

    def measurers(self) -> list[str]:
        """The accounts that have put readings here."""
        return self.note(MEASURERS).splitlines()

    def seal(self, revision: str) -> str:
        """A mark that the next change breaks, and that undoing the change does not bring back."""
        with self.lock:
            self.read(revision)
            if not self.unbroken_seal():
                self.set_note(_SEAL, secrets.token_hex(8))
            return self.unbroken_seal()

    def unbroken_seal(self) -> str:
        return self.note(_SEAL)

    def changed(self) -> datetime:
        times = []
        with self.lock, suppress(OSError):
            times = [path.stat().st_mtime for path in self._paths().values()]
        return datetime.fromtimestamp(max(times, default=0)).astimezone()

    def _paths(self) -> dict[str, Path]:
        return dict(sorted(_visible_files(self.path)))


def _changed(before: Mapping[str, bytes], changes: Mapping[str, bytes | None]) -> dict[str, bytes]:
    files = {name: content for name, content in {**before, **changes}.items() if content is not None}
    check_files(files)
    return files


def _visible_files(folder: Path, prefix: str = "") -> Iterator[tuple[str, Path]]:
    try:
        entries = [entry for entry in os.scandir(folder) if not entry.name.startswith(".")]
    except FileNotFoundError:
        return
    for entry in entries:
        if entry.is_dir(follow_symlinks=False):
            yield from _visible_files(folder / entry.name, f"{prefix}{entry.name}/")
        elif entry.is_file():
            yield prefix + entry.name, folder / entry.name


@dataclass(frozen=True)
class Workspace:
    path: Path

    @property
    def lab(self) -> Folder:
        return Folder(self.path / "lab")

    @contextmanager
    def claim(self) -> Iterator[Callable[[str], None]]:
        """Keep other servers out, and give a function that leaves them this one's address.

        The system holds the lock, so a server that is killed leaves none behind.
        """
        folder, lock = Folder(self.path), FileLock(self.path / ".lock", blocking=False)
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout as error:
            raise InputError(
                "another workbench is using these jobs",
                file=str(self.path),
                remedy=f"Open {folder.note('address') or 'that one'} instead, or stop it first",
            ) from error
        except OSError as error:
            raise InputError(
                f"cannot hold the jobs in progress ({error.strerror})",
                file=str(self.path),
                remedy="Check your rights to it, or keep the archive in another folder",
            ) from error
        try:
            remove_leftovers(self.path.rglob(LEFTOVERS))
            yield partial(folder.set_note, "address")
        finally:
            lock.release()

    def jobs(self, *, put_away: bool = False, most: int | None = None) -> list[Folder]:
        """The one last worked on first. A file is saved by renaming it, which dates its folder."""
        times = {}
        with suppress(FileNotFoundError), os.scandir(self.path / (_SHELF if put_away else _BENCH)) as entries:
            for entry in entries:
                with suppress(OSError):
                    times[entry.name] = entry.stat().st_mtime_ns
        names = sorted(times, key=times.__getitem__, reverse=True)
        return list(islice(filter(None, (self.job(name, put_away=put_away) for name in names)), most))

    def job(self, identifier: str, *, put_away: bool = False) -> Folder | None:
        path = self.path / (_SHELF if put_away else _BENCH) / identifier
        with suppress(OSError):
            if IDENTIFIER.fullmatch(identifier) and (path / JOB_FILE).is_file():
                return Folder(path)
        return None

    def folder_for(self, identifier: str) -> Folder:
        """Where that job lies or, if there is none, would lie."""
        return self.job(identifier, put_away=True) or Folder(self.path / _BENCH / identifier)

    def holds(self, folder: Folder) -> bool:
        return (folder.path / JOB_FILE).is_file()

    def new_folder(self, *, put_away: bool = False) -> Folder:
        """It is no job until it has its job file."""
        name = f"{datetime.now().astimezone():%Y%m%d}-{secrets.token_hex(3)}"
        return Folder(self.path / (_SHELF if put_away else _BENCH) / name)

    def create(self, files: Mapping[str, bytes], author: Author = NOBODY, amends: str = "") -> Folder:
        name = self.new_folder().path.name
        unfinished = Folder(self.path / _BENCH / f".{name}")
        try:
            revision = unfinished.write(Snapshot({}).revision, files, author).revision
            action = Action.COPY if amends else Action.START
            unfinished.record(author, Entry(action=action, subject=amends, after=revision))
            if amends:
                unfinished.mark_issued(amends, "-")
            return Folder(unfinished.path.rename(unfinished.path.with_name(name)))
        finally:
            shutil.rmtree(unfinished.path, ignore_errors=True)

    def put_away(self, job: Folder, revision: str, author: Author = NOBODY) -> None:
        """Take a job off the list. Its files stay, so a slip of the hand loses no readings."""
        shelf = self.path / _SHELF
        with job.lock:
            job.read(revision)
            shelf.mkdir(exist_ok=True)
            job.record(author, Entry(action=Action.PUT_AWAY))
            job.path.rename(shelf / job.path.name)

    def bring_back(self, job: Folder, author: Author = NOBODY) -> Folder:
        with job.lock:
            back = Folder(job.path.rename(self.path / _BENCH / job.path.name))
        back.record(author, Entry(action=Action.BRING_BACK))
        back.path.touch()  # To the top of the list.
        return back


def check_name(name: str) -> str:
    parts = name.split("/")
    if len(name.encode()) > 200 or not all(map(_PLAIN_NAME.fullmatch, parts)):
        raise InputError(f"{name!r} cannot be the name of a job's file. Give it a plain name.")
    return name


def check_files(files: Mapping[str, bytes]) -> None:
    check_size(len(files), sum(map(len, files.values())))
    folded = [check_name(name).casefold() for name in files]
    for name in folded:
        if folded.count(name) > 1 or any(other.startswith(f"{name}/") for other in folded):
            raise InputError(f"Two of the job's files would both be {name!r}. Rename one of them.")


def check_size(count: int, size: int) -> None:
    if count > FILE_COUNT_LIMIT or size > UPLOAD_LIMIT:
        raise InputError(
            f"A job in the workbench holds at most {FILE_COUNT_LIMIT} files "
            f"and {UPLOAD_LIMIT >> 20} MB. Leave out what the job does not name."
        )
