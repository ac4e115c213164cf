"""What differs between a certificate and its replacement, in words for the customer."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from certgen.archive.issuing import sentences
from certgen.archive.issuing.summary import summarise
from certgen.archive.store.records import Record, as_printed
from certgen.archive.store.register_entries import name_key
from certgen.evaluation import Evaluation
from certgen.job.document import flatten
from certgen.job.resolved import FEATURE_KEY, LAB_KEYS, REGISTER_KEY, STEERING_KEYS, TABLE_KEYS
from certgen.metrology.conformity.printing import DECISION_WORDS
from certgen.reading.typed_sheet.text import parse_sheet
from certgen.wording.phrases import Numeral, Text

MOST_CHANGES = 30
_LONGEST_VALUE = 120
_EQUIPMENT_KEY = re.compile(r"equipment\[(\d+)\]\.(\w+)")


@dataclass(frozen=True)
class Changes:
    """The record names the job's keys, which programs look for. The customer has never seen those."""

    recorded: tuple[str, ...] = ()
    printed: tuple[Text, ...] = ()


def describe_changes(
    original: Record, old_files: Mapping[str, bytes], new_files: Mapping[str, bytes], evaluation: Evaluation
) -> Changes:
    """Results come first, so they are never cut off; single readings, of which there may be many, last."""
    old_job, new_job = (
        flatten(tomllib.loads(each["job.toml"].decode()), text=_quoted) for each in (old_files, new_files)
    )
    for job in (old_job, new_job):
        job.pop("certificate.number", None)
    summary = summarise(evaluation)
    labels: dict[str, Text] = {
        **{f"result {result['name']}": result["label"] for result in original.results},
        **{f"result {result.name}": result.label for result in evaluation.results},
        "decision": sentences.THE_DECISION(),
        "grade": sentences.THE_GRADE(),
    }
    was = _outcome(original.results, original.unit, original.decision, original.grade)
    now = _outcome(summary["results"], summary["unit"], summary["decision"], summary["grade"])
    outcome = list(_differences(was, now, labels))
    files = [
        name
        for name, content in new_files.items()
        if name != "job.toml" and old_files.get(name, content) != content
    ]
    readings = [
        change
        for name, content in new_files.items()
        for change in _changed_readings(old_files.get(name, b""), content)
    ]
    of_files = [sentences.FILE_CHANGED(name=name) for name in files]
    recorded = [*outcome, *of_files, *_differences(old_job, new_job, {}), *readings]
    changed = [
        key
        for key in {**old_job, **new_job}
        if old_job.get(key) != new_job.get(key) or new_job.get(key) in [_quoted(name) for name in files]
        if key != REGISTER_KEY
    ]
    shown = {key: _label(key) for key in changed if not _in_general(key)}
    old_shown, new_shown = ({key: job[key] for key in shown if key in job} for job in (old_job, new_job))
    general = dict.fromkeys(filter(None, map(_in_general, changed)))
    if name_key(original.customer) == name_key(summary["customer"]):
        printed = [*outcome, *general, *_differences(old_shown, new_shown, shown), *readings]
    else:
        printed = [*_corrected(was, now, labels), *general, *_corrected(old_shown, new_shown, shown)]
    return Changes(tuple(map(str, _limited(recorded))), _limited(printed))


def _in_general(key: str) -> Text | None:
    """What stands for a key whose value the customer must not see: a file may bear another's name."""
    if FEATURE_KEY.match(key):
        return sentences.READINGS_CHANGED()
    key = ".".join(re.split(r"[.\[]", key)[:2])
    if key in ("measurement.line", "as_found.line", "item.obstacle"):
        return sentences.LINES_CHANGED()
    if key in (*TABLE_KEYS, *STEERING_KEYS):
        return sentences.READINGS_CHANGED()
    return (
        sentences.LAB_FILE_CHANGED() if key in (*LAB_KEYS, "lab.scope", "measurement.error_model") else None
    )


def _label(key: str) -> Text:
    if (found := _EQUIPMENT_KEY.fullmatch(key)) and found[2] in sentences.EQUIPMENT_LABELS:
        return sentences.EQUIPMENT_LABELS[found[2]](number=int(found[1]))
    return sentences.KEY_LABELS[key]() if key in sentences.KEY_LABELS else key.removeprefix("fields.")


def _changed_readings(old: bytes, new: bytes) -> Iterator[Text]:
    """Only a typed sheet says which reading is which without its job."""
    if not ((before := parse_sheet(old)) and (after := parse_sheet(new))):
        return
    for line, run in after.runs.items():
        if earlier := before.runs.get(line):
            for step, (was, now) in enumerate(zip_longest(earlier.readings, run.readings), 1):
                if was and now and was != now:
                    name = sentences.READING(step=step, line=line)
                    yield sentences.CHANGED(name=name, old=Numeral(was), new=Numeral(now))


def _limited(changes: list[Text]) -> tuple[Text, ...]:
    if len(changes) > MOST_CHANGES:
        changes[MOST_CHANGES:] = [sentences.MORE_CHANGES(count=len(changes) - MOST_CHANGES)]
    return tuple(changes) or (sentences.NO_CHANGE(),)


def _outcome(
    results: Sequence[dict[str, Any]], unit: str, decision: str | None, grade: str | None
) -> dict[str, Text]:
    outcome: dict[str, Text] = {f"result {each['name']}": Numeral(as_printed(each, unit)) for each in results}
    if decision:
        outcome["decision"] = DECISION_WORDS[decision]
    if grade:
        outcome["grade"] = grade
    return outcome


def _quoted(value: object) -> str:
    return f"“{' '.join(value.split())}”" if isinstance(value, str) else str(value).lower()


def _differences(
    old: Mapping[str, Text], new: Mapping[str, Text], labels: Mapping[str, Text]
) -> Iterator[Text]:
    for key in {**old, **new}:
        name = labels.get(key, key)
        if key not in old:
            yield sentences.ADDED(name=name, new=_short(new[key]))
        elif key not in new:
            yield sentences.REMOVED(name=name, old=_short(old[key]))
        elif old[key] != new[key]:
            yield sentences.CHANGED(name=name, old=_short(old[key]), new=_short(new[key]))


def _corrected(
    old: Mapping[str, Text], new: Mapping[str, Text], labels: Mapping[str, Text]
) -> Iterator[Text]:
    """Without the old values, which may all be those of the customer whom the original named."""
    return (sentences.CORRECTED(name=labels[key]) for key in {**old, **new} if old.get(key) != new.get(key))


def _short(value: Text) -> Text:
    is_long = isinstance(value, str) and len(value) > _LONGEST_VALUE
    return f"{str(value)[:_LONGEST_VALUE]}…”" if is_long else value
