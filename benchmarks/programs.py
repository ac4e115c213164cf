"""The HTTP interface of `certgen serve`, on loopback, with 50,000 simulated certificates in SQLite.

    python benchmarks/programs.py

The two sides of each ratio alternate, so that both meet the same machine.
"""

import http.client
import json
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from archive import JOB, fill

import certgen
from certgen.archive.store.database import open_archive
from certgen.lab.accounts.roles import TokenRole
from certgen.lab.laboratory import Laboratory
from certgen.lab.programs.evaluating import MOST_TRIALS

CERTIFICATES, PAGE, REPEATS = 50_000, 100, 15
EXAMPLE = Path(__file__).parent.parent / "examples" / "plate-level-metric"


class Client:
    def __init__(self, port: int, token: str) -> None:
        self.connection = http.client.HTTPConnection("127.0.0.1", port)
        self.headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}

    def ask(self, method: str, path: str, body: object = None) -> Any:
        self.connection.request(method, path, body and json.dumps(body, default=str), self.headers)
        answer = self.connection.getresponse()
        content = answer.read()
        assert answer.status == 200, content
        return json.loads(content)


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def report(name: str, first: list[float], second: list[float], limit: float) -> bool:
    one, other = statistics.median(first), statistics.median(second)
    print(f"{name:52}{one * 1e3:8.1f} ms{other * 1e3:8.1f} ms{other / one:7.2f}   (limit {limit})")
    return other / one <= limit


def compare(name: str, first: Callable[[], object], second: Callable[[], object], limit: float) -> bool:
    _, *warm = [(seconds(first), seconds(second)) for _ in range(REPEATS + 1)]
    return report(name, [pair[0] for pair in warm], [pair[1] for pair in warm], limit)


def last_page(client: Client, path: str) -> bool:
    def page(after: int) -> None:
        assert len(client.ask("GET", f"/api/v1/{path}?after={after}")["items"]) == PAGE

    return compare(
        f"/{path}: first page, last page", lambda: page(0), lambda: page(CERTIFICATES + 1 - PAGE), 2
    )


def while_evaluating(bench: Client, programs: list[Client], lab: Laboratory, job: dict[str, Any]) -> bool:
    folder = lab.workspace.create({"job.toml": b'kind = "surface-plate"\n'})

    def save() -> None:
        body = {"revision": folder.read().revision, "changes": {"item.serial": str(time.time())}}
        bench.ask("PATCH", f"/jobs/{folder.path.name}/details", body)

    idle, busy = [seconds(save) for _ in range(REPEATS)], []
    long = job | {"evaluation": {"trials": MOST_TRIALS}}
    with ThreadPoolExecutor(len(programs)) as pool:
        running = [pool.submit(each.ask, "POST", "/api/v1/evaluate", long) for each in programs]
        while not all(each.done() for each in running):
            busy.append(seconds(save))
            time.sleep(0.1)
    assert all(each.result()["results"] for each in running)
    return report(f"A bench's save: idle, beside {len(programs)} long evaluations", idle, busy, 3)


def main(folder: Path) -> bool:
    job = certgen.load_job(EXAMPLE).resolved_document()
    with open_archive(folder / "archive.db") as archive:
        fill(archive, certgen.evaluate(certgen.load_job(JOB)), CERTIFICATES)
        lab = Laboratory.of(archive)
        token = lab.people.add_token("Benchmark", TokenRole.READER)[1]
    command = [sys.executable, "-m", "certgen.cli.main", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen([*command, "--archive", archive.name], stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            port = int(re.findall(r":(\d+)/", server.stdout.readline())[0])
            client, loaded = Client(port, token), certgen.load_job(job)
            met = [last_page(client, "certificates"), last_page(client, "events")]
            for name, in_process in {
                "Loading and evaluating": lambda: certgen.evaluate(certgen.load_job(job)).to_dict(),
                "Evaluating alone": lambda: certgen.evaluate(loaded),
            }.items():
                name = f"{name} in process, POST /evaluate"
                met.append(
                    compare(name, in_process, lambda: client.ask("POST", "/api/v1/evaluate", job), 1.5)
                )
            met.append(while_evaluating(client, [Client(port, token) for _ in range(4)], lab, job))
        finally:
            server.terminate()
    return all(met)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(not main(Path(temporary)))
