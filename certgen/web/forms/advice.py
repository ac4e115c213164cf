"""Advice and errors as the workbench says them: each names a field and leads to it, and never a key."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from flask import render_template, url_for
from markupsafe import Markup

from certgen.errors import InputError
from certgen.kinds.workbench.fields import Field
from certgen.lab.jobs.drafts import AS_FOUND_KEY, READINGS_KEY, Draft
from certgen.lab.workspace.folders import JOB_FILE
from certgen.reading.advice import WAY_ON
from certgen.web.app_context import each_fault
from certgen.web.forms import fields, panels
from certgen.wording.phrases import Text, Translator

_MARKED = Translator(name_key=lambda dotted: f"\0{dotted}\0")
_VALUE = r"""(?:"[^"]*"|\[[^\]]*\]|\{[^}]*\}|true|false|-?\d+(?:\.\d+)?)"""
# A key as the translator marks it, and the ways in which an error's plain English names one.
_KEY = re.compile(
    rf"(?:\0(?P<marked>[^\0]*)\0|(?<![\w'\"“./-])(?=[a-z]++(?:[_.]| = | under \[))"
    rf"(?P<name>[a-z][a-z_]*+(?:\.[a-z_]++)?)(?!\w)"
    rf"(?: under \[+(?P<table>[a-z_.]+)\]+)?)(?: = (?P<value>{_VALUE}))?"
)
_TABLE = re.compile(r" (?:under|in) \[+(?:[a-z_]+\.)?[a-z_]+\]+| to the job\b(?!')")
# What suits a job file but not a form.
_IN_A_FORM = (
    (rf" ?{WAY_ON}\.", ""),
    (r"(?:,? in| without) quotes\b(?:,(?= like))?", ""),
    (r"[Ss]et this key to false", "set this to “No”"),
    (r"\b([Rr])emove this key", r"\1emove this"),
    (r"\bthis key is\b", "this is"),
    (r"\bthis key\b", "this field"),
    (
        r"\b(give|needs both) column and order\b(?: there)?",
        "\\1 \0measurement.column\0 and \0measurement.order\0",
    ),
)
_NO_INDEX = str.maketrans("", "", "[]0123456789")
_EXAMPLE = re.compile(r"(?:as in|such as) $")
_AS_IN = re.compile(r"(?:as in|such as|with)(?: .*and)? $")


@dataclass(frozen=True)
class Part:
    text: str
    key: str = ""


def _places(job: Draft) -> dict[str, tuple[Field, str]]:
    """Each field, with the page that holds it."""
    pages = {
        "job.details": panels.details(job),
        "readings.page": [panels.file_layout(job), *([panels.gauges(job)] if job.sheet else [])],
    }
    return {
        key: (field, page) for page, groups in pages.items() for key, field in fields.by_key(groups).items()
    }


