"""How the time to receive a laptop's package grows with the package, and with the office's archive.

    python benchmarks/field.py

The certificates are simulated, and each has 100 kB of noise in place of its PDF.
"""

import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

from archive import fill

from certgen import kinds
from certgen.archive.issuing.transactions import issue
from certgen.archive.store.database import open_archive
from certgen.evaluation import Evaluation
from certgen.lab.field import exchange, laptops, package, to_laptop, to_office
from certgen.lab.laboratory import Laboratory

SAMPLE = Path(__file__).parents[1] / "tests" / "archive" / "first-format" / "job.toml"
FEW, MANY, SMALL, LARGE = 10, 100, 1000, 100_000
TURNS = 5


def evaluated(serial: int) -> Evaluation:
    files = kinds.load_job(SAMPLE).bundle()
    files["job.toml"] = files["job.toml"].replace(b'"SP-1"', f'"ROAD-{serial}"'.encode())
    return kinds.evaluate(kinds.load_bundle(files))


def packages(folder: Path) -> dict[int, bytes]:
    """Enrols a laptop in office.db, and gives its packages of few and of many certificates."""
    made = {}
    with open_archive(folder / "office.db") as office, open_archive(folder / "van.db") as van:
        home, away = Laboratory.of(office), Laboratory.of(van)
        laptops.enrol(home, "VAN", actor=home.actor())
        first = to_laptop.send(home, "VAN", actor=home.actor()).content
        exchange.receive(away, package.unpacked("first", first), actor=away.actor())
        for count in range(1, MANY + 1):
            accept = {"duplicate": "Simulated"}
            issue(van, evaluated(count), accept=accept, renderer=lambda *_: os.urandom(100_000))
            if count in (FEW, MANY):
                made[count] = to_office.send(away, actor=away.actor()).content
    return made


def seconds_to_receive(office: Path, content: bytes, count: int) -> float:
    """Of processor time, into a copy."""
    copy = shutil.copyfile(office, office.with_name(f"copy-{time.monotonic_ns()}.db"))
    with open_archive(copy) as archive:
        lab, start = Laboratory.of(archive), time.process_time()
        receipt = exchange.receive(lab, package.unpacked("week", content), actor=lab.actor())
        seconds = time.process_time() - start
    assert receipt.certificates == count
    copy.unlink()
    return seconds


def main() -> bool:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["XDG_STATE_HOME"] = name
        made = packages(folder)
        for size in (SMALL, LARGE):
            with open_archive(shutil.copyfile(folder / "office.db", folder / f"{size}.db")) as archive:
                fill(archive, evaluated(0), size)
        cases = ((SMALL, FEW), (SMALL, MANY), (LARGE, FEW))
        turns = [
            [seconds_to_receive(folder / f"{size}.db", made[count], count) for size, count in cases]
            for _ in range(TURNS)
        ]
    base, more, larger = map(min, zip(*turns, strict=True))
    print(f"{FEW} certificates into {SMALL:,} records: {base:.2f} s")
    print(f"{MANY} certificates: {more / base:.2f} times that (at most 12)")
    print(f"Into {LARGE:,} records: {larger / base:.2f} times that (at most 2)")
    return more <= 12 * base and larger <= 2 * base


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
