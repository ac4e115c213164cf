"""A work order from another system, as a visit on the bench."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field
from sqlalchemy import Connection

from certgen import kinds
from certgen.archive.store import journal
from certgen.archive.store.register_entries import ACTIVE, CUSTOMER, ITEM, RegisterEntry, name_key, number_key
from certgen.archive.store.register_view import RegisterView
from certgen.errors import InputError
from certgen.job.document import flatten, validate
from certgen.job.key_types import Text
from certgen.job.sections import JobSettings
from certgen.lab.accounts import events
from certgen.lab.accounts.events import ORDER
from certgen.lab.accounts.roles import Role
from certgen.lab.jobs import equipment, new_jobs, suggestions
from certgen.lab.jobs.descriptions import described
from certgen.lab.jobs.drafts import Draft
from certgen.lab.jobs.starting import start_job
from certgen.lab.laboratory import Actor, Laboratory
from certgen.lab.register.editing import viewing
from certgen.lab.register.jobs import MOST_OF_A_VISIT, USUAL_KIND, laid_out
from certgen.lab.workspace import toml_editing
from certgen.lab.workspace.folders import JOB_FILE, Folder
from certgen.register import listing
from certgen.register.changes import UnknownEntry, find, find_customer
from certgen.register.instruments import find_instrument, reads_slopes

# The field of a job, and so of its certificate, that holds the order's number.
ORDER_FIELD = "Work order"
LONGEST_NAME = 200

Name = Annotated[Text, Field(min_length=1, max_length=LONGEST_NAME)]


class OrderedItem(BaseModel):
    """An item of the register: by its `id`, or else by the customer's `asset` number or its `serial`."""

    model_config = ConfigDict(extra="forbid")

    id: Name | None = None
    asset: Name | None = None
    serial: Name | None = None


def _by_id(item: Any) -> Any:
    return {"id": item} if isinstance(item, str) else item


class Order(BaseModel):
    """A work order, for items of one customer."""

    model_config = ConfigDict(
        extra="forbid",
        json_schema_extra={
            "examples": [
                {"number": "WO-88121", "customer": "Example Tooling", "items": [{"asset": "QC-014"}]}
            ]
        },
    )

    number: Name = Field(description=f'Each certificate prints it, as the field "{ORDER_FIELD}".')
    customer: Name | None = Field(None, description="A name, code or id. Items given by id need none.")
    items: list[Annotated[OrderedItem, BeforeValidator(_by_id, json_schema_input_type=OrderedItem | str)]] = (
        Field(min_length=1, max_length=MOST_OF_A_VISIT, description="Text alone is an item's id.")
    )
    fields: dict[str, Text] = Field({}, description="Further fields, which each certificate prints.")
    reference: Name | None = Field(None, description="The customer's own, such as their purchase order.")
    instrument: Name | None = Field(None, description="The serial or id of the one that takes the readings.")


class OtherOrder(InputError):
    """An earlier order has this number, and asked for something else."""


def take_order(lab: Laboratory, order: Order, *, actor: Actor) -> tuple[dict[str, Any], bool]:
    """What became of the order, and whether that happened only now."""
    actor.require(Role.TECHNICIAN)
    with viewing(lab) as view:
        if earlier := _earlier(view.connection, order):
            return earlier, False
        customer, items = _items(view, order)
        with _at("instrument"):
            instrument = find_instrument(view, order.instrument).id if order.instrument else None
    fields = _fields(order)
    stated = {"fields": fields, **({"customer.reference": order.reference} if order.reference else {})}
    starts = _starts(lab, items, instrument, stated, actor)
    # The writer's turn keeps an order single that is sent twice at once.
    with lab.archive.writing() as connection:
        if earlier := _earlier(connection, order):
            return earlier, False
        left_over = _left_over(lab, fields)
        jobs: list[Draft] = []
        for item, (files, _) in zip(items, starts, strict=True):
            if folder := left_over.get(item.id):
                jobs.append(Draft(lab, actor, folder, folder.read()))
            else:
                jobs.append(start_job(lab, files, actor=actor, after=jobs[0] if jobs else None))
            jobs[-1].mark_planned()
        details = {
            "number": order.number,
            "customer": customer["name"],
            "fields": fields,
            "jobs": [
                {"id": job.identifier, "item_id": item.id, "item": item.title, "note": note}
                for job, item, (_, note) in zip(jobs, items, starts, strict=True)
            ],
            "asked": _asked(order),
        }
        event = events.record(connection, ORDER, _subject(order), actor.token or actor.account, details)
    return _taken(event.note), True


def _subject(order: Order) -> str:
    return f"order {name_key(order.number)}"


def _asked(order: Order) -> dict[str, Any]:
    """Equal for two sendings of one order, in whatever sequence they list its items."""
    items = sorted({each.model_dump_json() for each in order.items})
    return order.model_dump(exclude={"number"}) | {"items": items}


