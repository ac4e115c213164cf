"""What the routes take and give. The OpenAPI document is made from these."""

from datetime import date, datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from certgen import kinds
from certgen.job.quantities.dates import parse_date
from certgen.lab.programs.orders import Name

USUAL_PAGE, LARGEST_PAGE = 100, 500
# PostgreSQL's integer.
_LAST_SEQUENCE = 2**31 - 1

Decision = Literal["pass", "conditional-pass", "undecided", "conditional-fail", "fail"]
Status = Literal["valid", "superseded", "withdrawn"]
Day = Annotated[date, BeforeValidator(parse_date)]
Table = dict[str, Any]

_AFTER = "The `next` of the page before."
_EXAMPLE_JOB: Table = {
    "kind": "straightedge",
    "item": {"length": "400 mm"},
    "measurement": {
        "readings": {"AB": [-15.0, -5.0, 5.0, 15.0]},
        "unit": "µrad",
        "step": "100 mm",
        "repeatability": "0.5 µrad",
    },
}


class Query(BaseModel):
    model_config = ConfigDict(extra="forbid")


class PageQuery(Query):
    limit: int = Field(USUAL_PAGE, ge=1, le=LARGEST_PAGE, description="The most that a page holds.")


class EventQuery(PageQuery):
    after: int = Field(0, ge=0, le=_LAST_SEQUENCE, description=f"{_AFTER} Or the last `sequence` seen.")


class CertificateQuery(EventQuery):
    order: Name | None = Field(None, description="The number of a work order.")
    serial: Name | None = None
    search: Name | None = Field(None, description="Words, as for `certgen list`.")
    status: Status | None = None
    decision: Decision | None = None
    since: Day | None = Field(None, description="The first day of calibration.")
    until: Day | None = Field(None, description="The last day of calibration.")


class RegisterQuery(PageQuery):
    after: str = Field("", pattern="^[0-9a-f]{0,64}$", description=_AFTER)
    customer: Name | None = Field(None, description="A name, code or id.")


class ItemQuery(RegisterQuery):
    search: Name | None = Field(None, description="Words, each of which starts a word of the item.")


class DueQuery(RegisterQuery):
    before: Day | None = Field(None, description="The last due date to list. By default, 30 days from now.")


class Job(BaseModel):
    """A job file's keys, with its readings inline. It can name no file and no URL."""

    model_config = ConfigDict(extra="allow", json_schema_extra={"examples": [_EXAMPLE_JOB]})

    kind: str = Field(json_schema_extra={"enum": [*kinds.names()]})
    measurement: Table
    lab: Table | None = None
    item: Table | None = None
    calibration: Table | None = None
    evaluation: Table | None = None
    uncertainty: Table | None = None
    conformity: Table | None = None


class Fault(BaseModel):
    """`field` is the key at fault, if there is one. Lists count from 1, as in `items[1]`."""

    field: str | None
    message: str
    remedy: str


class Error(Fault):
    """Match on `code`, since the wording may change. `others` are further faults of the same request."""

    code: str
    others: list[Fault]


class Answer(BaseModel):
    """It has further keys, as the commands' JSON does, and later releases may add more."""

    model_config = ConfigDict(extra="allow")


class BudgetLine(Answer):
    source: str
    distribution: str
    contribution_um: float
    share: float


class Result(Answer):
    """Unrounded. What does not apply is null, as are infinite degrees of freedom."""

    name: str
    value_um: float
    standard_uncertainty_um: float | None
    degrees_of_freedom: float | None
    coverage_factor: float | None
    expanded_uncertainty_um: float | None
    budget: list[BudgetLine]
    tolerance_um: float | None
    acceptance_limit_um: float | None
    conformance_probability: float | None
    decision: Decision | None


class JobWarning(Answer):
    code: str
    gravity: str
    message: str


class Evaluation(Answer):
    """What `certgen evaluate --json` gives. Show the `doubts` wherever you show the `decision`."""

    kind: str
    decision: Decision | None
    doubts: list[str]
    results: list[Result]
    warnings: list[JobWarning]
    checks: list[Table]
    details: Table
    as_found: Table | None


class OrderedJob(Answer):
    id: str = Field(description="The workbench shows it at /jobs/ID/details.")
    item_id: str
    item: str
    note: str | None = Field(description="What the technician must do before measuring, if anything.")


class TakenOrder(Answer):
    number: str
    customer: str
    fields: dict[str, str]
    jobs: list[OrderedJob]
    by: str
    at: datetime
    sequence: int


class Calibration(Answer):
    """An item's result: a certificate, or one that was imported from another system's list."""

    number: str
    status: Status | Literal["imported"]
    item_id: str | None
    customer: str | None
    serial: str | None
    asset: str | None
    calibrated: date | None
    due: date | None
    decision: str | None
    doubts: list[str]
    fields: dict[str, str]
    results: list[Table]


class Certificate(Calibration):
    """What `certgen list --json` gives, and its `order`. Show its `doubts` beside its `decision`."""

    status: Status
    sequence: int
    order: str | None
    issued: date
    sha256: str = Field(description="The hash of its PDF.")
    replaces: str | None
    authorised_by: str | None


class Item(Answer):
    """What `certgen register list items --json` gives."""

    id: str
    status: str
    customer: str
    customer_id: str
    asset: str | None
    serial: str | None
    description: str | None
    due: date | None


class Event(Answer):
    """`number` is the certificate's, and `certificate` is as it stands now. An order has neither."""

    sequence: int
    action: Literal["order", "issue", "amend", "withdraw", "reinstate"]
    at: datetime
    by: str
    reason: str | None
    number: str | None
    replaces: str | None
    order: str | None
    fields: dict[str, str]
    certificate: Certificate | None


class CertificatePage(BaseModel):
    items: list[Certificate]
    next: int | None


class EventPage(BaseModel):
    items: list[Event]
    next: int | None


class ItemPage(BaseModel):
    items: list[Item]
    next: str | None


class DuePage(BaseModel):
    items: list[Calibration]
    next: str | None
