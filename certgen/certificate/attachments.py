"""The files that a certificate's PDF carries. They go to the customer, so they hold only what it used."""

import dataclasses
import hashlib
import json
import logging
from io import BytesIO

from pypdf import PdfReader
from pypdf.generic import EmbeddedFile

from certgen.errors import InputError
from certgen.evaluation import Evaluation
from certgen.job.loaded_job import Job
from certgen.wording.warning_codes import Gravity

# pypdf logs each repair that it makes to a damaged file.
logging.getLogger("pypdf").addHandler(logging.NullHandler())

_REMEDY = "Get a fresh copy from the lab"


def sources_of(job: Job) -> dict[str, bytes]:
    """The resolved job, and the hash of each original that it came from, by job key and without its name."""
    resolved, files = job.resolved(), job.files
    originals = [("job", job.source), *files.single.items()]
    originals += [(key, source) for key, sources in files.folders.items() for source in sources]
    hashes = [{"key": key, "sha256": hashlib.sha256(each.content).hexdigest()} for key, each in originals]
    return resolved | {"originals.json": json.dumps(hashes, indent=1).encode()}


def results_of(evaluation: Evaluation) -> bytes:
    """The results as JSON, without the lab's advice on its files, which quotes names and other cells."""
    of_files = evaluation.job.cell_report.warnings
    warnings = [
        dataclasses.replace(notice, advice=None) if notice in of_files else notice
        for notice in evaluation.warnings
        if not (notice in of_files and notice.gravity is Gravity.ADVICE)
    ]
    results = dataclasses.replace(evaluation, warnings=tuple(warnings)).to_dict()
    return json.dumps(results, indent=1, allow_nan=False).encode()


def read_attachments(pdf: bytes) -> dict[str, bytes]:
    """The attachments by name. The names are the PDF's own: check them before using one as a path."""
    try:
        found = [(_name(each), each.content) for each in PdfReader(BytesIO(pdf)).attachment_list]
    except Exception as error:  # A changed byte can surface as any error of the parser.
        raise InputError("the file is not a PDF, or is damaged", remedy=_REMEDY) from error
    attachments = dict(found)
    if len(attachments) < len(found):
        raise InputError("two of the PDF's attachments share a name", remedy=_REMEDY)
    return attachments


def _name(attachment: EmbeddedFile) -> str:
    """/UF is the name as text (ISO 32000-1, 7.11.3). The others are bytes, which pypdf leaves or misreads."""
    text = attachment.alternative_name if "/UF" in attachment.pdf_object else None
    if isinstance(text, str):
        return str(text)
    name = text or attachment.name
    try:
        return bytes(getattr(name, "original_bytes", b"")).decode() or str(name)
    except UnicodeDecodeError:
        return str(name)
