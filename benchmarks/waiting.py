"""How long a user waits, beside the first release on the same job. It takes about eight minutes.

python benchmarks/waiting.py [--repeats 3] [--cpu] [--only render|evaluate|workbench]

The release comes from this repository's history, and needs the dev extra. Both versions run in turns, with
Python's bytecode cache filled, and each figure is a median.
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
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import ProxyHandler, Request, build_opener

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "da079dd"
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


def released(folder: Path) -> Path:
    packed = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=io.BytesIO(packed)) as files:
        files.extractall(folder, filter="data")
    return folder


def environment(tree: Path, **more: str) -> dict[str, str]:
    left_out = ("PYTHONDONTWRITEBYTECODE", "CERTGEN_PDF_ENGINE", "CERTGEN_ARCHIVE")
    kept = {name: value for name, value in os.environ.items() if name not in left_out}
    return kept | {"PYTHONPATH": str(tree)} | more


def children_cpu() -> float:
    return sum(os.times()[2:4])


def medians(
    commands: Mapping[str, tuple[Path, list[str], dict[str, str]]], repeats: int, clock: Callable[[], float]
) -> dict[str, float]:
    """Each command in a new process. The first round only fills the caches."""
    times: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(repeats + 1):
        for name, (tree, command, more) in commands.items():
            start = clock()
            subprocess.run(command, cwd=tree, env=environment(tree, **more), check=True, capture_output=True)
            times[name].append(clock() - start)
    return {name: statistics.median(each[1:]) for name, each in times.items()}


def report(work: str, now: float, before: float, target: float) -> None:
    verdict = "met" if now / before <= target else "MISSED"
    print(f"{work}: {now:.3f} s against {before:.3f} s, {now / before:.2f} (at most {target}: {verdict})")


def cold_evaluate(old: Path, repeats: int, clock: Callable[[], float]) -> None:
    command = [*CERTGEN, "evaluate", str(old / PLATE / "job.toml")]
    found = medians({"old": (old, command, {}), "new": (ROOT, command, {})}, 3 * repeats, clock)
    report("Cold evaluate", found["new"], found["old"], 0.7)


def cold_render(old: Path, repeats: int, clock: Callable[[], float]) -> None:
    command = [*CERTGEN, "render", str(old / PLATE / "job.toml"), "-o", str(old / "certificate.pdf")]
    targets = {"weasyprint": 0.6, "plutoprint": 0.4}
    commands = {engine: (ROOT, command, {"CERTGEN_PDF_ENGINE": engine}) for engine in targets}
    found = medians({"old": (old, command, {}), **commands}, repeats, clock)
    floor = medians({"numpy": (ROOT, [sys.executable, "-c", "import numpy"], {})}, 3 * repeats, clock)[
        "numpy"
    ]
    for engine, target in targets.items():
        report(f"Cold render with {engine}", found[engine], found["old"], target)
    multiples = ", ".join(f"{name} {seconds / floor:.0f}" for name, seconds in found.items())
    print(f"In times `import numpy` ({floor:.3f} s; the goal is 10): {multiples}")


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
        """Type a plate's readings. Returns the seconds from sending the last to having verdict and map."""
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
        if not all(part in page for part in ("±", "conforms", '"stations"')):
            raise RuntimeError("The results' page holds no result, no verdict or no map.")
        return seconds


@contextlib.contextmanager
def serving(tree: Path, archive: Path) -> Iterator[Workbench]:
    command = [*CERTGEN, "serve", "--port", "0", "--no-browser", "--archive", str(archive)]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, cwd=tree, env=environment(tree), text=True, **streams) as server:
        try:
            yield Workbench(re.findall(r"http://\S+", server.stdout.readline())[0])
        finally:
            server.terminate()


def workbench(old: Path, repeats: int, _clock: Callable[[], float]) -> None:
    """Always by the wall clock, since what a server does between readings costs the technician nothing."""
    with (old / PLATE / "readings.csv").open(encoding="utf-8", newline="") as sheet:
        rows = list(csv.DictReader(sheet))
    cells = {f"{line} {step}": row[line] for line in rows[0] for step, row in enumerate(rows, 1) if row[line]}
    for case, details in DETAILS.items():
        waits: dict[str, dict[Path, list[float]]] = {name: {old: [], ROOT: []} for name in PLATES}
        for _ in range(2 * repeats):
            folder = Path(tempfile.mkdtemp(dir=old))
            # Plate by plate in turns, since a shared computer's speed wanders from minute to minute.
            with serving(old, folder / "old.db") as earlier, serving(ROOT, folder / "new.db") as later:
                time.sleep(SECONDS_BEFORE_THE_LAST_READING)
                for plate, name in enumerate(PLATES):
                    # Other readings each time, so that no earlier result can be reused.
                    readings = {cell: f"{float(text) * (1 + plate / 50):.1f}" for cell, text in cells.items()}
                    for tree, bench in ((old, earlier), (ROOT, later)):
                        waits[name][tree].append(bench.survey(details, readings))
        for name, times in waits.items():
            now, before = (statistics.median(times[tree]) for tree in (ROOT, old))
            report(f"Last reading to verdict and map, {case}, {name}", now, before, 0.5)


def main() -> None:
    parts = {"evaluate": cold_evaluate, "render": cold_render, "workbench": workbench}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--cpu", action="store_true", help="time commands in CPU seconds, on a busy machine")
    parser.add_argument("--only", choices=parts)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        old = released(Path(scratch))
        for name in [options.only] if options.only else parts:
            parts[name](old, options.repeats, children_cpu if options.cpu else time.perf_counter)


if __name__ == "__main__":
    main()
