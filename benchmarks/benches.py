"""Twenty benches type simulated readings while two signatories issue, against `certgen serve` over TLS.

    python benchmarks/benches.py          # SQLite
    python benchmarks/benches.py URL      # an empty PostgreSQL database

Idle and busy spells alternate, so that both meet the same machine. In an idle spell, readings are saved one
at a time and nothing else happens. The benches run on the server's computer, and take some of its time.
"""

import csv
import http.client
import io
import json
import os
import random
import re
import ssl
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from urllib.parse import unquote

from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

from certgen import kinds
from certgen.archive.store.database import open_archive
from certgen.archive.verifying.verification import verify_archive
from certgen.lab.accounts.people import People
from certgen.lab.accounts.roles import Role
from certgen.lab.workspace import toml_editing

BENCHES, SIGNATORIES = 20, 2
ROUNDS, BUSY_SECONDS, IDLE_SAVES = 3, 20, 100
# Far quicker than a level settles.
SECONDS_A_READING = (1.0, 3.0)
IDLE_PAUSE_SECONDS = 0.1
FEWEST_STEPS = 14
LIMIT = 3.0
PASSWORD = "for the benchmark only"
JOB = Path(__file__).parent.parent / "examples" / "plate-level-metric" / "job.toml"


class Browser:
    def __init__(self, port: int, certificate: Path, name: str) -> None:
        context = ssl.create_default_context(cafile=certificate)
        self.connection = http.client.HTTPSConnection("127.0.0.1", port, context=context)
        self.cookies: dict[str, str] = {}
        self.token = ""
        self.token = json.loads(self.ask("GET", "/sign-in")[1])["token"]
        self.post("/sign-in", name=name, password=PASSWORD)

    def ask(self, method: str, path: str, body: bytes | None = None, kind: str = "") -> tuple[str, bytes]:
        """Where the answer leads, and its content."""
        headers = {"Cookie": "; ".join(self.cookies.values()), "X-CSRFToken": self.token}
        self.connection.request(method, path, body, headers | {"Content-Type": kind, "X-Requested-With": "x"})
        response = self.connection.getresponse()
        content = response.read()
        assert response.status in (200, 303), (path, response.status, re.sub(rb"<.*?>|\s\s+", b" ", content))
        for cookie in response.headers.get_all("Set-Cookie") or ():
            self.cookies[cookie.partition("=")[0]] = cookie.partition(";")[0]
        return response.headers.get("Location", ""), content

    def post(self, path: str, **form: object) -> str:
        boundary, body = encode_multipart(form)
        return self.ask("POST", path, body, f"multipart/form-data; boundary={boundary}")[0]

    def revision(self, page: str) -> str:
        return re.findall(r'name="revision" value="(\w+)"', self.ask("GET", page)[1].decode())[0]


class Bench:
    def __init__(self, browser: Browser, seed: int) -> None:
        self.browser, self.random = browser, random.Random(seed)
        plate = {"item.length": "2000 mm", "item.width": "1500 mm", "measurement.step": "100 mm"}
        self.job = browser.post("/new", **plate, **{"measurement.unit": "µrad"}).rpartition("/")[0]
        self.revision = browser.revision(f"{self.job}/files")
        self.cells = (cell for cell in self.sheet() if int(cell.split()[1]) <= FEWEST_STEPS)
        self.typed: dict[str, str] = {}

    def sheet(self) -> dict[str, str]:
        """The readings as the server has them on disk."""
        files = zipfile.ZipFile(io.BytesIO(self.browser.ask("GET", f"{self.job}/files.zip")[1]))
        lines = [line for line in files.read("readings.csv").decode().splitlines() if line[:1] != "#"]
        rows = list(csv.DictReader(lines))
        return {f"{line} {step}": row[line] for line in rows[0] for step, row in enumerate(rows, 1)}

    def save(self) -> float:
        cell, reading = next(self.cells), f"{self.random.gauss(0, 10):.2f}"
        body = json.dumps({"revision": self.revision, "changes": {cell: reading}}).encode()
        started = time.perf_counter()
        _, answer = self.browser.ask("PATCH", f"{self.job}/readings", body, "application/json")
        took = time.perf_counter() - started
        self.revision, self.typed[cell] = json.loads(answer)["revision"], reading
        return took

    def type_until(self, stop: threading.Event) -> list[float]:
        times, pause = [], self.random.uniform(0, SECONDS_A_READING[0] * 2)
        while not stop.wait(pause):
            times.append(self.save())
            pause = self.random.uniform(*SECONDS_A_READING)
        return times

    def lost(self) -> int:
        stored = self.sheet()
        return sum(stored.get(cell) != reading for cell, reading in self.typed.items())


