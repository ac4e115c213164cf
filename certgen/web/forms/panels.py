"""A job's fields, page by page. Every key of its kind has one, so that advice can always lead to it."""

from collections.abc import Iterable
from dataclasses import replace

from certgen.kinds.workbench.fields import Field, Group
from certgen.lab.jobs.drafts import READINGS_KEY, Draft
from certgen.lab.workspace import job_keys
from certgen.lab.workspace.toml_editing import count_entries
from certgen.web.forms import fields

BUDGET_LINES = "uncertainty.contribution"

_FURTHER_TABLES = {
    "as_found": "As found, before lapping",
    "measurement": "More about the measurement",
    "evaluation": "Evaluation",
    "uncertainty": "More about the uncertainty",
    "conformity": "More about the decision",
    "calibration": "More about the calibration",
    "certificate": "More about the certificate",
}


def of_kind(model: job_keys.Model, wanted: Iterable[Field]) -> tuple[Field, ...]:
    return tuple(field for field in wanted if job_keys.has_key(model, field.key))


def details(job: Draft) -> list[Group]:
    count, entry = count_entries(job.values, "equipment"), job.entry
    groups = [fields.CUSTOMER, fields.ITEM, fields.CALIBRATION]
    if entry:
        uncertainty = (
            *fields.INSTRUMENT_UNCERTAINTY,
            fields.SUPPORT_TILT,
            fields.THERMAL_GRADIENT,
            fields.GAUGE_UNCERTAINTY,
        )
        groups += [
            Group("Measurement", (*fields.SURVEYING, *fields.SCALE, fields.DRIFT_CHECK)),
            fields.SPAN_CHECK,
            fields.TEMPERATURE_CHECK,
            *entry.groups(),
            Group("Uncertainty", uncertainty),
            *([] if job.sheet else [gauges(job)]),
        ]
    grading = entry.grading(job.lab_files) if entry else ()
    groups += [
        Group("Conformity", (*grading, *fields.TOLERANCE, fields.RULE)),
        *fields.entries("Equipment", "equipment", fields.EQUIPMENT, count),
        fields.CERTIFICATE,
    ]
    # A lab in a file of its own is changed by dropping that file again.
    if "lab" not in job.values:
        groups.append(fields.LAB)
    groups = [replace(group, fields=of_kind(job.model, group.fields)) for group in groups]
    groups.insert(1, _own_fields(job))
    return [group for group in (*groups, *_further(job, groups)) if group.fields]


def _own_fields(job: Draft) -> Group:
    """Those that the lab asks for, and any other that the job has."""
    asked = [name for key, name in job.values.items() if key.startswith("lab.fields[")]
    given = [key.removeprefix("fields.") for key in job.values if key.startswith("fields.")]
    return Group(
        "The lab's own fields",
        tuple(Field(f"fields.{name}", name) for name in dict.fromkeys([*asked, *given])),
    )


def _further(job: Draft, worded: list[Group]) -> list[Group]:
    shown = {READINGS_KEY, *fields.by_key([*worded, gauges(job), file_layout(job)])}
    groups = []
    for table, title in _FURTHER_TABLES.items():
        if table != "as_found" or job.is_reworked:
            wanted = [key for key in job_keys.keys_under(job.model, table) if key not in shown]
            found = (
                job_keys.plain_field(job.model, key)
                for key in wanted
                if not job_keys.is_table(job.model, key)
            )
            groups.append(Group(title, tuple(found), is_folded=True))
    count = count_entries(job.values, BUDGET_LINES)
    lines = fields.entries("The lab's budget line", BUDGET_LINES, _budget_line(job), count, asked="lines")
    return [*groups, *(replace(group, is_folded=True) for group in lines)]


def _budget_line(job: Draft) -> tuple[Field, ...]:
    worded = {field.key: field for field in fields.BUDGET_LINE}
    names = {key.rpartition(".")[2]: key for key in job_keys.keys_under(job.model, BUDGET_LINES)}
    return tuple(
        worded.get(name) or replace(job_keys.plain_field(job.model, key), key=name)
        for name, key in names.items()
    )


def gauges(job: Draft) -> Group:
    """They stand with the readings while those are typed."""
    found = job.entry.gauges if job.entry else ()
    return Group("Gauge readings", tuple(Field(gauge.key, gauge.label, "As in 0.8 µm") for gauge in found))


def file_layout(job: Draft) -> Group:
    """The keys that settle how a file is read, which stand on the Readings page."""
    worded = fields.by_key([Group("", fields.FILE_LAYOUT)])
    plain = (key for key in job_keys.LAYOUT_KEYS if key not in worded and key != "measurement.mapping")
    others = (job_keys.plain_field(job.model, key) for key in plain)
    return Group("How the file is read", of_kind(job.model, (*fields.FILE_LAYOUT, *others)))
