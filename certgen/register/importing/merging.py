"""A list's rows, put into the register: what is new is added, and what the register says stands."""

import math
import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from certgen.archive.queries.instruments import FIGURES, calibrations_of
from certgen.archive.store.chain import sha256, to_json
from certgen.archive.store.database import Archive
from certgen.archive.store.register_entries import (
    ACTIVE,
    CALIBRATION,
    CUSTOMER,
    IMPORTED,
    INSTRUMENT,
    ITEM,
    SITE,
    RegisterEntry,
    instrument_key,
    name_key,
    number_key,
)
from certgen.errors import InputError
from certgen.job.files import SourceFile
from certgen.job.quantities.parsing import parse_quantity
from certgen.register import listing
from certgen.register.changes import Changes, changing
from certgen.register.importing.cells import RESULTS, CellReader
from certgen.register.importing.columns import Choices, Layout, layout_of
from certgen.register.importing.rows import read_list
from certgen.register.instruments import calibrated, calibration_numbered, check_dates
from certgen.register.keys import checked

_OF_A_RESULT = ("date", "due", "number", *RESULTS, "decision", "as_found_decision")
_OF_A_CALIBRATION = ("certificate", "date", "due")
_NAMING = ("asset", "serial", "description", "manufacturer", "model", "length", "width", "diameter", "site")
_COUNTED = {CUSTOMER: "customers", ITEM: "items", INSTRUMENT: "instruments", IMPORTED: "results"}
_MOST_NOTES = 200
_TOTAL = re.compile(r"((grand |sub-?)?totals?|sum|summe|gesamt):?", re.IGNORECASE)


@dataclass(frozen=True)
class Skipped:
    row: int
    reason: str


@dataclass(frozen=True)
class Placed:
    """Where a row went: to a new entry, or to one that the register or an earlier row had."""

    row: int
    entry: RegisterEntry
    is_new: bool
    values: Mapping[str, str]


@dataclass
class Outcome:
    """`counts` are of what is new. `step` undoes the import, and is None if nothing was stored."""

    layout: Layout
    counts: dict[str, int] = field(default_factory=dict)
    placed: list[Placed] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    step: str | None = None

    @property
    def joined(self) -> list[Placed]:
        return [each for each in self.placed if not each.is_new]

    @property
    def summary(self) -> str:
        added = [
            f"{count:,} {name[: -1 if count == 1 else None]}" for name, count in self.counts.items() if count
        ]
        rows = {
            "Rows joined to an earlier row or a known entry": len(self.joined),
            "Rows skipped": len(self.skipped),
        }
        others = "".join(f" {words}: {count:,}." for words, count in rows.items() if count)
        return f"{', '.join(added) or 'no entry'}.{others}"

    def to_dict(self) -> dict[str, Any]:
        return self.counts | {
            "joined": [{"row": each.row, "id": each.entry.id} for each in self.joined],
            "skipped": [asdict(each) for each in self.skipped],
            "columns": {key: self.layout.name(at) for key, at in self.layout.columns.items()},
            "notes": self.notes,
            "step": self.step,
        }


@dataclass(frozen=True)
class ReadList:
    """Each row's values by its number, and in `outcome` what reading alone has found."""

    source: SourceFile
    choices: Choices
    rows: dict[int, dict[str, str]]
    outcome: Outcome


def read(source: SourceFile, choices: Choices) -> ReadList:
    """It refuses a list of which the user must settle something first."""
    layout = layout_of(read_list(source), choices, source.name)
    _check_columns(layout, choices, source.name)
    reader = CellReader(layout, choices, source.name)
    outcome = Outcome(layout)
    rows = _rows(reader, outcome)
    outcome.notes[:0] = [*layout.sheet.notes, *reader.notes[:_MOST_NOTES]]
    return ReadList(source, choices, rows, outcome)


