"""How archive.db.xz was made. Once a release has shipped, never run this again: add a new fixture instead.

It issues, amends and withdraws. Each PDF is a blank page, which keeps the file small.
"""

import lzma
import tempfile
from io import BytesIO
from pathlib import Path

from pypdf import PdfWriter

from certgen import kinds
from certgen.archive.database import open_archive
from certgen.archive.issuing import amend, issue, withdraw

HERE = Path(__file__).parent


def evaluated(*replacements):
    job = (HERE / "job.toml").read_text("utf-8").replace("[lab]", '[lab]\nnumber_pattern = "F-{counter}"')
    for old, new in replacements:
        job = job.replace(old, new)
    files = {"job.toml": job.encode(), "readings.csv": (HERE / "readings.csv").read_bytes()}
    return kinds.evaluate(kinds.load_bundle(files))


def blank_page(evaluation, issuance):
    writer, pdf = PdfWriter(), BytesIO()
    writer.add_blank_page(595, 842)
    writer.add_metadata({"/Title": issuance.number})
    writer.write(pdf)
    return pdf.getvalue()


with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "archive.db")
    with open_archive(path) as archive:
        common = {"by": "Lab manager", "renderer": blank_page}
        issue(archive, evaluated(), **common)
        amend(
            archive,
            "F-1",
            evaluated(("Example Tooling", "Example Tööling")),
            reason="Customer's name",
            **common,
        )
        issue(archive, evaluated(("SP-1", "SP-2"), ("8 µm", "2 µm")), **common)
        withdraw(archive, "F-3", reason="Wrong plate", by="Lab manager")
        late = evaluated(("2025-03-03", "2026-07-01"), ("Example Tooling", "Example Tööling"))
        issue(archive, late, accept={"overdue": "Found in tolerance afterwards"}, **common)
    (HERE / "archive.db.xz").write_bytes(lzma.compress(path.read_bytes()))
