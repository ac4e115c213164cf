"""What the customer receives besides the certificates: labels, and the summary of a visit."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

from pypdf import PdfWriter

from certgen import kinds
from certgen.archive.queries.certificates import stored_bundle, stored_pdf
from certgen.archive.store.database import Archive
from certgen.archive.store.records import Record, describe_result
from certgen.archive.transfer import exporting
from certgen.certificate import pdf
from certgen.certificate.content import sentences as printed
from certgen.certificate.label import LONGEST_IDENTIFIER
from certgen.certificate.page.templates import render_template
from certgen.errors import InputError
from certgen.evaluation.statement import doubt_names
from certgen.job.document import flatten
from certgen.job.loaded_job import free_name
from certgen.lab.visits import sentences
from certgen.lab.visits.grouping import name_key
from certgen.lab.worker_pool import printing
from certgen.lab.workspace import toml_editing
from certgen.lab.workspace.folders import JOB_FILE
from certgen.lab.workspace.transfers import file_name
from certgen.metrology.conformity.printing import decision_words
from certgen.wording.phrases import PLAIN, Numeral

# The size of type, in points, at which up to so many items fill one page.
_SIZES = {14: 9.0, 19: 8.0, 26: 7.0}


def stem(word: str, record: Record) -> str:
    """A file's name, by which it can be found from the item."""
    return f"{word} {record.number} {record.serial}"


def occasion(records: Sequence[Record]) -> str:
    """The customer and the day, which name a visit's files."""
    return f"{records[0].customer} {max(record.calibrated for record in records)}"


def labels(archive: Archive, records: Sequence[Record]) -> bytes:
    """One PDF, with a page for each label."""
    _check_one_customer(records)
    merged, content = PdfWriter(), io.BytesIO()
    made, refused = _each_label(archive, records)
    if not made:
        raise InputError("\n".join(refused))
    for label in made.values():
        merged.append(io.BytesIO(label))
    merged.write(content)
    return content.getvalue()


def _each_label(archive: Archive, records: Sequence[Record]) -> tuple[dict[str, bytes], list[str]]:
    """The labels by number, and why the others cannot be made."""
    made, refused = {}, []
    for record in records:
        try:
            made[record.number] = exporting.label_pdf(record, archive)
        except InputError as error:
            refused.append(f"Certificate {record.number} has no label: {error}")
    return made, refused


def fits_a_label(record: Record) -> bool:
    return len(record.serial) <= LONGEST_IDENTIFIER


def customer_files(archive: Archive, records: Sequence[Record]) -> dict[str, bytes]:
    """The summary, and each item's certificate and label."""
    files = {file_name(f"summary {occasion(records)}", ".pdf"): summary(archive, records)}
    made, refused = _each_label(archive, records)
    for record in records:
        for word, content in (
            ("certificate", stored_pdf(archive, record)),
            ("label", made.get(record.number)),
        ):
            if content:
                files[free_name(file_name(stem(word, record), ".pdf"), list(files))] = content
    return files | ({"missing-labels.txt": "\n".join(refused).encode()} if refused else {})


def summary(archive: Archive, records: Sequence[Record]) -> bytes:
    """Under the lab's name and in the language of the first."""
    _check_one_customer(records)
    bundles = [stored_bundle(archive, record) for record in records]
    rows = [_row(record, _values(bundle)) for record, bundle in zip(records, bundles, strict=True)]
    return printing(_summary, bundles[0], rows)


def _check_one_customer(records: Sequence[Record]) -> None:
    if len({name_key(record.customer) for record in records}) > 1:
        raise InputError("These certificates are for different customers, and cannot go out together.")


def _values(bundle: Mapping[str, bytes]) -> dict[str, str]:
    return flatten(toml_editing.read(bundle, JOB_FILE))


def _row(record: Record, values: Mapping[str, str]) -> dict[str, Any]:
    grade = values.get("conformity.grade")
    left, found = (
        Numeral(describe_result(record, each[0]).replace(" ", "\u00a0")) if each else None
        for each in (record.results, record.as_found)
    )
    return {
        "serial": record.serial,
        "item": record.item,
        "number": record.number,
        "calibrated": record.calibrated,
        "due": record.due,
        "result": left,
        "lapped": sentences.LAPPED(result=found) if found else None,
        "standard": values.get("conformity.standard") or values.get("conformity.tolerance"),
        "grade": printed.LABEL_GRADE(grade=grade) if grade else None,
        "decision": decision_words(record.decision) if record.decision else None,
        "tone": "undecided" if record.doubts and record.decision == "pass" else record.decision,
        "doubts": sentences.IN_DOUBT(doubts=doubt_names(record.doubts)) if record.doubts else None,
    }


def _summary(bundle: Mapping[str, bytes], rows: list[dict[str, Any]]) -> bytes:
    try:
        job = kinds.load_bundle(bundle)
        translator, lab_files, paper = job.translator, job.lab_files, job.paper
    except InputError:  # A certificate stands even where this release would refuse its job.
        translator, lab_files, paper = PLAIN, {}, "A4"
    values = _values(bundle)
    crowding = len(rows) * (1.4 if len(translator.codes) > 1 else 1)
    facts = [
        (sentences.CUSTOMER(), "\n".join(values[f"customer.{key}"] for key in ("name", "address"))),
        (printed.CUSTOMER_REFERENCE(), values.get("customer.reference")),
        (printed.LOCATION(), values.get("calibration.location")),
    ]
    headings = (
        sentences.ITEM,
        printed.LABEL_CERTIFICATE,
        sentences.RESULT,
        printed.LABEL_JUDGED,
        printed.LABEL_DECISION,
        printed.LABEL_DUE,
    )
    html = render_template(
        "workbench/summary.html",
        translator,
        lab_files,
        paper=paper,
        title=sentences.SUMMARY(),
        lab={key: values.get(f"lab.{key}", "") for key in ("name", "address")},
        facts=[(heading, text) for heading, text in facts if text],
        headings=[heading() for heading in headings],
        rows=rows,
        size=next((size for most, size in _SIZES.items() if crowding <= most), 6.0),
        caveat=sentences.NOT_A_CERTIFICATE(),
    )
    return pdf.html_to_pdf(html)
