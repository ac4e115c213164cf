"""How long a user waits, as a multiple of the second release's time. It takes about five minutes.

python benchmarks/waiting.py [--repeats 5] [--only verdict|trial]

The release comes from this repository's history, and needs the dev extra. The two versions take turns,
since a computer's speed wanders from minute to minute. Each figure is the median ratio within a turn.
"""

import argparse
import contextlib
import csv
import io
import json
import os
import re
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import ProxyHandler, Request, build_opener

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "f29a0c6"
PLATE = Path("examples") / "plate-level-metric"
CERTGEN = (sys.executable, "-c", "from certgen.cli.main import main; main()")
NEW_JOB = {
    "item.length": "1000 mm",
    "item.width": "750 mm",
    "measurement.step": "115 mm",
    "measurement.unit": "µrad",
}
GRADE = {"conformity.standard": "ASME B89.3.7", "conformity.grade": "A"}
# The larger the noise, the longer a trial takes. This plate closes well, so the stated noise is the larger.
DETAILS = {
    "stated repeatability": GRADE | {"measurement.repeatability": "1.2 µrad"},
    "repeatability from the closure": GRADE,
}
# A technician needs longer than this to move the instrument and read it.
SECONDS_BEFORE_THE_LAST_READING = 2.5
PLATES = ("first plate", *["later plates"] * 3)
# So many that the rest of an evaluation hardly counts, and that the release keeps no noise for the next.
TRIALS = 200_000
EVALUATE_ON_REQUEST = """
import sys, time, certgen
job = certgen.load_job(sys.argv[1])
for _ in sys.stdin:
    start = time.process_time()
    certgen.evaluate(job).to_dict()
    print(time.process_time() - start, flush=True)
"""


def released(folder: Path) -> Path:
    packed = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=io.BytesIO(packed)) as files:
        files.extractall(folder, filter="data")
    return folder


@contextlib.contextmanager
def running(tree: Path, *command: str) -> Iterator[subprocess.Popen[str]]:
    """A process that imports certgen from `tree`."""
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    environment = os.environ | {"PYTHONPATH": str(tree)}
    with subprocess.Popen(command, cwd=tree, env=environment, text=True, **streams) as process:
        try:
            yield process
        finally:
            process.terminate()


def report(work: str, turns: Sequence[Sequence[float]], unit: str, target: float) -> None:
    """Each turn has the release's time, and then today's."""
    before, now = (statistics.median(times) for times in zip(*turns, strict=True))
    low, ratio, high = statistics.quantiles((new / old for old, new in turns), method="inclusive")
    print(f"{work}: {now:.1f} {unit} against {before:.1f} {unit}")
    verdict = "met" if ratio <= target else "MISSED"
    print(f"  {ratio:.2f} times, with quartiles {low:.2f} and {high:.2f} (at most {target}: {verdict})")


def trial(old: Path, repeats: int) -> None:
    """In processor time, of the metric example from all three reference planes."""
    job = old / PLATE / "many-trials.toml"
    text = (old / PLATE / "job.toml").read_text("utf-8")
    job.write_text(f"{text}\n[evaluation]\ntrials = {TRIALS}\n", "utf-8")
    command = (sys.executable, "-c", EVALUATE_ON_REQUEST, str(job))

    def microseconds(process: subprocess.Popen[str]) -> float:
        print(file=process.stdin, flush=True)
        return float(process.stdout.readline()) / TRIALS * 1e6

    turns = []
    for _ in range(repeats):
        with running(old, *command) as earlier, running(ROOT, *command) as later:
            # A process's first evaluation also imports and allocates.
            turns += [(microseconds(earlier), microseconds(later)) for _ in range(6)][1:]
    report("A Monte Carlo trial", turns, "µs", 1.05)


class Workbench:
    """A server of one version, used as its pages use it."""

    def __init__(self, address: str) -> None:
        self.address, self.opener = address.rstrip("/"), build_opener(ProxyHandler({}))

    def ask(self, path: str, content: bytes | None = None, method: str | None = None) -> tuple[str, str]:
        """The text of the answer, and the path that it came from."""
        headers = {"Content-Type": "application/json"} if method == "PATCH" else {}
        with self.opener.open(Request(self.address + path, content, headers, method=method)) as answer:
            return answer.read().decode(), answer.url.removeprefix(self.address)

    def survey(self, details: Mapping[str, str], readings: Mapping[str, str]) -> float:
        """Type a plate's readings. Returns the milliseconds from sending the last to having the verdict."""
        job = self.ask("/new", urlencode(NEW_JOB).encode())[1].rpartition("/")[0]
        revision = re.findall(r'revision"?(?:: ?| value=)"([^"]+)"', self.ask(f"{job}/details")[0])[0]

        def save(page: str, changes: Mapping[str, str]) -> None:
            nonlocal revision
            content = json.dumps({"revision": revision, "changes": changes}).encode()
            revision = json.loads(self.ask(f"{job}/{page}", content, "PATCH")[0])["revision"]

        save("details", details)
        self.ask(f"{job}/readings")
        *earlier, last = readings.items()
        save("readings", dict(earlier))
        time.sleep(SECONDS_BEFORE_THE_LAST_READING)
        start = time.perf_counter()
        save("readings", dict([last]))
        page = self.ask(f"{job}/results")[0]
        seconds = time.perf_counter() - start
        if not all(part in page for part in ("±", "conforms")):
            raise RuntimeError("The results' page holds no result or no verdict.")
        return 1000 * seconds


@contextlib.contextmanager
def serving(tree: Path, archive: Path) -> Iterator[Workbench]:
    with running(tree, *CERTGEN, "serve", "--port", "0", "--no-browser", "--archive", str(archive)) as server:
        yield Workbench(re.findall(r"http://\S+", server.stdout.readline())[0])


def verdict(old: Path, repeats: int) -> None:
    """By the clock, since what a server does between readings costs the technician nothing."""
    with (old / PLATE / "readings.csv").open(encoding="utf-8", newline="") as sheet:
        rows = list(csv.DictReader(sheet))
    cells = {f"{line} {step}": row[line] for line in rows[0] for step, row in enumerate(rows, 1) if row[line]}
    for case, details in DETAILS.items():
        turns: dict[str, list[list[float]]] = {name: [] for name in PLATES}
        for _ in range(repeats):
            folder = Path(tempfile.mkdtemp(dir=old))
            with serving(old, folder / "old.db") as earlier, serving(ROOT, folder / "new.db") as later:
                time.sleep(SECONDS_BEFORE_THE_LAST_READING)
                for plate, name in enumerate(PLATES):
                    # Other readings each time, so that no earlier result can be reused.
                    readings = {cell: f"{float(text) * (1 + plate / 50):.1f}" for cell, text in cells.items()}
                    turns[name].append([bench.survey(details, readings) for bench in (earlier, later)])
        for name, times in turns.items():
            report(f"Last reading to verdict, {case}, {name}", times, "ms", 3)


def main() -> None:
    parts = {"trial": trial, "verdict": verdict}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, help="at least 2")
    parser.add_argument("--only", choices=parts)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        old = released(Path(scratch))
        for name in [options.only] if options.only else parts:
            parts[name](old, options.repeats)


if __name__ == "__main__":
    main()
