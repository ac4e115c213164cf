"""Customers and their items, offered as one types."""

from collections.abc import Callable, Hashable

from certgen.archive.queries.certificates import RECORDS, Filters, conditions_of, records_of
from certgen.archive.store.chain import fold
from certgen.archive.store.database import Archive
from certgen.archive.store.records import Record
from certgen.archive.store.schema import certificates


def customers(archive: Archive, typed: str, limit: int = 10) -> tuple[Record, ...]:
    """The newest valid certificate of each customer whose name holds the typed words."""
    words = fold(typed).split()

    def identify(serial: str, item: str, customer: str) -> str | None:
        return customer if all(word in customer for word in words) else None

    return _newest(archive, typed, identify, limit)


def items_of(archive: Archive, customer: str, typed: str = "", limit: int = 20) -> tuple[Record, ...]:
    """The latest valid certificate of each of a customer's items that the typed words fit."""
    words, name = fold(typed).split(), fold(customer)

    def identify(serial: str, item: str, owner: str) -> tuple[str, str] | None:
        fits = owner == name and all(word in f"{serial} {item}" for word in words)
        return (serial, item) if fits else None

    return _newest(archive, name, identify, limit)


def _newest(
    archive: Archive, search: str, identify: Callable[[str, str, str], Hashable | None], limit: int
) -> tuple[Record, ...]:
    query = RECORDS.with_only_columns(certificates.c.sequence, certificates.c.search).where(
        *conditions_of(Filters(" ".join(word[:100] for word in search.split()[:10]), "valid"))
    )
    found: dict[Hashable, int] = {}
    with archive.reading() as connection:
        for row in connection.execute(query.order_by(certificates.c.sequence.desc())).all():
            _, serial, item, _, customer = row.search.split("\n")
            if (key := identify(serial, item, customer)) and len(found) < limit:
                found.setdefault(key, row.sequence)
    chosen = RECORDS.where(certificates.c.sequence.in_(found.values()))
    return records_of(archive, chosen.order_by(certificates.c.sequence.desc()))
