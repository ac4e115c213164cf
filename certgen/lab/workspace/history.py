"""Who did what to a folder (ISO/IEC 17025:2017, 7.5.2): a line of JSON for each save, only ever added to."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from enum import StrEnum
from pathlib import Path

from pydantic import AwareDatetime, BaseModel, Field, ValidationError

from certgen.lab.workspace.differences import Difference

HISTORY_FILE = ".history"
# Saves that follow each other as closely as this are shown as one change.
_ONE_SITTING = timedelta(minutes=5)
_STILL_TYPING = timedelta(seconds=10)


class Action(StrEnum):
    """As they are stored, but for OUTSIDE, which is inferred."""

    START = "start"
    COPY = "copy"
    CHANGE = "change"
    OUTSIDE = "outside"
    TAKE_OVER = "take-over"
    PUT_AWAY = "put-away"
    BRING_BACK = "bring-back"
    ISSUE = "issue"
    HAND_OUT = "hand-out"
    TAKE_BACK = "take-back"
    ARRIVE = "arrive"
    CHOOSE = "choose"
    KEEP = "keep"


_WORDS = {
    Action.START: "Started the job",
    Action.COPY: "Copied certificate {subject}, to amend it",
    Action.CHANGE: "Changed",
    Action.OUTSIDE: "The files were changed on disk, outside the workbench",
    Action.TAKE_OVER: "Took the job over from {subject}",
    Action.PUT_AWAY: "Put the job away",
    Action.BRING_BACK: "Brought the job back",
    Action.ISSUE: "Issued it as {subject}",
    Action.HAND_OUT: "Handed the job to the laptop {subject}",
    Action.TAKE_BACK: "Took the job back from the laptop {subject}",
    Action.ARRIVE: "The job arrived from {subject}",
    Action.CHOOSE: "Chose the version of {subject}",
    Action.KEEP: "Kept this version, and not that of the laptop {subject}",
}


@dataclass(frozen=True)
class Author:
    """A command or a laptop has no `account`. Without accounts, a page has no name either.

    `is_measuring` if the change brings readings.
    """

    account: str | None = None
    full_name: str | None = None
    is_measuring: bool = False


NOBODY = Author()


class Entry(BaseModel):
    """`before` and `after` are the folder's revisions. `subject` is a certificate or an earlier owner."""

    action: Action
    at: AwareDatetime = Field(default_factory=lambda: datetime.now(UTC))
    account: str | None = None
    full_name: str | None = None
    subject: str = ""
    before: str = ""
    after: str = ""
    changes: list[Difference] = []

    @property
    def author(self) -> Author:
        return Author(self.account, self.full_name)

    @property
    def description(self) -> str:
        return _WORDS[self.action].format(subject=self.subject)


def append(folder: Path, author: Author, entry: Entry) -> None:
    entry = entry.model_copy(update={"account": author.account, "full_name": author.full_name})
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / HISTORY_FILE).open("ab") as stream:
        # The line break comes first, so that a line which a crash cut short spoils no other.
        stream.write(b"\n" + entry.model_dump_json(exclude_none=True).encode())
        stream.flush()
        os.fsync(stream.fileno())


def parse(text: str) -> list[Entry]:
    entries = []
    for line in text.split("\n"):
        with suppress(ValidationError):
            entries.append(Entry.model_validate_json(line))
    return entries


def editors(entries: Sequence[Entry]) -> list[str]:
    """The accounts that have written any of the job since it was last issued."""
    found: dict[str, None] = {}
    for entry in entries:
        if entry.action is Action.ISSUE:
            found.clear()
        elif entry.action in (Action.START, Action.CHANGE, Action.CHOOSE) and entry.account:
            found[entry.account] = None
    return list(found)


def told(entries: Sequence[Entry], revision: str) -> list[Entry]:
    """For a reader: keystrokes joined into changes, and a mark where files changed with no entry."""
    story: list[Entry] = []
    known: set[str] = set()
    for entry in entries:
        if known and entry.before not in ("", *known):
            story.append(Entry(action=Action.OUTSIDE, at=entry.at))
        if entry.after:
            # A job that travels has a revision on each side, since not all its files go along.
            known = {entry.after, *(known if entry.action is Action.ARRIVE else ())}
        if story and _goes_on(story[-1], entry):
            story[-1] = _joined(story[-1], entry)
        else:
            story.append(entry)
    return [*story, Entry(action=Action.OUTSIDE)] if known and revision not in known else story


def _goes_on(last: Entry, entry: Entry) -> bool:
    is_same = last.action is entry.action is Action.CHANGE and last.account == entry.account
    return is_same and entry.at - last.at < _ONE_SITTING


def _joined(last: Entry, entry: Entry) -> Entry:
    """A value that stood for more than a moment is kept, even if it was changed again."""
    earlier, later = list(last.changes), list(entry.changes)
    is_typing = entry.at - last.at < _STILL_TYPING and earlier and len(later) == 1
    if is_typing and earlier[-1].place == later[0].place and earlier[-1].before != later[0].after:
        later = [Difference(later[0].place, earlier.pop().before, later[0].after)]
    return entry.model_copy(update={"changes": [*earlier, *later]})
