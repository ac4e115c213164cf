"""The list of jobs, a page at a time, so that it reads no more jobs than it shows."""

from collections.abc import Sequence
from dataclasses import dataclass

from certgen.lab.jobs.drafts import Draft
from certgen.lab.laboratory import Actor, Laboratory
from certgen.lab.visits.grouping import Card, grouped
from certgen.lab.workspace.folders import Folder, Snapshot

PAGE_SIZE = 40


@dataclass(frozen=True)
class BenchPage:
    """`faults` says, by a job's identifier, what in its folder cannot be read."""

    visits: list[list[Draft]]
    faults: dict[str, str]
    number: int
    has_more: bool


def bench_page(
    lab: Laboratory, *, actor: Actor, number: int = 1, search: str = "", put_away: bool = False
) -> BenchPage:
    """The jobs last worked on come first. `search` finds words in the customer, serial and date."""
    folders: Sequence[Folder]
    start, stop = (number - 1) * PAGE_SIZE, number * PAGE_SIZE + 1
    if search:
        folders = [each for each in lab.workspace.jobs(put_away=put_away) if Card.of(each).mentions(search)]
    else:
        folders = lab.workspace.jobs(put_away=put_away, most=stop)
    jobs, faults = {}, {}
    for folder in folders[start : stop - 1]:
        try:
            snapshot = folder.read()
            if damaged := folder.damaged_notes():
                faults[folder.path.name] = f"The note {damaged[0]} in {folder.path} is not UTF-8 text."
        except OSError as error:
            snapshot, faults[folder.path.name] = Snapshot({}), f"{error.filename}: {error.strerror}."
        jobs[folder] = Draft(lab, actor, folder, snapshot)
        if snapshot.files and not jobs[folder].document:
            faults[folder.path.name] = "Its job file cannot be read. Mend it on its Files page."
    visits = [[jobs[card.folder] for card in cards] for cards in grouped(list(map(Card.of, jobs)))]
    return BenchPage(visits, faults, number, has_more=len(folders) >= stop)
