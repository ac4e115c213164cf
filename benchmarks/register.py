"""The register's pages with 50,000 simulated items against 500, and an import of ten times the rows.

    python benchmarks/register.py                  # SQLite
    python benchmarks/register.py URL URL URL      # three empty PostgreSQL databases

The targets are at most 3 times the time for a page, and 12 times for the import.
"""

import sys
import tempfile
import time
from contextlib import ExitStack
from datetime import date, timedelta

from certgen.archive.store.database import Archive, open_archive
from certgen.archive.store.register_view import RegisterView
from certgen.job.files import SourceFile
from certgen.register import listing
from certgen.register.importing import merging
from certgen.register.importing.columns import Choices
from certgen.web.app import create_app

SIZES = (500, 5_000, 50_000)
ITEMS_A_CUSTOMER, REPEATS = 20, 41
PAGE_LIMIT, IMPORT_LIMIT = 3, 12


def plates(count: int) -> SourceFile:
    """Each with one result. About a third of them are due."""
    rows = ["customer,site,asset,serial,manufacturer,size,grade,interval,date,flatness (µm)"]
    for number in range(count):
        day = date.today() - timedelta(days=number % 500)
        rows.append(
            f"Customer {number // ITEMS_A_CUSTOMER},Hall {number % 3},QC-{number:05},{number % 997:03},"
            f"Example Granite,{900 + number % 7 * 100} x 600 mm,A,12 months,{day},{2 + number % 40 / 10}"
        )
    return SourceFile("plates.csv", "\n".join(rows).encode())


def now(archive: Archive) -> float:
    """Processor time, unless a server does part of the work."""
    return time.process_time() if archive.is_sqlite else time.perf_counter()


def seconds_to_import(archive: Archive, count: int) -> float:
    source, started = plates(count), now(archive)
    assert merging.merge(archive, merging.read(source, Choices())).counts["items"] == count
    seconds = now(archive) - started
    if not archive.is_sqlite:
        # What autovacuum does within a minute or so.
        with archive.writing() as connection:
            connection.exec_driver_sql("ANALYZE")
    return seconds


def pages(archive: Archive) -> dict[str, str]:
    """Each shows as many rows in either archive."""
    with archive.reading() as connection:
        (item,) = listing.search(RegisterView(connection), "item", "QC-00499").entries
    return {
        "search for one item": "/register?search=QC-00499",
        "search for a common word": "/register?search=granite",
        "an item's page": f"/register/entry?id={item.id}",
        "a page of what is due": "/archive/due",
        "what is due at one customer": "/archive/due?customer=Customer+24",
        "what is due at one site": "/archive/due?site=Hall+1",
    }


def main(locations: list[str]) -> bool:
    with ExitStack() as stack:
        small, _, large = archives = [stack.enter_context(open_archive(each)) for each in locations]
        imports = [seconds_to_import(each, count) for each, count in zip(archives, SIZES, strict=True)]
        print(f"{'':32}{'small':>10}{'large':>10}{'ratio':>8}")
        print(f"{'import 5,000 and 50,000, s':32}{imports[1]:10.1f}{imports[2]:10.1f}", end="")
        print(f"{imports[2] / imports[1]:8.2f}")
        sides = [(create_app(each).test_client(), pages(each)) for each in (small, large)]
        ratios = []
        for name in sides[0][1]:
            best = [float("inf")] * 2
            # In turn, and the best of each: other work on the machine only ever adds time.
            for _ in range(REPEATS):
                for at, (client, addresses) in enumerate(sides):
                    started = now(small)
                    assert "QC-" in client.get(addresses[name]).text
                    best[at] = min(best[at], now(small) - started)
            ratios.append(best[1] / best[0])
            print(f"{f'{name}, ms':32}{1000 * best[0]:10.1f}{1000 * best[1]:10.1f}{ratios[-1]:8.2f}")
    return max(ratios) <= PAGE_LIMIT and imports[2] <= IMPORT_LIMIT * imports[1]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(0 if main(sys.argv[1:] or [f"{folder}/{size}.db" for size in SIZES]) else 1)
