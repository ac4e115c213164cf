"""What a certificate's PDF carries and did not use. Releases up to 0.1.0 attached a job's files whole."""

from collections.abc import Iterator

from certgen.job.cell_report import Use, named
from certgen.job.loaded_job import Job

UNKNOWN = "files that this release cannot read, and so cannot vouch for"


def surplus(job: Job) -> tuple[str, ...]:
    """For a `job` that was loaded from the files that its PDF carries. Each item completes "It carries …"."""
    return (*_of_tables(job), *_of_the_lab(job))


def _of_tables(job: Job) -> Iterator[str]:
    """One file may hold the tables of several keys, such as the surveys as found and as left."""
    sheets = job.cell_report.sheets
    unused = {(each.file, each.sheet): set(each.cells) for each in sheets}
    used = set()
    for each in sheets:
        taken = {cell for cell, mark in each.marks.items() if mark.use in (Use.USED, Use.LABEL)}
        unused[each.file, each.sheet] -= taken
        if taken:
            used.add((each.file, each.sheet))
    for (file, sheet), cells in unused.items():
        name = f"the sheet {sheet!r} of {file}" if sheet else file
        if (file, sheet) not in used and (cells or not sheet):
            yield f"all of {name}"
        elif cells:
            yield f"the cells {named(cells)} of {name}"


def _of_the_lab(job: Job) -> Iterator[str]:
    """Its logo and templates were used to print it, and its fonts were never attached."""
    for name, source in job.lab_files.items():
        if name.startswith("standards/") and source != job.files.standard:
            yield f"the lab's tolerance table {source.base_name}"
