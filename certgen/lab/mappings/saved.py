"""Mappings that the lab keeps under a name, and offers for the next file of their shape."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from certgen.errors import InputError
from certgen.job.quantities.units import find_unit
from certgen.lab.accounts.roles import Role
from certgen.lab.jobs.drafts import Draft
from certgen.lab.mappings.grid import GridSheet, checked
from certgen.lab.workspace.folders import FILE_COUNT_LIMIT, Folder, check_name
from certgen.reading.mapping.cells import GAP, boxes, positions, spelt_box
from certgen.reading.mapping.keys import ALL, SheetMapping
from certgen.reading.mapping.proposal import Entry
from certgen.reading.mapping.sheets import is_same_label, left_over
from certgen.reading.tables.cells import holds_number

LONGEST_NAME = 60
_NO_CELLS = ("line", "name", "step", "width_step", "position_unit")
_UNITS = ("unit", "position_unit")
_MOST_SHIFTS = 50


@dataclass(frozen=True)
class Offer:
    """`entries` are moved to where this file has their labels. `keys` are the job's that go with them.

    `other_units` are those that it was saved with, each beside another that the job states.
    """

    name: str
    entries: list[Entry]
    keys: Mapping[str, str]
    has_shifted: bool
    has_grown: bool
    other_units: tuple[tuple[str, str], ...] = ()


def _shelf(job: Draft) -> Folder:
    return Folder(job.lab.workspace.path / "mappings")


def file_name(name: str) -> str:
    if 0 < len(name.strip()) <= LONGEST_NAME and "/" not in name:
        with suppress(InputError):
            return check_name(f"{name.strip()}.json")
    raise InputError(f"Give the mapping a name of up to {LONGEST_NAME} letters, digits, spaces and hyphens.")


def save(job: Draft, name: str, entries: Sequence[Entry], keys: Mapping[str, str]) -> None:
    """It takes the place of one that has the same name."""
    job.actor.require(Role.TECHNICIAN)
    shelf, own = _shelf(job), file_name(name)
    with shelf.lock:
        before = shelf.read()
        own = next((each for each in before.files if each.casefold() == own.casefold()), own)
        if own not in before.files and len(before.files) >= FILE_COUNT_LIMIT:
            raise InputError(
                f"The lab keeps at most {FILE_COUNT_LIMIT} mappings. Forget one, or reuse its name."
            )
        content = json.dumps(
            {"kind": job.kind, "keys": keys, "mapping": entries}, ensure_ascii=False, indent=1
        )
        shelf.write(before.revision, {own: content.encode()}, job.author)


def forget(job: Draft, name: str) -> None:
    job.actor.require(Role.TECHNICIAN)
    with (shelf := _shelf(job)).lock:
        shelf.write(shelf.read().revision, {file_name(name): None}, job.author)


def has_any(job: Draft) -> bool:
    return any(_shelf(job).path.glob("*.json"))


def offers(job: Draft, sheets: Sequence[GridSheet]) -> Iterator[Offer]:
    for name, content in _shelf(job).read().files.items():
        # A file that was damaged on disk is not offered.
        with suppress(ValueError, LookupError, TypeError):
            stored: Any = json.loads(content)
            if stored["kind"] == job.kind and (
                offer := fitted(name.removesuffix(".json"), stored["mapping"], dict(stored["keys"]), sheets)
            ):
                yield _asking_for_units(offer, job)


def _asking_for_units(offer: Offer, job: Draft) -> Offer:
    """One form serves instruments of any unit. So where two units are stated, the user must type one."""
    both = {key: (offer.keys.get(key, ""), job.values.get(f"measurement.{key}", "")) for key in _UNITS}
    other = {key: pair for key, pair in both.items() if all(pair) and not _is_one_unit(*pair)}
    return replace(offer, keys={**offer.keys, **dict.fromkeys(other, "")}, other_units=tuple(other.values()))


def _is_one_unit(one: str, other: str) -> bool:
    return (find_unit(one) or one) == (find_unit(other) or other)


def fitted(
    name: str, entries: Sequence[Entry], keys: Mapping[str, str], sheets: Sequence[GridSheet]
) -> Offer | None:
    """None unless each sheet of readings is there, with its labels in their places or all moved alike."""
    moved, has_shifted, has_grown = [], False, False
    for entry, mapping in zip(entries, checked(entries), strict=True):
        sheet = next((each for each in sheets if each.has(entry)), None)
        shift = _shift(mapping, sheet) if sheet else None
        if sheet is None or shift is None:
            if mapping.has_readings:
                return None
            continue
        moved.append(_moved(entry, shift))
        own = checked(moved[-1:])
        cells = own[0].named_cells()
        is_grown = bool(left_over(sheet.texts, own))
        # Without labels, only the very same cells are the same shape.
        least = 0.5 if mapping.labels or mapping.missing or mapping.blank_rows else 1
        if sum(holds_number(sheet.texts.get(cell, "")) for cell in cells) < least * len(cells):
            return None
        has_shifted, has_grown = has_shifted or any(shift), has_grown or is_grown
    return Offer(name, moved, keys, has_shifted, has_grown)


def _shift(mapping: SheetMapping, sheet: GridSheet) -> tuple[int, int] | None:
    """The rows and columns by which all labels have moved."""
    labels = [(cell, text) for name, text in mapping.labels.items() for cell in positions(name) if cell]
    if not labels:
        return 0, 0
    (top, left), first = labels[0]
    alike = (cell for cell, text in sheet.texts.items() if text == first)
    corner = [min((cell[side] for cell in mapping.named_cells()), default=1) for side in (0, 1)]
    for down, across in [(0, 0), *((row - top, at - left) for row, at in islice(alike, _MOST_SHIFTS))]:
        found = ((sheet.texts.get((row + down, at + across), ""), text) for (row, at), text in labels)
        if corner[0] + down > 0 <= corner[1] + across and all(is_same_label(*pair) for pair in found):
            return down, across
    return None


def _moved(entry: Entry, shift: tuple[int, int]) -> Entry:
    def cells(text: str) -> str:
        found = (box and tuple(_along(*pair) for pair in zip(box, shift, strict=True)) for box in boxes(text))
        on_sheet = (box for box in found if not box or (min(box[0]) > 0 and min(box[1]) >= 0))
        return ", ".join(spelt_box((box[0], box[1])) if box else GAP for box in on_sheet)

    def part(given: Mapping[str, Any]) -> dict[str, Any]:
        return {key: value if key in _NO_CELLS else cells(value) for key, value in given.items()}

    moved = entry | {form: list(map(part, entry[form])) for form in ("runs", "points") if form in entry}
    moved["matrix"] = part(entry.get("matrix", {}))
    if entry.get("unused", ALL) != ALL:
        moved["unused"] = cells(entry["unused"])
    moved["labels"] = {cells(name): text for name, text in entry.get("labels", {}).items()}
    return {key: value for key, value in moved.items() if value}


def _along(span: range, by: int) -> range:
    return range(span.start + by, span.stop + by, span.step)
