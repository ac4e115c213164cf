"""What every page works with: the lab, the actor and the request."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from flask import abort, current_app, g, request

from certgen.errors import InputError
from certgen.job.quantities.dates import parse_date
from certgen.lab.jobs import drafts
from certgen.lab.jobs.drafts import Draft
from certgen.lab.laboratory import Actor, Laboratory


def laboratory() -> Laboratory:
    found: Laboratory = current_app.extensions["laboratory"]
    return found


def actor() -> Actor:
    """Who makes this request, as the gate found."""
    return Actor(g.get("account"), g.roster)


def open_draft(identifier: str, revision: str | None = None) -> Draft:
    return drafts.open_draft(laboratory(), identifier, revision, actor=actor())


def came_from(otherwise: str) -> str:
    """The workbench's page that sent this request."""
    return request.referrer if (request.referrer or "").startswith(request.host_url) else otherwise


def asked_day(name: str) -> date | None:
    try:
        return parse_date(request.args[name]) if request.args.get(name) else None
    except ValueError as error:
        raise InputError(str(error), place=name) from error


def typed_changes() -> tuple[str, dict[str, str]]:
    """What a page sends as it is typed: the revision that it shows, and text by key."""
    body: Any = request.get_json()
    revision, changes = (
        (body.get("revision"), body.get("changes")) if isinstance(body, dict) else (None, None)
    )
    if not (
        isinstance(changes, dict) and all(isinstance(text, str) for text in (revision, *changes.values()))
    ):
        abort(400, "A change needs a revision, and text for each key.")
    # Half a surrogate pair is valid JSON, but no file can hold it.
    return str(revision), {key: text.encode(errors="replace").decode() for key, text in changes.items()}


def typed_extras() -> tuple[str, dict[str, str], str]:
    """What a sheet may send with its changes: their edit's name, their notes, and a step to take back."""
    body: Any = request.get_json()
    edit, notes, way = body.get("edit", ""), body.get("notes", {}), body.get("take_back", "")
    is_text = isinstance(notes, dict) and all(isinstance(text, str) for text in (edit, *notes.values()))
    if not (is_text and len(edit) <= 64 and edit.isascii() and way in ("", "undo", "redo")):
        abort(400, "An edit's name and its notes are text, and a step is taken back by undo or redo.")
    return edit, notes, way


def each_fault(error: InputError | None) -> Iterator[tuple[InputError, str]]:
    """Each error of one pass, with its whole message."""
    if error is None:
        return
    yield error, str(error).removesuffix("".join(f"\n{other}" for other in error.others))
    yield from ((other, str(other)) for other in error.others)