@dataclass(frozen=True)
class Adviser:
    job: Draft

    @cached_property
    def _places(self) -> dict[str, tuple[Field, str]]:
        return _places(self.job) if self.job.values else {}

    def link(self, key: str | None, file: str | None = None) -> str:
        """The page, and the field on it, where a job key or a file is put right."""
        job = self.job
        if key == "measurement" and job.awaits_instrument:
            return url_for("job.details", job=job.identifier)
        if key == AS_FOUND_KEY and job.is_reworked and job.has_lines:
            return url_for("readings.found", job=job.identifier)
        if re.match(r"(measurement\.line|item\.obstacle)\b", key or "") and job.sheet:
            return url_for("lines.page", job=job.identifier)
        if re.search(r"[._]mapping\b", key or ""):
            return url_for("job.files", job=job.identifier)
        if field := self._field(key or ""):
            return url_for(self._places[field.key][1], job=job.identifier, _anchor=field.key)
        is_table = bool(file and file != JOB_FILE and not file.endswith(".toml") and not key)
        page = "readings.page" if key == READINGS_KEY or is_table else "job.files"
        return url_for(page, job=job.identifier)

    def linked(self, text: Text, about: str | None = None) -> Markup:
        return Markup().join(
            Markup('<a href="{}">{}</a>').format(self.link(part.key), part.text) if part.key else part.text
            for part in self._parts(text, about or "")
        )

    def plain(self, text: Text, about: str | None = None) -> str:
        return "".join(f"“{part.text}”" if part.key else part.text for part in self._parts(text, about or ""))

    def culprit(self, fault: InputError) -> str | None:
        """The key of the field that is wrong. A fault of a whole table is in the first key that it names."""
        if field := self._field(fault.key or ""):
            return field.key
        words = re.findall(r"[a-z_]+", fault.cause) if fault.key else []
        for word in sorted(
            words, key=lambda word: ("_" not in word, f"{fault.key}.{word}" not in self.job.values)
        ):
            if f"{fault.key}.{word}" in self._places:
                return f"{fault.key}.{word}"
        return fault.key

    def faults(self, error: InputError | None) -> list[tuple[Markup, str]]:
        """Each fault's message, and where to put it right."""
        return [
            (self.linked(self._headed(fault, message), fault.key), self.link(self.culprit(fault), fault.file))
            for fault, message in each_fault(error)
        ]

    def beside(self, error: InputError | None, shown: dict[str, Field]) -> dict[str, str]:
        """Messages by the field that they stand beside; those that have none on this page go under ""."""
        errors: dict[str, str] = {}
        for fault, message in each_fault(error):
            if (key := self.culprit(fault)) in shown:
                said = self.plain(fault.explanation, key)
                errors[str(key)] = said[:1].upper() + said[1:] if said[:1].isascii() else said
            else:
                errors[""] = (
                    f"{errors.get('', '')}\n{self.plain(self._headed(fault, message), fault.key)}".strip()
                )
        return errors

    def _headed(self, fault: InputError, message: str) -> str:
        if fault.file not in (None, JOB_FILE):
            return message.replace(f", named by {fault.key}", "").replace(f", {fault.key}:", ":")
        if fault.key == "measurement" and self.job.awaits_instrument:
            return "No instrument is chosen yet. Choose one on the Details page, and press “Measure with it”."
        if field := self._field(self.culprit(fault) or ""):
            return f"{field.label}: {fault.explanation}"
        return f"Readings: {fault.explanation}" if fault.key == READINGS_KEY else message

    def _field(self, key: str) -> Field | None:
        """A key of a list, such as `equipment.serial`, leads to the first entry that lacks it."""
        if key not in self._places:
            whole = re.sub(r"\[\d+\]", "", key)
            within = [
                each for each in self._places if f"{each.translate(_NO_INDEX)}.".startswith(f"{whole}.")
            ]
            if whole.count(".") > 1 and (shorter := whole.rpartition(".")[0]) in self._places:
                within = [shorter]
            listed = [each for each in within if "[" in each or whole.startswith(each)]
            key = min(listed, key=lambda each: each in self.job.values, default="")
        return self._places[key][0] if key else None

    def _named(self, found: re.Match[str], about: str) -> Field | None:
        name = found["marked"] or found["name"]
        if found["table"]:
            name = f"{found['table']}.{name}"
        if "." in name or found["marked"]:
            return self._field(name)
        if not (found["value"] or "_" in name):
            return None  # An ordinary word.
        tables = (
            about,
            about.rpartition(".")[0],
            "measurement",
            *(key.rpartition(".")[0] for key in self._places),
        )
        return next(
            (self._places[key][0] for table in tables if (key := f"{table}.{name}") in self._places), None
        )

    def _parts(self, text: Text, about: str) -> Iterator[Part]:
        said, start, last = _MARKED.say(text), 0, None
        for pattern, words in _IN_A_FORM:
            said = re.sub(pattern, words, said)
        for found in _KEY.finditer(said):
            field = self._named(found, about)
            if not (field or found["marked"]):
                continue
            before = _between(said[start : found.start()], last)
            yield Part(before)
            start, last = found.end(), field
            if not field:
                name = found["marked"].rpartition(".")[2].replace("_", " ")
                yield Part("the readings" if found["marked"] == READINGS_KEY else name, found["marked"])
                yield Part(f" = {found['value']}" if found["value"] else "")
                continue
            value = re.sub(r'["{}\[\]]', "", found["value"] or "")
            value = dict(field.choices).get(value, value) if value else ""
            if value and field.key == about and _AS_IN.search(before):
                yield Part(value)
            elif value and _EXAMPLE.search(before):
                yield from (Part(f"“{value}” under "), Part(field.label, field.key))
            else:
                yield Part(field.label, field.key)
                is_order = re.search(r"\b[Ss]et $", before)
                yield Part(value and (f" to “{value}”" if is_order else f": “{value}”"))
        yield Part(_between(said[start:], last) if self._places else said[start:])


def _between(text: str, last: Field | None) -> str:
    """Without the job file's tables, and with the choices of the field last named in that field's words."""
    for choice, words in last.choices if last else ():
        text = text.replace(f'"{choice}"', f"“{words}”")
    return re.sub(r"Under \[[a-z_]+\], (\w)", lambda found: found[1].upper(), _TABLE.sub("", text))


def link_to(job: Draft, key: str | None, file: str | None = None) -> str:
    return Adviser(job).link(key, file)


def blocked(job: Draft, error: InputError) -> str:
    """In place of a page that the job is not ready for."""
    return render_template("blocked.html", job=job, faults=Adviser(job).faults(error))
