"""How the archive's time and memory grow from 1,000 to 100,000 simulated records.

    python benchmarks/archive.py                        # SQLite, about 500 MB in the temporary folder
    python benchmarks/archive.py SMALL_URL LARGE_URL    # two empty PostgreSQL databases

The PDFs are short stand-ins, so `issue` is timed without the rendering that would hide any growth.
Memory is read from Linux's /proc.
"""

import dataclasses
import json
import multiprocessing
import re
import sys
import tempfile
import time
from collections.abc import Callable, Sized
from datetime import date
from pathlib import Path

import tomli_w
from sqlalchemy import insert, select

from certgen import kinds
from certgen.archive.issuing.transactions import issue
from certgen.archive.queries import certificates, items, near_spellings
from certgen.archive.store import chain, schema
from certgen.archive.store.database import Archive, open_archive
from certgen.archive.verifying.verification import verify_archive
from certgen.evaluation import Evaluation
from certgen.job.files import SourceFile

SIZES = (1_000, 100_000)
YEARS = 10
LAPSED_ITEMS = 20
REPEATS = 41
LIMIT = 2.0
JOB = Path(__file__).parent.parent / "tests" / "archive" / "first-format" / "job.toml"


def issue_copy(archive: Archive, evaluation: Evaluation, copy: int) -> list[certificates.Record]:
    """Issue the job with other remarks, so that it counts as new."""
    document = dict(evaluation.job.document)
    document["calibration"] = document["calibration"] | {"remarks": f"Copy {copy}"}
    source = SourceFile("job.toml", tomli_w.dumps(document).encode())
    job = dataclasses.replace(evaluation.job, document=document, source=source)
    changed = dataclasses.replace(evaluation, job=job)
    issued = issue(archive, changed, renderer=lambda _, issuance: issuance.number.encode())
    return [issued.record] if issued.is_new else []


def fill(archive: Archive, evaluation: Evaluation, size: int) -> None:
    """Items calibrated yearly for ten years, so nine certificates in ten fell due long ago."""
    issue_copy(archive, evaluation, -1)
    with archive.writing() as connection:
        (last, previous), items = chain.head(connection), size // YEARS
        newest = select(schema.events.c.entry).where(schema.events.c.sequence == last)
        model = json.loads(connection.scalars(newest).one())
        for start in range(0, size, 1000):
            entries, pdfs = [], []
            for count in range(start, start + 1000):
                (age, item), number = divmod(count, items), f"S-{count}"
                year = 2000 + age
                pdfs.append({"sha256": chain.sha256(number.encode()), "content": number.encode()})
                certificate = model["certificate"] | {
                    "serial": f"SP-{item}-S",
                    "counter": count + 2,
                    "calibrated": f"{year}-06-01",
                    "due": f"{year + 1}-{'01' if item < LAPSED_ITEMS else '06'}-01",
                    "pdf_sha256": pdfs[-1]["sha256"],
                    "readings": [pdfs[-1]["sha256"]],
                    "originals": {"serial.txt": pdfs[-1]["sha256"]},
                    "inputs": model["certificate"]["inputs"] | {"serial.txt": pdfs[-1]["sha256"]},
                }
                own = {
                    "sequence": last + count + 1,
                    "number": number,
                    "previous": previous,
                    "certificate": certificate,
                }
                entries.append((model | own, chain.to_json(model | own)))
                previous = chain.sha256(entries[-1][1].encode())
            connection.execute(insert(schema.files), pdfs)
            chain.insert_events(connection, entries)
        if not archive.is_sqlite:
            # What autovacuum does for an archive that grew over years.
            connection.exec_driver_sql("ANALYZE")


def verify(location: str) -> tuple[float, float]:
    """Seconds and peak resident megabytes, of a fresh process."""
    start = time.perf_counter()
    with open_archive(location) as archive:
        assert verify_archive(archive, quick=True).ok
    peak = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    return time.perf_counter() - start, int(peak) / 1000


def main(locations: list[str]) -> bool:
    evaluation = kinds.evaluate(kinds.load_job(JOB))
    archives = [open_archive(location) for location in locations]
    for archive, size in zip(archives, SIZES, strict=True):
        fill(archive, evaluation, size)
    operations: dict[str, tuple[int, Callable[[Archive, int], Sized]]] = {
        "issue": (1, lambda archive, copy: issue_copy(archive, evaluation, copy)),
        "history": (YEARS, lambda archive, copy: items.history(archive, f"SP-{copy}-S")),
        "due": (LAPSED_ITEMS, lambda archive, _: items.due(archive, date(2000 + YEARS, 2, 1))),
        "list": (50, lambda archive, _: certificates.list_records(archive).records),
    }
    print(f"{'':22}{SIZES[0]:>10,}{SIZES[1]:>10,}{'ratio':>8}")
    ratios = []

    def report(name: str, small: float, large: float) -> float:
        print(f"{name:22}{small:10.1f}{large:10.1f}{large / small:8.2f}")
        return large / small

    for name, (answers, operation) in operations.items():
        seconds: list[list[float]] = [[], []]
        # In turn, and the best of each: other work on the machine only ever adds time.
        for copy in range(REPEATS):
            for archive, times in zip(archives, seconds, strict=True):
                start = time.perf_counter()
                answer = operation(archive, copy)
                times.append(time.perf_counter() - start)
                assert len(answer) == answers
        ratios.append(report(f"{name}, ms", *(1000 * min(times) for times in seconds)))
    near = []
    for archive in archives:
        start = time.perf_counter()
        assert len(near_spellings.near_history(archive, "SP 7 S")) == YEARS
        near.append(1000 * (time.perf_counter() - start))
        archive.close()
    report("near spellings, ms", *near)
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        times, peaks = zip(*pool.map(verify, locations, chunksize=1), strict=True)
    report("verify --quick, s", *times)
    ratios.append(report("verify --quick, MB", *peaks))
    return max(ratios) <= LIMIT


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(0 if main(sys.argv[1:] or [f"{folder}/{size}.db" for size in SIZES]) else 1)
