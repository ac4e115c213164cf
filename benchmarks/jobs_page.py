"""The Jobs page with 3,000 jobs, against the same page with 30. The target is at most 3 times the time.

    python benchmarks/jobs_page.py

Each turn shows the page with no job file remembered from the turn before.
"""

import statistics
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from certgen.archive.store.database import open_archive
from certgen.lab.jobs import drafts
from certgen.lab.laboratory import Laboratory
from certgen.lab.visits import grouping
from certgen.web.app import create_app

EXAMPLE = Path(__file__).parents[1] / "examples" / "plate-level-metric"
COUNTS, TURNS = (30, 3000), 9


def fill(workspace: Path, count: int) -> None:
    job, readings = ((EXAMPLE / name).read_text("utf-8") for name in ("job.toml", "readings.csv"))
    for number in range(count):
        folder = workspace / "jobs" / f"20260302-{number:06x}"
        folder.mkdir(parents=True)
        own = job.replace("SP-1042", f"SP-{number}").replace("Example Tooling", f"Customer {number // 5}")
        (folder / "job.toml").write_text(own, "utf-8")
        (folder / "readings.csv").write_text(readings, "utf-8")


def main() -> None:
    with ExitStack() as stack:
        folder, clients = stack.enter_context(tempfile.TemporaryDirectory()), []
        for count in COUNTS:
            archive = stack.enter_context(open_archive(Path(folder, f"{count}.db")))
            fill(Laboratory.of(archive).workspace.path, count)
            clients.append(create_app(archive).test_client())
            clients[-1].get("/")  # Compiles the templates.
        ratios = []
        for _ in range(TURNS):
            times = []
            for client in clients:
                drafts._parsed.cache_clear()
                grouping._headings.cache_clear()
                started = time.process_time()
                assert "Customer" in client.get("/").text
                times.append(time.process_time() - started)
            ratios.append(times[1] / times[0])
    print(f"{statistics.median(ratios):.2f} times ({min(ratios):.2f} to {max(ratios):.2f})")


if __name__ == "__main__":
    main()
