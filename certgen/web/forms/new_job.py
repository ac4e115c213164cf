"""The form that starts a survey: the first of a visit, or the next."""

from dataclasses import dataclass, replace
from functools import cached_property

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
_ASSET = Field("item.asset", "Asset number", "The customer's own")
_OWN_WAY = ("measurement.step", "measurement.unit")


@dataclass(frozen=True)
class NewJobForm:
    kind: str
    lab: LabProfile
    earlier: Draft | None
    item: suggestions.KnownItem | None = None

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
        once = {field.key: field for field in (fields.SERIAL, _ASSET, *item)}
        groups = [
            Group(self.noun.capitalize(), panels.of_kind(start.model, once.values())),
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
        texts = self.start.texts | self._of_item
        last = self.item.last_values if self.item and not self.earlier else texts
        used = (equipment.surveyed_with(self.lab, last) or {}).get("id", "")
        used = used if self.earlier else used or next(iter(self.instruments), "")
        return {key: text for key, text in texts.items() if key not in _OWN_WAY} | {"instrument": used}

    @cached_property
    def _of_item(self) -> dict[str, str]:
        """What the chosen item fills into the fields."""
        shown = fields.by_key(self.groups)
        return {key: text for key, text in self.item.values.items() if key in shown} if self.item else {}

    def planned(self, form: MultiDict[str, str]) -> dict[str, bytes]:
        known = fields.by_key(self.groups)
        typed = self._of_item | {key: form[key].strip() for key in known if "." in key and key in form}
        conditions = [field.key for field in fields.CONDITIONS if field.key in self.defaults]
        is_new = any(typed.get(key, self.defaults[key]) != self.defaults[key] for key in conditions)
        if conditions and not (is_new or CONFIRMED in form):
            raise InputError("Read them again, and tick this or correct them", key=CONFIRMED)
        start = self._equipped(form)
        typed = {key: text for key, text in typed.items() if text or key not in _OWN_WAY}
        start = start.changed({key: job_keys.stored(start.model, key, text) for key, text in typed.items()})
        start, last_time = self._registered(start)
        files = new_jobs.planned_job(start, form.get("runs", ""), last_time)
        # A fault that this form can mend is mended now, and any other on the Details page.
        if (fault := unwritten(laboratory(), files, actor=actor()).fault()) and fault.key in known:
            raise fault
        return files

    def _registered(self, start: new_jobs.Start) -> tuple[new_jobs.Start, dict[str, bytes] | None]:
        """With what the register knows and the form does not show, of whatever it names in the end."""
        archive, shown = laboratory().archive, fields.by_key(self.groups)
        hint = {"item.register_id": self.item.entry.id} if self.item else {}
        if item := suggestions.item_named(archive, self.kind, start.texts | hint):
            hidden = {key: text for key, text in item.values.items() if key not in (*shown, *start.values)}
            start = start.changed(hidden | item.timing)
        usual = suggestions.of_customer(archive, start.texts.get("customer.name", ""))
        stated = (*start.values, *(suggestions.TIMING if start.values.keys() & suggestions.TIMING else ()))
        start = start.changed({key: text for key, text in usual.items() if key not in stated})
        return start, item.last_bundle if item else None

    def errors(self, error: InputError) -> dict[str, str]:
        known = fields.by_key(self.groups) | {CONFIRMED: Field(CONFIRMED, "")}
        return Adviser(unwritten(laboratory(), self.start.written(), actor=actor())).beside(error, known)

    def _equipped(self, form: MultiDict[str, str]) -> new_jobs.Start:
        """The next of a visit keeps the last one's set-up, unless another instrument is chosen."""
        usual = self.defaults["instrument"]
        asked = form.get("instrument", usual if self.earlier else "")
        surveying = equipment.chosen(self.lab, asked) if asked else None
        others = [equipment.chosen(self.lab, id) for id in form.getlist("also")]
        used = list({each["id"]: each for each in (surveying, *others) if each}.values())
        if self.earlier and (surveying or {}).get("id", "") == usual:
            return self.start
        gone = [*used, *([equipment.chosen(self.lab, usual)] if usual else ())]
        kept = [
            each
            for each in equipment.equipment_of(self.start.texts)
            if not any(equipment.is_same(each, other) for other in gone)
        ]
        return new_jobs.with_instruments(self.start, surveying, [*used, *kept])
