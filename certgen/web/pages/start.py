"""The list of jobs, and the ways to start one."""

from contextlib import suppress

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen import kinds
from certgen.errors import InputError
from certgen.lab.entry.dropping import recognising
from certgen.lab.jobs import suggestions
from certgen.lab.jobs.drafts import Draft
from certgen.lab.jobs.starting import start_again, start_amendment, start_job
from certgen.lab.register.jobs import start_visit
from certgen.lab.visits.bench import BenchPage, bench_page
from certgen.lab.workspace.transfers import as_job
from certgen.web.app_context import actor, laboratory, open_draft
from certgen.web.forms.new_job import NewJobForm
from certgen.web.transfers import uploaded

routes = Blueprint("start", __name__)

_LAST_PAGE = 1_000_000


@routes.app_template_global()
def typed_kinds() -> dict[str, str]:
    """The kinds that can be started from a form, with the word for their item."""
    return {kind.name: entry.noun for kind in kinds.KINDS if (entry := kind.entry)}


def _open(job: Draft, page: str = "job.details") -> ResponseReturnValue:
    return redirect(url_for(page, job=job.identifier), 303)


@routes.get("/")
def jobs(error: str = "") -> str:
    has_lab = bool(laboratory().workspace.lab.read().files)
    return render_template("jobs.html", page=_bench_page(), has_lab=has_lab, error=error)


@routes.get("/put-away")
def put_away() -> str:
    return render_template("put_away.html", page=_bench_page(put_away=True))


def _bench_page(*, put_away: bool = False) -> BenchPage:
    number = min(max(request.args.get("page", 1, type=int), 1), _LAST_PAGE)
    search = request.args.get("find", "")[:200]
    return bench_page(laboratory(), actor=actor(), number=number, search=search, put_away=put_away)


@routes.post("/")
def upload() -> ResponseReturnValue:
    try:
        job = start_job(laboratory(), as_job(uploaded()), actor=actor(), is_measured=True)
    except InputError as error:
        return jobs(str(error)), 400
    if fault := job.fault():
        with suppress(InputError):
            job = recognising(job)
    # A file that was refused is shown as it was understood.
    refused = fault and fault.file and fault.file.partition(", sheet ")[0]
    is_misread = refused and refused == job.values.get("measurement.readings") and job.fault()
    return _open(job, "readings.page" if is_misread else "results.page")


@routes.route("/new", methods=["GET", "POST"])
def new() -> ResponseReturnValue:
    """`after` is a job of the visit that this one joins, and `item` an id in the register."""
    earlier = open_draft(request.args["after"]) if "after" in request.args else None
    usual = earlier.kind if earlier and earlier.entry else next(iter(typed_kinds()))
    item = (
        suggestions.known_item(laboratory().archive, request.args["item"]) if "item" in request.args else None
    )
    usual = (item and item.entry["kind"]) or usual
    if (kind := request.args.get("kind", usual)) not in typed_kinds():
        abort(404, "That kind of job starts from its files. Drop them on the Jobs page.")
    form, errors = NewJobForm(kind, laboratory().profile(), earlier, item), {}
    if request.method == "POST":
        try:
            job = start_job(laboratory(), form.planned(request.form), actor=actor(), after=earlier)
        except InputError as error:
            errors = form.errors(error)
        else:
            return _open(job, "readings.page" if earlier else "job.details")
    values = request.form if request.method == "POST" else form.defaults
    return render_template("new.html", form=form, values=values, errors=errors), 400 if errors else 200


@routes.post("/visit")
def visit() -> ResponseReturnValue:
    """A job for each of the items that were ticked on the Due page."""
    ids, instrument = request.form.getlist("item"), request.form["instrument"]
    started, left_out = start_visit(laboratory(), ids, instrument, actor=actor())
    if not started:
        raise InputError(" ".join(left_out))
    if left_out:
        flash(" ".join(left_out[:5]) + f" So do {len(left_out) - 5} more." * (len(left_out) > 5))
    return _open(started[0], "visit.page")


@routes.get("/suggestions")
def suggest() -> ResponseReturnValue:
    """What the register knows of the customer or the item that is being typed."""
    typed = request.args.get("typed", "")[:200]
    if request.args.get("key") == "customer.name":
        return suggestions.customers(laboratory().archive, typed)
    return suggestions.items(laboratory().archive, request.args.get("customer", "")[:200], typed)


@routes.post("/repeat")
def repeat() -> ResponseReturnValue:
    return _open(start_again(laboratory(), request.form["number"], actor=actor()))


@routes.post("/amend")
def amend() -> ResponseReturnValue:
    number, new_number = request.form["number"], request.form.get("new_number")
    return _open(start_amendment(laboratory(), number, actor=actor(), new_number=new_number))
