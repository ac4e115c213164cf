"""The Lab page."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen.certificate.page.logo import logo_uri
from certgen.job.document import flatten
from certgen.kinds.workbench.fields import Field, under
from certgen.lab.jobs.drafts import unwritten
from certgen.lab.register.editing import InstrumentPlaces, editing, type_instruments, viewing
from certgen.lab.workspace import toml_editing
from certgen.lab.workspace.folders import check_name
from certgen.lab.workspace.lab_profile import LAB_FILE, LabFiles, LabProfile
from certgen.register.changes import retire
from certgen.web.app_context import actor, laboratory, typed_changes
from certgen.web.forms import fields, lab_rules
from certgen.web.forms.advice import Adviser
from certgen.web.transfers import one_upload

routes = Blueprint("lab", __name__, url_prefix="/lab")


def _instruments() -> InstrumentPlaces:
    with viewing(laboratory()) as view:
        return InstrumentPlaces(view)


def _groups(profile: LabProfile, places: InstrumentPlaces, *, with_free: bool) -> list[fields.Group]:
    shown = [*places.in_use, *([places.free] if with_free or not places.in_use else ())]
    return [
        fields.LAB,
        *(
            fields.Group(
                f"Instrument {at}", under(f"instrument[{at}]", *fields.LAB_INSTRUMENT), "instrument", at
            )
            for at in shown
        ),
        fields.LAB_SETTINGS,
        *lab_rules.groups(flatten(profile.document)),
    ]


def _errors(profile: LabProfile, places: InstrumentPlaces, shown: dict[str, Field]) -> dict[str, str]:
    """In the words of a job's forms, though there is no job to link to."""
    adviser, errors = Adviser(unwritten(laboratory(), {}, actor=actor())), dict[str, str]()
    for fault in (*places.faults, profile.fault() or laboratory().signing_key_fault()):
        errors |= adviser.beside(fault, shown)
    return errors


@routes.get("")
def page() -> ResponseReturnValue:
    snapshot = laboratory().workspace.lab.read()
    profile = LabProfile(snapshot.files)
    places = _instruments()
    groups = _groups(
        profile, places, with_free=request.args.get("entries", 0, type=int) > max(places.in_use, default=0)
    )
    return render_template(
        "lab.html",
        groups=groups,
        values=toml_editing.shown(profile.document) | places.values,
        retired=places.retired,
        errors=_errors(profile, places, fields.by_key(groups)),
        revision=snapshot.revision,
    )


@routes.patch("")
def save() -> ResponseReturnValue:
    revision, typed = typed_changes()
    folder = laboratory().workspace.lab
    files = LabProfile(folder.read(revision).files).files
    known = fields.by_key(_groups(LabProfile(files), _instruments(), with_free=True))
    changes = fields.stored_values(LabFiles, typed, known)
    own = {key: value for key, value in changes.items() if key.startswith("lab.")}
    if of_instruments := {key: text for key, text in typed.items() if key not in own}:
        type_instruments(laboratory(), of_instruments, actor=actor())
    written = {LAB_FILE: toml_editing.edit(files, LAB_FILE, own)} if own else {}
    saved = folder.write(revision, written, actor().author)
    return {"revision": saved.revision, "errors": _errors(LabProfile(saved.files), _instruments(), known)}


@routes.post("")
def remove() -> ResponseReturnValue:
    folder, revision = laboratory().workspace.lab, request.form["revision"]
    (entry,) = removal = fields.removal("instrument", lab_rules.SCOPE)
    if entry.startswith("lab."):
        edited = toml_editing.edit(folder.read(revision).files, LAB_FILE, removal)
        folder.write(revision, {LAB_FILE: edited}, actor().author)
    elif instrument := _instruments().in_use.get(int(entry.removeprefix("instrument[")[:-1])):
        with editing(laboratory(), actor=actor()) as changes:
            retire(changes, instrument.id)
        flash(f"{instrument.title} is removed. “Removed instruments”, below, brings it back.")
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
