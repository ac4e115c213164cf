"""How much certgen adds to WeasyPrint's time, and what one call for many jobs saves.

python benchmarks/rendering.py [--jobs 50] [--repeats 7]
"""

import argparse
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import weasyprint

import certgen
from certgen.certificate.html import render_html
from certgen.uncertainty.monte_carlo import available_cores

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
PLATES = ("plate-level-metric", "plate-autocollimator-inch")
COMMAND = (sys.executable, "-c", "from certgen.cli.main import main; main()", "render")


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def overhead(name: str, folder: Path, repeats: int) -> None:
    """Job file to PDF beside WeasyPrint alone on the same HTML, in turns so that both meet one load."""
    job = EXAMPLES / name / "job.toml"
    html = render_html(certgen.evaluate(certgen.load_job(job)))

    def whole() -> None:
        certgen.render(certgen.evaluate(certgen.load_job(job)), folder / "whole.pdf")

    def alone() -> None:
        weasyprint.HTML(string=html).write_pdf(folder / "alone.pdf", pdf_variant="pdf/a-3u")

    whole()
    pairs = [(seconds(whole), seconds(alone)) for _ in range(repeats)]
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
    parser.add_argument("--repeats", type=int, default=7)
    options = parser.parse_args()
    print(f"{available_cores()} cores")
    with tempfile.TemporaryDirectory() as scratch:
        for name in PLATES:
            overhead(name, Path(scratch), options.repeats)
        if options.jobs:
            batch(Path(scratch), options.jobs)


if __name__ == "__main__":
    main()
