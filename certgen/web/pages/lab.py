"""The Lab page."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen.certificate.page.logo import logo_uri
from certgen.job.document import flatten
from certgen.kinds.workbench.fields import Field
from certgen.lab.jobs.drafts import unwritten
from certgen.lab.workspace import toml_editing
from certgen.lab.workspace.folders import check_name
from certgen.lab.workspace.lab_profile import INSTRUMENTS_FILE, LAB_FILE, LabFiles, LabProfile
from certgen.lab.workspace.toml_editing import count_entries
from certgen.web.app_context import actor, laboratory, typed_changes
from certgen.web.forms import fields, lab_rules
from certgen.web.forms.advice import Adviser
from certgen.web.transfers import one_upload

routes = Blueprint("lab", __name__, url_prefix="/lab")


def _groups(profile: LabProfile) -> list[fields.Group]:
    count = count_entries(flatten(profile.document), "instrument")
    return [
        fields.LAB,
        *fields.entries("Instrument", "instrument", fields.LAB_INSTRUMENT, count),
        fields.LAB_SETTINGS,
        *lab_rules.groups(flatten(profile.document)),
    ]


def _errors(profile: LabProfile, shown: dict[str, Field]) -> dict[str, str]:
    """In the words of a job's forms, though there is no job to link to."""
    return Adviser(unwritten(laboratory(), {}, actor=actor())).beside(
        profile.fault() or laboratory().signing_key_fault(), shown
    )


@routes.get("")
def page() -> ResponseReturnValue:
    snapshot = laboratory().workspace.lab.read()
    profile = LabProfile(snapshot.files)
    groups = _groups(profile)
    return render_template(
        "lab.html",
        groups=groups,
        values=toml_editing.shown(profile.document),
        errors=_errors(profile, fields.by_key(groups)),
        revision=snapshot.revision,
    )


@routes.patch("")
def save() -> ResponseReturnValue:
    revision, typed = typed_changes()
    folder = laboratory().workspace.lab
    files = LabProfile(folder.read(revision).files).files
    known = fields.by_key(_groups(LabProfile(files)))
    changes = fields.stored_values(LabFiles, typed, known)
    written = {}
    for name, prefix in ((LAB_FILE, "lab."), (INSTRUMENTS_FILE, "instrument[")):
        if own := {key: value for key, value in changes.items() if key.startswith(prefix)}:
            written[name] = toml_editing.edit(files, name, own)
    saved = folder.write(revision, written, actor().author)
    return {"revision": saved.revision, "errors": _errors(LabProfile(saved.files), known)}


@routes.post("")
def remove() -> ResponseReturnValue:
    folder, revision = laboratory().workspace.lab, request.form["revision"]
    name = LAB_FILE if request.form["remove"].startswith("lab.") else INSTRUMENTS_FILE
    edited = toml_editing.edit(
        folder.read(revision).files, name, fields.removal("instrument", lab_rules.SCOPE)
    )
    folder.write(revision, {name: edited})
    return redirect(url_for(".page"), 303)


@routes.post("/rules")
def usual_rules() -> ResponseReturnValue:
    folder, revision = laboratory().workspace.lab, request.form["revision"]
    edited = toml_editing.edit(LabProfile(folder.read(revision).files).files, LAB_FILE, lab_rules.USUAL_RULES)
    folder.write(revision, {LAB_FILE: edited}, actor().author)
    return redirect(url_for(".page", _anchor="lab.policy.require"), 303)


@routes.post("/logo")
def logo() -> ResponseReturnValue:
    folder, revision, source = laboratory().workspace.lab, request.form["revision"], one_upload()
    logo_uri(source)  # Refuses now what no certificate could print later.
    key = "accreditation_mark" if "mark" in request.args else "logo"
    name = check_name(f"{key}{source.suffix}")
    edited = toml_editing.edit(LabProfile(folder.read(revision).files).files, LAB_FILE, {f"lab.{key}": name})
    folder.write(revision, {name: source.content, LAB_FILE: edited}, actor().author)
    return redirect(url_for(".page"), 303)
