"""What the archive knows of a customer and their items, so that it is not typed again."""

from contextlib import suppress
from typing import Any

from certgen.archive.queries import suggestions
from certgen.archive.queries.certificates import stored_bundle
from certgen.archive.store.chain import fold, serial_key
from certgen.archive.store.database import Archive
from certgen.archive.store.records import Record
from certgen.errors import InputError
from certgen.lab.workspace import toml_editing
from certgen.lab.workspace.folders import JOB_FILE

_OF_A_CUSTOMER = ("customer.address", "certificate.language", "calibration.location", "calibration.interval")
_OF_AN_ITEM = (
    *(f"item.{name}" for name in ("description", "manufacturer", "length", "width", "thickness")),
    *(f"conformity.{name}" for name in ("standard", "grade", "tolerance", "specification")),
    "measurement.pattern",
)


def customers(archive: Archive, typed: str) -> list[dict[str, Any]]:
    """Each with its `value`, a `label`, and the text that it `fills` into other fields."""
    return [
        {
            "value": record.customer,
            "label": f"last {record.calibrated}",
            "fills": _values(archive, record, _OF_A_CUSTOMER),
        }
        for record in suggestions.customers(archive, typed)
    ]


def items(archive: Archive, customer: str, typed: str) -> list[dict[str, Any]]:
    return [
        {
            "value": record.serial,
            "label": f"{record.item}, last {record.calibrated}",
            "fills": _values(archive, record, _OF_AN_ITEM),
        }
        for record in (suggestions.items_of(archive, customer, typed) if customer.strip() else ())
    ]


def of_customer(archive: Archive, name: str) -> dict[str, str]:
    """Only for exactly that customer."""
    found = suggestions.customers(archive, name) if name.strip() else ()
    return next(
        (_values(archive, each, _OF_A_CUSTOMER) for each in found if fold(each.customer) == fold(name)), {}
    )


def last_bundle(archive: Archive, customer: str, serial: str) -> dict[str, bytes] | None:
    """The files of that item's last calibration."""
    for record in suggestions.items_of(archive, customer, serial) if customer.strip() and serial else ():
        if serial_key(record.serial) == serial_key(serial):
            return stored_bundle(archive, record)
    return None


def _values(archive: Archive, record: Record, keys: tuple[str, ...]) -> dict[str, str]:
    with suppress(InputError):  # A damaged record must not stop the typing.
        values = toml_editing.shown(toml_editing.read(stored_bundle(archive, record), JOB_FILE))
        return {key: values.get(key, "") for key in keys}
    return {}
