"""What differs between two states of a job's files, in words for whoever reviews it."""

import csv
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import islice, zip_longest

from certgen.errors import InputError
from certgen.job.document import flatten
from certgen.job.encoding import decode
from certgen.job.files import SourceFile

MOST_FOR_A_FILE = 200
_JOB_FILE = "job.toml"
_MOST_LINES = 2000
_LONGEST_TEXT = 300


@dataclass(frozen=True)
class Difference:
    """`before` or `after` is empty where there was, or is, nothing."""

    place: str
    before: str
    after: str


def between_files(old: Mapping[str, bytes], new: Mapping[str, bytes]) -> list[Difference]:
    """Each file that differs gives at least one difference."""
    jobs = old.get(_JOB_FILE, b""), new.get(_JOB_FILE, b"")
    keys = _inside(_JOB_FILE, *jobs) if new.keys() - old.keys() else ()
    # A file that a key now names in place of another is compared with that one.
    succeeded = {each.after: old[each.before] for each in keys if each.before in old}
    found = []
    for name in sorted({*old, *new}):
        before, after = old.get(name), new.get(name)
        if before == after:
            continue
        earlier = succeeded.get(name) if before is None else before
        inside = list(islice(_inside(name, earlier, after), MOST_FOR_A_FILE + 1)) if earlier and after else []
        if len(inside) > MOST_FOR_A_FILE:
            inside[-1] = Difference(name, "", "more changes than can be listed")
        found += inside or [Difference(name, _size(before), _size(after, is_changed=before is not None))]
    return found


def between_values(old: Mapping[str, str], new: Mapping[str, str]) -> Iterator[Difference]:
    for key in {**old, **new}:
        if old.get(key, "") != new.get(key, ""):
            yield Difference(key, old.get(key, ""), new.get(key, ""))


def _size(content: bytes | None, *, is_changed: bool = False) -> str:
    return "" if content is None else f"{'another' if is_changed else 'a'} file of {len(content)} bytes"


def _inside(name: str, before: bytes, after: bytes) -> Iterator[Difference]:
    """Nothing for a file that is no text, or too long to compare quickly."""
    try:
        old, new = (decode(SourceFile(name, content)) for content in (before, after))
        if name.endswith(".toml"):
            yield from between_values(*(flatten(tomllib.loads(text)) for text in (old, new)))
        elif "\0" not in old + new and max(old.count("\n"), new.count("\n")) <= _MOST_LINES:
            yield from _between_lines(name, old.splitlines(), new.splitlines())
    except (InputError, tomllib.TOMLDecodeError, csv.Error):
        return


def _between_lines(name: str, old: list[str], new: list[str]) -> Iterator[Difference]:
    """A typed sheet keeps its history in comments, which are no rows of its table."""
    yield from _between_rows(name, *([line for line in lines if line[:1] != "#"] for lines in (old, new)))
    comments = ([line[1:].strip() for line in lines if line[:1] == "#"] for lines in (old, new))
    for _, before, after in _changed_lines(*comments):
        yield Difference(f"{name}, comment", before[:_LONGEST_TEXT], after[:_LONGEST_TEXT])


def _between_rows(name: str, old: list[str], new: list[str]) -> Iterator[Difference]:
    """Rows are counted from below the headings, so that a sheet's row is its step."""
    separator = next((each for each in "\t;" if new and each in new[0]), ",")

    def cells(line: str) -> list[str]:
        return next(csv.reader([line], delimiter=separator), [])

    headings = cells(new[0]) if new and old[:1] == new[:1] else []
    for row, before, after in _changed_lines(old, new):
        if len(headings) > 1 and len(cells(before)) == len(cells(after)) == len(headings):
            for heading, was, now in zip(headings, cells(before), cells(after), strict=True):
                if was != now:
                    yield Difference(f"{name}, {heading}, row {row}", was, now)
        else:
            place = f"{name}, row {row}" if row else f"{name}, first line"
            yield Difference(place, before[:_LONGEST_TEXT], after[:_LONGEST_TEXT])


def _changed_lines(old: list[str], new: list[str]) -> Iterator[tuple[int, str, str]]:
    for _, old_start, old_stop, start, stop in SequenceMatcher(None, old, new).get_opcodes():
        pairs = zip_longest(old[old_start:old_stop], new[start:stop], fillvalue="")
        yield from ((row, was, now) for row, (was, now) in enumerate(pairs, start) if was != now)