def _earlier(connection: Connection, order: Order) -> dict[str, Any] | None:
    if not (notes := journal.notes(connection, _subject(order), [ORDER])):
        return None
    for key, value in _asked(order).items():
        if notes[0].details["asked"].get(key) != value:
            raise OtherOrder(
                f"order {order.number} was taken on {notes[0].at[:10]}, and this one differs in {key}",
                key=key,
                remedy="Give a new order a number of its own. Change a taken order's jobs in the workbench",
            )
    return _taken(notes[0])


def _taken(note: journal.Note) -> dict[str, Any]:
    shown = {key: note.details[key] for key in ("number", "customer", "fields", "jobs")}
    return shown | {"by": note.by, "at": note.at, "sequence": note.sequence}


@contextmanager
def _at(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, key=key, remedy=error.remedy) from error


def _fields(order: Order) -> dict[str, str]:
    own = dict(order.fields)
    for name in [name for name in own if name_key(name) == name_key(ORDER_FIELD)]:
        if own.pop(name) != order.number:
            raise InputError(
                "this field holds the order's number", key=f"fields.{name}", remedy="Leave it out"
            )
    return validate(JobSettings, {"kind": "", "fields": {ORDER_FIELD: order.number, **own}}, "").fields


def customer_of(view: RegisterView, named: str) -> RegisterEntry:
    """By name or id, else by the lab's code for them."""
    try:
        return find_customer(view, named)
    except UnknownEntry:
        alike = listing.search(view, CUSTOMER, named, limit=None).entries
        coded = [each for each in alike if each["code"] and name_key(each["code"]) == name_key(named)]
        if len(coded) != 1:
            raise
        return coded[0]


def _items(view: RegisterView, order: Order) -> tuple[RegisterEntry, list[RegisterEntry]]:
    with _at("customer"):
        named = customer_of(view, order.customer) if order.customer else None
    customer, found = named, {}
    for count, ordered in enumerate(order.items, 1):
        with _at(f"items[{count}]"):
            item = view.root(_item(view, named, ordered))
            customer = customer or view.owner(item)
            if view.owner(item) != customer:
                raise InputError("this item is another customer's", remedy="Send an order for each customer")
            if item.state != ACTIVE or not customer or customer.state != ACTIVE:
                raise InputError(
                    f"{item.title}, or its customer, is retired", remedy="Restore it on the Register page"
                )
        found[item.id] = item
    assert customer
    return customer, list(found.values())


def _item(view: RegisterView, customer: RegisterEntry | None, ordered: OrderedItem) -> RegisterEntry:
    numbers = ordered.model_dump(exclude={"id"}, exclude_none=True)
    if ordered.id:
        item: RegisterEntry | None = find(view, ordered.id, ITEM)
    elif customer and numbers:
        item = view.item_for(customer, numbers)
    else:
        raise InputError(
            "this does not say which item is meant",
            remedy="Give its id, or the order's customer and the item's asset or serial",
        )
    if item is None:
        raise InputError(
            "none of the customer's items has these numbers, or several have",
            remedy="Give its id from GET /items. If it is new, add it to the register first",
        )
    for key, number in numbers.items():
        if number_key(number) and number_key(item[key]) not in ("", number_key(number)):
            raise InputError(
                f"the {key} of {item.title} is {item[key]}, and not {number}",
                remedy="Correct the order or the register",
            )
    return item


def _starts(
    lab: Laboratory,
    items: list[RegisterEntry],
    instrument: str | None,
    stated: Mapping[str, Any],
    actor: Actor,
) -> list[tuple[dict[str, bytes], str | None]]:
    """Each item's files and, if its survey could not be laid out, what the technician must do first."""
    profile = lab.profile()
    able = [each for each in profile.instruments if "unit" in each and instrument in (None, each["id"])]
    if instrument and not able:
        raise InputError(
            "this instrument is retired, or has no unit for its readings",
            key="instrument",
            remedy="Name a level or an autocollimator that is in use, or leave the choice to the technician",
        )
    if not instrument:
        able = list(filter(reads_slopes, able))
    surveying: equipment.Instrument | None = able[0] if len(able) == 1 else None
    found: list[tuple[dict[str, bytes], str | None]] = []
    for entry in items:
        item = suggestions.known_item(lab.archive, entry.id)
        start = new_jobs.fresh(entry["kind"] or USUAL_KIND, profile, actor=actor)
        start = start.changed({**item.values, **stated})
        note = "The survey is laid out when the technician chooses the instrument."
        if surveying:
            try:
                found.append((laid_out(start, surveying, item), None))
                continue
            except InputError as error:
                note = f"The survey is not laid out yet ({error.key or 'its kind'}: {error.explanation})"
        if typed := kinds.find(start.kind).entry:
            start = start.changed(described(typed.description, start.texts, start.texts))
        found.append((start.written(), note))
    return found


def _left_over(lab: Laboratory, fields: Mapping[str, str]) -> dict[str, Folder]:
    """By item, the jobs that an earlier try made before the server or its disk failed."""
    found = {}
    for folder in lab.workspace.jobs():
        if ORDER_FIELD.encode() in (content := folder.job_file()) and not folder.certificates():
            with suppress(InputError):
                document = toml_editing.read({JOB_FILE: content}, JOB_FILE)
                if document.get("fields") == fields:
                    found[flatten(document).get("item.register_id", "")] = folder
    return found