def merge(
    archive: Archive,
    listed: ReadList,
    *,
    by: str | None = None,
    dry_run: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Outcome:
    source, so_far = listed.source, listed.outcome
    outcome = Outcome(so_far.layout, skipped=list(so_far.skipped), notes=list(so_far.notes))
    if dry_run:
        with archive.reading() as connection:
            _Merger(Changes(connection), outcome).merge(listed.rows, listed.choices, progress)
        return outcome
    with changing(archive, by, f"Imported from {source.base_name!r}", is_import=True) as changes:
        _Merger(changes, outcome).merge(listed.rows, listed.choices, progress)
        changes.details = {
            "file": source.base_name,
            "sha256": sha256(source.content),
            "counts": outcome.counts,
        }
        if any(changes.get(id) != old for id, old in changes.before.items()):
            outcome.step = changes.step
    return outcome


def _check_columns(layout: Layout, choices: Choices, file: str) -> None:
    for key, columns in layout.doubtful.items():
        raise InputError(
            f"{' and '.join(repr(layout.name(at)) for at in columns)} may each be the {key}",
            file=file,
            remedy=f"Choose one, as in --column {key}={columns[0] + 1}",
        )
    is_items = choices.what == "items"
    if not layout.columns.keys() & ({"serial", "asset", "description"} if is_items else {"serial", "name"}):
        raise InputError(
            "no column is known to hold the serial numbers",
            file=file,
            remedy="Match one to serial, as in --column serial=HEADING, or by its number",
        )
    if is_items and "customer" not in layout.columns and not choices.customer.strip():
        raise InputError(
            "no column is known to hold the customers",
            file=file,
            remedy="Match one, as in --column customer=HEADING, or name one for all rows with --customer",
        )


def _rows(reader: CellReader, outcome: Outcome) -> dict[int, dict[str, str]]:
    layout, found = reader.layout, {}
    for row in layout.rows:
        try:
            if row.cells == layout.headings.cells:
                raise ValueError("it repeats the headings")
            if not layout.sheet.is_workbook and 0 < len(layout.headings.cells) < len(row.cells):
                raise ValueError(
                    "it has more cells than there are headings; put text with a separator in quotes"
                )
            found[row.number] = reader.read(row)
        except ValueError as error:
            outcome.skipped.append(Skipped(row.number, str(error)))
    unused = [layout.name(at) for at in range(layout.width) if at not in layout.columns.values()]
    if unused:
        outcome.notes.append(f"These columns are not imported: {', '.join(unused)}.")
    return found


class _Merger:
    """Each `_place` raises before it changes anything, so a row that is skipped leaves no trace."""

    def __init__(self, changes: Changes, outcome: Outcome) -> None:
        self.changes, self.outcome = changes, outcome
        self._newest: dict[str, str] = {}
        self._unnumbered: Counter[str] = Counter()
        self._differences: dict[tuple[str, str], str] = {}

    def merge(
        self, rows: dict[int, dict[str, str]], choices: Choices, progress: Callable[[int, int], None] | None
    ) -> None:
        outcome, changes = self.outcome, self.changes
        usual = checked(CUSTOMER, {"name": choices.customer})["name"]
        place = self._place_item if choices.what == "items" else self._place_instrument
        for done, (number, values) in enumerate(rows.items(), 1):
            try:
                check_dates(values)
                entry, is_new = place(number, {"customer": usual} | values if usual else values)
                outcome.placed.append(Placed(number, entry, is_new, values))
            except ValueError as error:
                outcome.skipped.append(Skipped(number, str(error).rstrip(".")))
            if progress:
                progress(done, len(rows))
        outcome.skipped.sort(key=lambda each: each.row)
        new = list(filter(None, map(changes.get, filter(changes.is_new, changes.before))))
        made = Counter(entry.type for entry in new)
        outcome.counts = {name: made[type] for type, name in _COUNTED.items()}
        outcome.counts["certificates"] = made[CALIBRATION]
        more = [*self._alike([each for each in new if each.type == CUSTOMER]), *self._differences.values()]
        outcome.notes += more[:_MOST_NOTES]
        if len(more) > _MOST_NOTES:
            outcome.notes.append(f"There are {len(more) - _MOST_NOTES} more notes of these kinds.")

    def _place_item(self, number: int, row: Mapping[str, str]) -> tuple[RegisterEntry, bool]:
        changes = self.changes
        result = {key: text for key, text in row.items() if key in _OF_A_RESULT}
        values = {key: text for key, text in row.items() if key not in (*result, "customer", "address")}
        if not number_key(row.get("customer")):
            raise ValueError("it names no customer")
        if not values.keys() & {"serial", "asset", "description"}:
            raise ValueError("it names no item: it has no serial, asset number or description")
        if any(_TOTAL.fullmatch(values.get(key, "")) for key in ("serial", "asset", "description")):
            raise ValueError("it is a total")
        if "date" not in result:
            if result.keys() - {"due"}:
                stated = ", ".join(key.replace("_", " ") for key in result if key != "due")
                raise ValueError(
                    f"it has no date of calibration for its {stated}; give one, or leave that out"
                )
            values, result = values | result, {}
        customer = changes.customer_named(row["customer"])
        item = self._item(customer, row["customer"], values)
        is_known = bool(item and result) and self._has_result(item, result)

        address = {"address": row["address"]} if "address" in row else {}
        customer = customer or changes.new(CUSTOMER, {"name": row["customer"]})
        if address and not customer["address"]:
            changes.set(customer, address)
        if "site" in values and not changes.having(
            f"{SITE} {customer.id} {name_key(values['site'])}", customer.id
        ):
            changes.new(SITE, {"of": customer.id, "name": values["site"]} | address)
        is_new = item is None
        item = self._filled(number, changes.root(item), values, row) if item else None
        item = item or changes.new(ITEM, values | {"of": customer.id})
        self._newest[item.id] = max(self._newest.get(item.id, ""), row.get("date", ""))
        if result and not is_known:
            changes.new(IMPORTED, result | {"of": item.id})
        return item, is_new

    def _item(
        self, customer: RegisterEntry | None, name: str, values: dict[str, str]
    ) -> RegisterEntry | None:
        """The item that a row means. One without a number is known only by a row that reads the same."""
        changes = self.changes
        if not (number_key(values.get("asset")) or number_key(values.get("serial"))):
            words = to_json([name_key(values.get(key)) for key in _NAMING])
            self._unnumbered[count := f"{name_key(name)} {words}"] += 1
            values["row"] = sha256(f"{words} {self._unnumbered[count]}".encode())[:20]
            owners = changes.family(customer) if customer else []
            found = (
                each for one in owners for each in changes.having(f"row {one.id} {values['row']}", one.id)
            )
            return next(found, None)
        item = customer and changes.item_for(customer, values)
        if customer and not item and changes.items_like(customer, values):
            raise ValueError("the customer has several items with this serial; give its asset number")
        serials = {number_key(each) for each in (values.get("serial"), item["serial"] if item else "")} - {""}
        if item and len(serials) > 1:
            raise ValueError(
                f"the asset {item['asset']} has the serial {item['serial']}; correct one of the two"
            )
        has_same_asset = item and number_key(item["asset"]) and number_key(values.get("asset"))
        if item and not has_same_asset and _has_other_size(item, values):
            raise ValueError(
                f"the serial {item['serial']} is that of an item of {item.size}; give asset numbers"
            )
        return item

    def _has_result(self, item: RegisterEntry | None, result: Mapping[str, str]) -> bool:
        for known in self.changes.results(item) if item else ():
            numbers = {name_key(known["number"]), name_key(result.get("number"))} - {""}
            if known["date"] == result["date"] and len(numbers) < 2:
                if known.type == IMPORTED and not all(
                    _agree(known[key], result.get(key, "")) for key in RESULTS
                ):
                    raise ValueError(f"the item has another result of {result['date']}; give each its number")
                return True
        return False

    def _filled(
        self, number: int, entry: RegisterEntry, values: Mapping[str, str], row: Mapping[str, str]
    ) -> RegisterEntry:
        """Among a list's rows for one new entry, the latest holds. A known entry only gains what it lacks."""
        if self.changes.is_new(entry.id):
            is_latest = row.get("date", "") >= self._newest.get(entry.id, "")
            news = {
                key: text for key, text in values.items() if is_latest or not (entry[key] or key == "status")
            }
        else:
            news = {key: text for key, text in values.items() if not entry[key] and key != "status"}
            if not entry.is_entered and "status" in values:
                news["status"] = values["status"]
            for key, text in values.items():
                if key not in news and not _agree(entry[key] or ACTIVE, text):
                    self._differences[entry.id, key] = (
                        f"Row {number} has the {key} {text!r} for {entry.title}. "
                        f"The register keeps {entry[key] or ACTIVE!r}."
                    )
        for key in ("asset", "serial"):
            if number_key(entry[key]):
                news.pop(key, None)
        return self.changes.set(entry, news)

    def _place_instrument(self, number: int, row: Mapping[str, str]) -> tuple[RegisterEntry, bool]:
        changes = self.changes
        papers = {key: row[key] for key in _OF_A_CALIBRATION if key in row}
        values = {key: text for key, text in row.items() if key not in (*papers, "customer")}
        if not instrument_key(values):
            raise ValueError("it names no instrument: it has no serial and no name")
        found = changes.instrument_for(values)
        found = found and changes.root(found)
        same = None
        if found and "certificate" in papers:
            same = calibration_numbered(changes, found, papers["certificate"])
        elif found:
            known = calibrations_of(changes, found)
            same = next((each for each in known if papers.items() <= each.values.items()), None)
        for key in ("date", "due"):
            if same and same.is_entered and len({same[key], papers.get(key, "")} - {""}) > 1:
                raise ValueError(
                    f"the certificate {same['certificate']} has {same[key]} under {key} already; correct one"
                )
        instrument = found or changes.new(INSTRUMENT, values)
        if papers and not (same and same.is_entered):
            figures = {key: values.pop(key) for key in FIGURES if key in values}
            calibrated(changes, instrument, papers | figures, same)
        elif same and same["keeps_figures"]:
            values = {key: text for key, text in values.items() if key not in FIGURES}
        instrument = self._filled(number, changes.get(instrument.id) or instrument, values, row)
        self._newest[instrument.id] = max(self._newest.get(instrument.id, ""), row.get("date", ""))
        return instrument, found is None

    def _alike(self, new: list[RegisterEntry]) -> list[str]:
        first: dict[str, RegisterEntry] = {}
        notes = []
        for customer in (*listing.everything(self.changes, CUSTOMER), *new) if new else ():
            other = first.setdefault(listing.likeness_of(customer["name"]), customer)
            if other is not customer and self.changes.is_new(customer.id):
                notes.append(
                    f"The new customer {customer['name']!r} looks like {other['name']!r}. "
                    "If they are one, join them afterwards."
                )
        return notes


def _has_other_size(item: RegisterEntry, values: Mapping[str, str]) -> bool:
    """A plate of 36 in may be listed as 900 mm."""
    sizes = [
        sorted(_metres(each.get(key, "")) for key in ("length", "width", "diameter"))
        for each in (item.values, values)
    ]
    return any(all(pair) and not math.isclose(*pair, rel_tol=0.05) for pair in zip(*sizes, strict=True))


def _agree(one: str, other: str) -> bool:
    """One length may be written in two ways."""
    lengths = _metres(one), _metres(other)
    if all(lengths):
        return math.isclose(*lengths, rel_tol=1e-3)
    return not (one and other) or name_key(one) == name_key(other)


def _metres(text: str) -> float:
    try:
        return parse_quantity(text, "small length").si if text[:1].isdigit() else 0.0
    except ValueError:
        return 0.0
