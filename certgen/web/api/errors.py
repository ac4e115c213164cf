"""Every refusal as JSON, with a code, the field and the remedy."""

import re

from flask import Response, current_app, jsonify
from werkzeug.exceptions import HTTPException

from certgen.archive.queries.certificates import UnknownNumber
from certgen.archive.store.database import DamagedArchive
from certgen.errors import InputError
from certgen.job.files import NoFiles
from certgen.lab.laboratory import NotAllowed
from certgen.lab.programs.evaluating import Busy
from certgen.lab.programs.orders import OtherOrder
from certgen.web.api.models import Error, Fault
from certgen.web.app_context import laboratory

_ASK_THE_LAB = "Try again later. The server's window gives the cause."
# By status: the code, and the remedy where the refusal brings none.
STATUSES = {
    400: ("bad-request", "Call the server at its own address."),
    401: ("unauthorized", "Send the header Authorization: Bearer TOKEN, with one from `certgen token add`."),
    403: ("forbidden", "Use a token with the role technician, from a program and not from a web page."),
    404: ("not-found", "Check the address against /api/v1/openapi.json."),
    405: ("method-not-allowed", "Use a method that /api/v1/openapi.json lists for this address."),
    409: ("conflict", "Use another number."),
    413: ("too-large", "Send less, or use the certgen command."),
    422: ("invalid", "Correct it, and send the request again."),
    429: ("too-many-requests", "Wait for the seconds that the header Retry-After gives."),
    500: ("server-error", _ASK_THE_LAB),
    503: ("unavailable", _ASK_THE_LAB),
}
_REFUSALS = {UnknownNumber: 404, NotAllowed: 403, OtherOrder: 409, Busy: 429}


def refusal(error: Exception) -> Response:
    if isinstance(error, HTTPException):
        answer = _answer(error.code or 500, InputError(error.description or error.name))
        answer.headers.extend(each for each in error.get_headers() if each[0] != "Content-Type")
        return answer
    if isinstance(error, InputError) and not _is_of_the_server(error):
        answer = _answer(_REFUSALS.get(type(error), 422), error)
        if isinstance(error, Busy):
            answer.retry_after = 1
        return answer
    # Its words may name the server's files.
    current_app.logger.error("A request to the HTTP interface failed", exc_info=error)
    if isinstance(error, InputError | OSError):
        return _answer(503, InputError("The archive or the workspace cannot be used"))
    return _answer(500, InputError("certgen failed on this request"))


def _is_of_the_server(error: BaseException) -> bool:
    lab = laboratory()
    places = (lab.archive.name, str(lab.workspace.path))
    return isinstance(error, DamagedArchive) or str(error).startswith(places)


def _answer(status: int, error: InputError) -> Response:
    code, remedy = STATUSES.get(status, STATUSES[400])
    first, *others = (_fault(each, remedy) for each in (error, *error.others))
    body = Error(code="no-files" if isinstance(error, NoFiles) else code, **dict(first), others=others)
    answer = jsonify(body.model_dump())
    answer.status_code = status
    return answer


def _fault(error: InputError, otherwise: str) -> Fault:
    cause, remedy = error.cause, error.remedy
    # Many causes end in their own remedy.
    if not remedy and (parts := re.fullmatch(r"(.+?)(?:\. (?=[A-Z`])|; )(.+)", cause, re.DOTALL)):
        cause, remedy = parts.groups()
    place = error.place if error.place != error.key else None
    return Fault(
        field=error.key,
        message=": ".join(filter(None, (place, cause))),
        remedy=InputError("", remedy=remedy or otherwise).explanation,
    )