def issue(browser: Browser, example: dict[str, bytes], plate: int) -> str:
    """Upload a plate of its own, look at its results and preview, approve it and issue it."""
    changes = {"item.serial": f"SP-{plate}", "certificate.number": "", "lab.strict": False}
    files = example | {"job.toml": toml_editing.edit(example, "job.toml", changes)}
    upload = [FileStorage(io.BytesIO(content), name) for name, content in files.items()]
    job = browser.post("/", files=upload).rpartition("/")[0]
    browser.ask("GET", f"{job}/results")
    revision = browser.revision(f"{job}/certificate")
    browser.ask("GET", f"{job}/preview")
    return unquote(browser.post(f"{job}/approve?issue=1", revision=revision).rpartition("=")[2])


@contextmanager
def served(location: str, folder: Path) -> Iterator[int]:
    make = "openssl req -x509 -newkey rsa:2048 -noenc -subj /CN=bench -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(
        [*make.split(), "-keyout", "bench.key", "-out", "bench.pem"],
        cwd=folder,
        check=True,
        capture_output=True,
    )
    command = [sys.executable, "-c", "from certgen.cli.main import main; main()", "serve", "--port", "0"]
    command += ["--archive", location, "--tls-certificate", "bench.pem", "--tls-key", "bench.key"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield int(re.findall(r":(\d+)/", server.stdout.readline())[0])
        finally:
            server.terminate()


def percentile(times: list[float], rank: int) -> float:
    return 1000 * statistics.quantiles(times, n=100)[rank - 1]


def measure(port: int, certificate: Path) -> tuple[list[float], list[float], list[str], int]:
    benches = [Bench(Browser(port, certificate, f"bench {each}"), each) for each in range(BENCHES)]
    desks = [Browser(port, certificate, f"desk {each}") for each in range(SIGNATORIES)]
    example, plates, idle, busy = kinds.load_job(JOB).bundle(), count(), [], []

    def issue_until(desk: Browser, stop: threading.Event) -> list[str]:
        return [issue(desk, example, next(plates)) for _ in iter(stop.is_set, True)]

    # The first certificate starts the workers, which must not run on into an idle spell.
    numbers = [issue(desks[0], example, next(plates))]
    with ThreadPoolExecutor(BENCHES + SIGNATORIES) as pool:
        for _ in range(ROUNDS):
            for turn in range(IDLE_SAVES):
                time.sleep(IDLE_PAUSE_SECONDS)
                idle.append(benches[turn % BENCHES].save())
            stop = threading.Event()
            issuing = [pool.submit(issue_until, desk, stop) for desk in desks]
            typing = [pool.submit(bench.type_until, stop) for bench in benches]
            time.sleep(BUSY_SECONDS)
            stop.set()
            busy += [took for each in typing for took in each.result()]
            numbers += [number for each in issuing for number in each.result()]
    return idle, busy, numbers, sum(bench.lost() for bench in benches)


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ.update(XDG_DATA_HOME=name, XDG_STATE_HOME=name)
        location = sys.argv[1] if len(sys.argv) > 1 else str(folder / "archive.db")
        with open_archive(location) as archive:
            people = People(archive)
            for number in range(BENCHES):
                people.add(f"bench {number}", Role.TECHNICIAN, PASSWORD)
            for number in range(SIGNATORIES):
                people.add(f"desk {number}", Role.SIGNATORY, PASSWORD)
            with served(location, folder) as port:
                idle, busy, numbers, lost = measure(port, folder / "bench.pem")
            is_sound = verify_archive(archive).ok
    for label, times in (("idle", idle), ("busy", busy)):
        figures = f"median {percentile(times, 50):.1f} ms, 95th percentile {percentile(times, 95):.1f} ms"
        print(f"{label}: {len(times)} saves, {figures}, longest {1000 * max(times):.0f} ms")
    ratio, twice = percentile(busy, 95) / percentile(idle, 95), len(numbers) - len(set(numbers))
    print(f"busy over idle at the 95th percentile: {ratio:.2f} (at most {LIMIT:g})")
    print(f"readings lost: {lost}; certificates: {len(numbers)}; numbers used twice: {twice}")
    print(f"the archive verifies: {is_sound}")
    return 0 if ratio <= LIMIT and is_sound and not (lost or twice) else 1


if __name__ == "__main__":
    sys.exit(main())
