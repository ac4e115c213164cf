"""What the archive knows of a customer and their items, so that it is not typed again."""

from contextlib import suppress
from typing import Any

from certgen.archive import suggestions
from certgen.archive.chain import fold, serial_key
from certgen.archive.queries import stored_bundle
from certgen.archive.records import Record
from certgen.errors import InputError
from certgen.web import documents
from certgen.web.bench import bench
from certgen.web.store import JOB_FILE

_OF_A_CUSTOMER = ("customer.address", "certificate.language", "calibration.location", "calibration.interval")
_OF_AN_ITEM = (
    *(f"item.{name}" for name in ("description", "manufacturer", "length", "width", "thickness")),
    *(f"conformity.{name}" for name in ("standard", "grade", "tolerance", "specification")),
    "measurement.pattern",
)


def customers(typed: str) -> list[dict[str, Any]]:
    """Each with its `value`, a `label`, and the text that it `fills` into other fields."""
    return [
        {
            "value": record.customer,
            "label": f"last {record.calibrated}",
            "fills": _values(record, _OF_A_CUSTOMER),
        }
        for record in suggestions.customers(bench().archive, typed)
    ]


def items(customer: str, typed: str) -> list[dict[str, Any]]:
    return [
        {
            "value": record.serial,
            "label": f"{record.item}, last {record.calibrated}",
            "fills": _values(record, _OF_AN_ITEM),
        }
        for record in (suggestions.items_of(bench().archive, customer, typed) if customer.strip() else ())
    ]


def of_customer(name: str) -> dict[str, str]:
    """Only for exactly that customer."""
    found = suggestions.customers(bench().archive, name) if name.strip() else ()
    return next((_values(each, _OF_A_CUSTOMER) for each in found if fold(each.customer) == fold(name)), {})


def last_bundle(customer: str, serial: str) -> dict[str, bytes] | None:
    """The files of that item's last calibration."""
    archive = bench().archive
    for record in suggestions.items_of(archive, customer, serial) if customer.strip() and serial else ():
        if serial_key(record.serial) == serial_key(serial):
            return stored_bundle(archive, record)
    return None


def _values(record: Record, keys: tuple[str, ...]) -> dict[str, str]:
    with suppress(InputError):  # A damaged record must not stop the typing.
        values = documents.shown(documents.read(stored_bundle(bench().archive, record), JOB_FILE))
        return {key: values.get(key, "") for key in keys}
    return {}
