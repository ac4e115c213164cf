"""A dropped file as a grid, on which the user confirms or points out the readings."""

from dataclasses import asdict, replace
from typing import Any

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue
from pydantic import Field

from certgen.errors import InputError
from certgen.job.document import validate
from certgen.job.key_types import Section, Text
from certgen.kinds.proposals import line_names
from certgen.lab.jobs.drafts import READINGS_KEY
from certgen.lab.mappings import grid, saved
from certgen.lab.mappings.drafting import MappingDraft, offered_names, own_mapping
from certgen.lab.mappings.pointing import Pointing, all_dismissed, pointed
from certgen.web.app_context import open_draft
from certgen.web.forms import mapping_view
from certgen.web.forms.advice import Adviser, blocked

routes = Blueprint("mapping", __name__, url_prefix="/jobs/<job>/readings/mapping")
routes.add_app_template_global(grid.can_be_mapped)
routes.add_app_template_global(offered_names, "offered_mappings")


class _Request(Section):
    """The mapping as the page has it, and at most one thing to do to it."""

    revision: Text
    mapping: list[Any] = Field(default_factory=list)
    keys: dict[str, Text] = Field(default_factory=dict)
    pointing: Pointing | None = None
    options: dict[str, Any] | None = None
    detect: bool = False
    dismiss: bool = False
    name: Text = ""


def _table() -> str:
    return request.args.get("table", READINGS_KEY)


def _sent(job: str) -> tuple[MappingDraft, _Request]:
    sent = validate(_Request, request.get_json(), "the request")
    return MappingDraft.empty(open_draft(job, sent.revision), _table()).given(sent.mapping, sent.keys), sent


@routes.get("")
def page(job: str) -> ResponseReturnValue:
    opened = open_draft(job)
    try:
        draft = MappingDraft.of(opened, _table())
        outlines = [sheet.outline for sheet in draft.sheets]
    except InputError as error:
        return blocked(opened, error)
    data = {
        "revision": opened.revision,
        "url": url_for(".page", job=job, table=draft.table),
        "cellsUrl": url_for(".cells", job=job, table=draft.table),
        "window": [grid.WINDOW_ROWS, grid.WINDOW_COLUMNS],
        "outlines": outlines,
        "offers": [asdict(offer) for offer in draft.offers()],
        "isOwn": bool(own_mapping(opened, draft.table)),
        "state": mapping_view.state(draft),
    }
    objections = [message for message, _ in Adviser(opened).faults(opened.fault())]
    if not objections:
        doubts = (each for each in opened.stand_in().cell_report.warnings if each.is_doubt)
        objections = [Adviser(opened).linked(each.finding) for each in doubts]
    return render_template(
        "mapping.html", job=opened, draft=draft, data=data, objections=objections, longest=saved.LONGEST_NAME
    )


@routes.get("/cells")
def cells(job: str) -> ResponseReturnValue:
    sheets = grid.sheets_of(open_draft(job), _table())
    sheet, top, left = (request.args.get(name, 0, type=int) for name in ("sheet", "top", "left"))
    if not 0 <= sheet < len(sheets):
        abort(404, "There is no such sheet.")
    return {"cells": sheets[sheet].window(top, left)}


@routes.patch("")
def change(job: str) -> ResponseReturnValue:
    """Nothing is written: the page keeps the mapping until it is confirmed."""
    draft, sent = _sent(job)
    if sent.detect:
        draft = draft.detected()
    if sent.pointing:
        draft = draft.given(
            pointed(
                draft.entries,
                draft.sheets,
                sent.pointing,
                line_names(draft.roles) if sent.pointing.what == "named" else None,
            ),
            {},
        )
    if sent.dismiss:
        draft = replace(draft, entries=all_dismissed(draft.entries, draft.sheets))
    return mapping_view.state(draft.with_options(sent.options) if sent.options else draft)


@routes.put("")
def confirm(job: str) -> ResponseReturnValue:
    draft, sent = _sent(job)
    onward = "readings.page" if draft.confirm(sent.name).fault() else "results.page"
    return {"url": url_for(onward, job=job)}


@routes.delete("")
def forget(job: str) -> ResponseReturnValue:
    draft, sent = _sent(job)
    saved.forget(draft.job, sent.name)
    return {}
