"""How much certgen adds to its libraries' time, from a cold start and warm, and what a batch saves.

python benchmarks/rendering.py [--only cold|warm|batch] [--jobs 50] [--repeats 7]
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from unittest import mock

import weasyprint

import certgen
from certgen.certificate.html import render_html
from certgen.metrology.uncertainty.monte_carlo import available_cores

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
PLATES = ("plate-level-metric", "plate-autocollimator-inch")
COMMAND = (sys.executable, "-c", "from certgen.cli.main import main; main()", "render")
# Plain `import scipy` and `import matplotlib` load little, so the parts that do the work are timed too.
IMPORTS = {
    "the packages": "import numpy, scipy, pint, matplotlib",
    "their working parts": "import numpy, scipy.special, scipy.interpolate, pint, matplotlib.figure",
}
PRINTING = {
    "weasyprint": "import weasyprint; "
    "weasyprint.HTML('page.html').write_pdf('bare.pdf', pdf_variant='pdf/a-3u')",
    "plutoprint": "import plutoprint; book = plutoprint.Book(plutoprint.PAGE_SIZE_A4); "
    "book.load_html(open('page.html', encoding='utf-8').read()); book.write_to_pdf('bare.pdf')",
}


def seconds(work: Callable[[], object], clock: Callable[[], float] = time.perf_counter) -> float:
    start = clock()
    work()
    return clock() - start


def processor_seconds(command: Sequence[str | Path], folder: Path, engine: str) -> float:
    """Of a new process. Other work on the computer changes these less than it does the clock's."""
    environment = os.environ | {"CERTGEN_PDF_ENGINE": engine}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    start = sum(os.times()[2:4])
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return sum(os.times()[2:4]) - start


def cold(engine: str, folder: Path, repeats: int) -> None:
    """`render` in a new process, in turns with bare scripts that import libraries and print the same HTML."""
    job = EXAMPLES / PLATES[0] / "job.toml"
    (folder / "page.html").write_text(render_html(certgen.evaluate(certgen.load_job(job))), "utf-8")
    commands = [
        [*COMMAND, job, "-o", "cold.pdf"],
        *([sys.executable, "-c", f"{imports}; {PRINTING[engine]}"] for imports in IMPORTS.values()),
    ]
    # The first round only fills the caches.
    _, *rounds = ([processor_seconds(each, folder, engine) for each in commands] for _ in range(repeats + 1))
    ours, *bare = zip(*rounds, strict=True)
    for name, theirs in zip(IMPORTS, bare, strict=True):
        ratios = [one / other for one, other in zip(ours, theirs, strict=True)]
        print(
            f"Cold render with {engine}: {statistics.median(ours):.2f} s, a script that imports {name} "
            f"{statistics.median(theirs):.2f} s, ratio {statistics.median(ratios):.2f} "
            f"({min(ratios):.2f} to {max(ratios):.2f}; target ≤ 1.8)"
        )


def overhead(name: str, folder: Path, repeats: int) -> None:
    """Job file to PDF beside WeasyPrint alone on the same HTML, in turns so that both meet one load."""
    job = EXAMPLES / name / "job.toml"
    html = render_html(certgen.evaluate(certgen.load_job(job)))

    def whole() -> None:
        certgen.render(certgen.evaluate(certgen.load_job(job)), folder / "whole.pdf")

    def alone() -> None:
        weasyprint.HTML(string=html).write_pdf(folder / "alone.pdf", pdf_variant="pdf/a-3u")

    with mock.patch.dict(os.environ, CERTGEN_PDF_ENGINE="weasyprint"):
        whole()
        pairs = [[seconds(work, time.process_time) for work in (whole, alone)] for _ in range(repeats)]
    ours, theirs = (statistics.median(times) for times in zip(*pairs, strict=True))
    print(f"{name}: {ours:.2f} s, WeasyPrint alone {theirs:.2f} s, ratio {ours / theirs:.2f} (target ≤ 2)")


def batch(folder: Path, count: int) -> None:
    shutil.copy(EXAMPLES / "lab.toml", folder)
    jobs = [
        Path(shutil.copytree(EXAMPLES / PLATES[number % 2], folder / f"plate-{number}")) / "job.toml"
        for number in range(count)
    ]

    def call(*some: Path) -> None:
        subprocess.run([*COMMAND, *some, "-o", folder / "out"], check=True, capture_output=True)

    together = seconds(lambda: call(*jobs))
    apart = seconds(lambda: [call(job) for job in jobs])
    print(
        f"{count} jobs: one call {together:.1f} s, {count} calls {apart:.1f} s, "
        f"{apart / together:.2f} times as fast (target ≥ 2)"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=50, help="jobs in the batch; 0 skips it")
    parser.add_argument("--only", choices=("cold", "warm", "batch"))
    parser.add_argument("--repeats", type=int, default=7)
    options = parser.parse_args()
    print(f"{available_cores()} cores")
    with tempfile.TemporaryDirectory() as scratch:
        if options.only in (None, "cold"):
            for engine in PRINTING:
                cold(engine, Path(scratch), options.repeats)
        if options.only in (None, "warm"):
            for name in PLATES:
                overhead(name, Path(scratch), options.repeats)
        if options.only in (None, "batch") and options.jobs:
            batch(Path(scratch), options.jobs)


if __name__ == "__main__":
    main()
