"""The form that starts a survey: the first of a visit, or the next."""

from dataclasses import dataclass, replace
from functools import cached_property

from flask import abort
from werkzeug.datastructures import MultiDict

from certgen.errors import InputError
from certgen.kinds.workbench.fields import Field, Group
from certgen.lab.jobs import equipment, new_jobs, suggestions
from certgen.lab.jobs.drafts import Draft, own_standards, unwritten
from certgen.lab.workspace import job_keys
from certgen.lab.workspace.lab_profile import LabProfile
from certgen.web.app_context import actor, laboratory
from certgen.web.forms import fields, panels
from certgen.web.forms.advice import Adviser

CONFIRMED = "confirmed"

_RUNS = Field(
    "runs",
    "Runs of each line",
    choices=(("", "One"), ("twice", "Two"), ("return", "There and back"), ("thrice", "Three")),
)
_OWN_WAY = ("measurement.step", "measurement.unit")


@dataclass(frozen=True)
class NewJobForm:
    kind: str
    lab: LabProfile
    earlier: Draft | None

    @cached_property
    def start(self) -> new_jobs.Start:
        if self.earlier:
            return new_jobs.next_of_visit(self.kind, self.lab, self.earlier)
        return new_jobs.fresh(self.kind, self.lab, actor=actor())

    @property
    def noun(self) -> str:
        return self.start.entry.noun

    @property
    def instruments(self) -> dict[str, str]:
        return equipment.named(self.lab)

    @cached_property
    def groups(self) -> list[Group]:
        entry, start = self.start.entry, self.start
        surveying = (
            Field("instrument", "Instrument", choices=(*self.instruments.items(), ("", "Not listed"))),
            *map(self._optional, _OWN_WAY),
            *entry.pattern_fields,
            _RUNS,
        )
        grading = entry.grading(own_standards(start.files, start.texts))
        item = (fields.SERIAL, *entry.size_fields, *fields.NAMING[1:], *grading, *fields.TOLERANCE)
        groups = [
            Group(self.noun.capitalize(), panels.of_kind(start.model, item)),
            Group("Measured with", surveying),
        ]
        return (
            [*groups, Group("Conditions", fields.CONDITIONS)] if self.earlier else [fields.CUSTOMER, *groups]
        )

    def _optional(self, key: str) -> Field:
        field = next(each for each in fields.SURVEYING if each.key == key)
        if before := self.start.texts.get(key):
            return replace(field, hint=f"If empty, {before} as before, or another instrument's own")
        return replace(field, hint="If empty, the instrument's") if self.instruments else field

    @cached_property
    def defaults(self) -> dict[str, str]:
        texts = self.start.texts
        used = equipment.surveyed_with(self.lab, texts) if self.earlier else next(iter(self.instruments), "")
        return {key: text for key, text in texts.items() if key not in _OWN_WAY} | {"instrument": used}

    def planned(self, form: MultiDict[str, str]) -> dict[str, bytes]:
        known = fields.by_key(self.groups)
        typed = {key: form[key].strip() for key in known if "." in key and key in form}
        conditions = [field.key for field in fields.CONDITIONS if field.key in self.defaults]
        is_new = any(typed.get(key, self.defaults[key]) != self.defaults[key] for key in conditions)
        if conditions and not (is_new or CONFIRMED in form):
            raise InputError("Read them again, and tick this or correct them", key=CONFIRMED)
        start = self._equipped(form)
        typed = {key: text for key, text in typed.items() if text or key not in _OWN_WAY}
        start = start.changed({key: job_keys.stored(start.model, key, text) for key, text in typed.items()})
        customer = str(start.values.get("customer.name", ""))
        known_already = suggestions.of_customer(laboratory().archive, customer)
        start = start.changed({key: text for key, text in known_already.items() if key not in start.values})
        last_time = suggestions.last_bundle(laboratory().archive, customer, typed.get("item.serial", ""))
        files = new_jobs.planned_job(start, form.get("runs", ""), last_time)
        # A fault that this form can mend is mended now, and any other on the Details page.
        if (fault := unwritten(laboratory(), files, actor=actor()).fault()) and fault.key in known:
            raise fault
        return files

    def errors(self, error: InputError) -> dict[str, str]:
        known = fields.by_key(self.groups) | {CONFIRMED: Field(CONFIRMED, "")}
        return Adviser(unwritten(laboratory(), self.start.written(), actor=actor())).beside(error, known)

    def _equipped(self, form: MultiDict[str, str]) -> new_jobs.Start:
        """The next of a visit keeps the last one's set-up, unless another instrument is chosen."""
        own, chosen = (
            equipment.by_number(self.lab),
            form.get("instrument", self.defaults["instrument"] if self.earlier else ""),
        )
        numbers = dict.fromkeys(filter(None, [chosen, *form.getlist("also")]))
        if not numbers.keys() <= own.keys():
            abort(400, "That instrument is no longer on the Lab page. Open the form again.")
        if self.earlier and chosen == self.defaults["instrument"]:
            return self.start
        gone = [own[number] for number in (*numbers, self.defaults["instrument"]) if number]
        kept = [
            each
            for each in equipment.equipment_of(self.start.texts)
            if not any(equipment.is_same(each, other) for other in gone)
        ]
        return new_jobs.with_instruments(
            self.start, own.get(chosen), [*(own[number] for number in numbers), *kept]
        )
