"""A validation record as a file for the lab's quality system."""

from pathlib import Path

from certgen.certificate.page.templates import render_template
from certgen.certificate.pdf import html_to_pdf
from certgen.errors import InputError
from certgen.validation.record import HEADINGS, Record

_SUFFIXES = (".pdf", ".html", ".txt")


def check_path(path: Path) -> None:
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(
            "has no ending that names a report's format",
            file=str(path),
            remedy=f"End the name with one of {', '.join(_SUFFIXES)}",
        )


def report(record: Record, suffix: str) -> bytes:
    if suffix.lower() == ".txt":
        return as_text(record).encode()
    page = render_template("validation.html", record=record, headings=HEADINGS)
    return page.encode() if suffix.lower() == ".html" else html_to_pdf(page)


def as_text(record: Record) -> str:
    lines = [f"certgen software validation, {record.date}"]
    for subject, tables in record.tables.items():
        lines += ["", subject, "=" * len(subject)]
        for source, rows in tables.items():
            widths = [max(map(len, column)) for column in zip(HEADINGS, *rows, strict=True)]
            lines += ["", f"Source: {source}"]
            for cells in (HEADINGS, *rows):
                aligned = (
                    f"{cell:{way}{width}}" for cell, way, width in zip(cells, "<>>><<", widths, strict=True)
                )
                lines.append(f"  {'  '.join(aligned)}".rstrip())
    lines += ["", "Software", "========", ""]
    lines += [f"  {name} {version}" for name, version in record.software.items()]
    return "\n".join([*lines, "", record.conclusion, ""])
