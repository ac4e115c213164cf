"""The certificate as an .xlsx: particulars, results, budgets and the kind's own tables.

Numbers are unrounded and in the certificate's unit. Its words are English in every language. Text is
always written as text, never as a formula.
"""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from functools import partial
from io import BytesIO

import xlsxwriter

from certgen.certificate.content.issuance import Issuance
from certgen.certificate.content.results import PrintedResult
from certgen.certificate.content.statement import Findings, Statement, statement_of
from certgen.errors import InputError
from certgen.evaluation import Evaluation, Table
from certgen.job.loaded_job import Job
from certgen.metrology.uncertainty.budget import COVERAGE_PROBABILITY
from certgen.wording.american import American
from certgen.wording.phrases import PLAIN, Text, Translator
from certgen.wording.rounding import UNIT_SIZES, cleaned

Cell = Text | float | date | None

EXCEL_ROWS = 1_048_576
EXCEL_SHEET_NAME = 31
EXCEL_EPOCH = date(1900, 3, 1)  # Excel miscounts earlier days
WIDEST_COLUMN = 70


def render_workbook(evaluation: Evaluation, issuance: Issuance | None = None) -> bytes:
    settings, unit = evaluation.job.settings, evaluation.job.unit
    stated = statement_of(evaluation, issuance)
    number, issued = stated.identity.marked_number, stated.identity.issued
    title = settings.certificate.title or "Calibration certificate"
    first = evaluation.job.translator.languages[0]
    english = Translator((first,)) if isinstance(first, American) else PLAIN
    stream = BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as workbook:
        # A fixed date, so that one job always gives the same bytes.
        created = datetime.combine(max(issued or settings.calibration.date or date.min, EXCEL_EPOCH), time())
        workbook.set_properties({"title": f"{title} {number}", "created": created})
        add_sheet = partial(_add_sheet, workbook, english)
        add_sheet("Certificate", (title, number), _particulars(evaluation.job, stated, english))
        add_sheet(
            "Equipment",
            ("Instrument", "Serial number", "Certificate", "Due"),
            [(each.name, each.serial, each.certificate, each.due) for each in settings.equipment],
        )
        states = ((evaluation, stated.as_left, ""), (evaluation.as_found, stated.as_found, " as found"))
        for measured, findings, state in states:
            for table in _tables(measured, findings, unit) if measured and findings else ():
                name = english.say(table.title)[: EXCEL_SHEET_NAME - len(state)] + state
                add_sheet(name, [english.say(each) for each in table.headings], table.rows)
    return stream.getvalue()


def _particulars(job: Job, stated: Statement, english: Translator) -> list[tuple[Text, Cell]]:
    left, found = stated.as_left, stated.as_found
    lab, customer, item = job.settings.lab, job.settings.customer, job.settings.item
    calibration, known = job.settings.calibration, stated.identity
    rows: list[tuple[Text, Cell]] = [
        ("Subject", left.measurand),
        ("Statement", left.statement),
        ("As found", found.statement if found else None),
        ("Customer", customer.name),
        ("Customer's address", customer.address),
        ("Customer's reference", customer.reference),
        ("Item", item.description),
        ("Manufacturer", item.manufacturer),
        ("Model", item.model),
        ("Serial number", item.serial),
        ("Asset number", item.asset),
        ("Material", item.material),
        ("Size" if item.length or item.width or item.diameter else "Thickness", item.size),
        ("Laboratory", lab.name),
        ("Laboratory's address", lab.address),
        ("Signatory", known.authorised_by),
        ("Signatory's title", known.signatory_title),
        ("Technician", known.measured_by),
        ("Received", calibration.received),
        ("Calibrated", calibration.date),
        ("Issued", known.issued),
        ("Next due, as agreed", calibration.due),
        ("Location", calibration.location),
        ("Temperature", str(calibration.temperature or "")),
        ("Humidity", str(calibration.humidity or "")),
        ("Date, as found", found.date if found else None),
        ("Temperature, as found", str((found and found.temperature) or "")),
        ("Humidity, as found", str((found and found.humidity) or "")),
        ("Procedure", calibration.procedure),
        ("Method", left.method),
        *((heading, english.say(text)) for heading, text in stated.remarks),
    ]
    return [(heading, value) for heading, value in rows if value]


def _tables(evaluation: Evaluation, findings: Findings, unit: str) -> Iterator[Table]:
    doubts = PLAIN.say(findings.doubt_names) if findings.doubt_names else ""
    yield Table(
        "Results",
        (
            "Result",
            "As printed",
            f"Value ({unit})",
            f"Expanded uncertainty ({unit})",
            "Coverage factor",
            "Coverage probability (%)",
            f"Standard uncertainty ({unit})",
            "Degrees of freedom",
            f"CMC ({unit})",
            "Decision",
            *(["In doubt"] if doubts else []),
            f"Tolerance ({unit})",
            f"Acceptance limit ({unit})",
            "Conformance probability (%)",
            "Source of the tolerance",
            "Decision rule",
            "The probability is of",
        ),
        tuple(_result_row(result, unit, doubts) for result in findings.results),
    )
    yield Table(
        "Budget",
        (
            "Result",
            "Source",
            "Stated",
            "Type",
            "Distribution",
            f"Contribution ({unit})",
            "Share of variance (%)",
            "Degrees of freedom",
        ),
        tuple(
            (
                str(result.label),
                line.source,
                str(line.stated) if line.stated else None,
                line.type,
                line.distribution,
                line.value / UNIT_SIZES[unit],
                100 * result.budget.share(line),
                line.degrees_of_freedom,
            )
            for result in evaluation.results
            for line in result.budget.contributions
        ),
    )
    yield from evaluation.details.tables(unit)


def _result_row(result: PrintedResult, unit: str, doubts: str) -> tuple[Text | float | None, ...]:
    numbers, digits = result.numbers, result.text

    def in_unit(metres: float | None) -> float | None:
        return None if metres is None else metres / UNIT_SIZES[unit]

    lacking = ", U is not known" if result.is_uncertainty_unknown else ", no U stated"
    uncertainty = f" ± {digits.uncertainty} {unit}" if result.has_uncertainty else lacking
    return (
        result.label,
        f"{digits.value} {unit}{uncertainty}",
        in_unit(numbers.value),
        in_unit(numbers.expanded_uncertainty),
        numbers.coverage_factor,
        100 * COVERAGE_PROBABILITY if result.has_uncertainty else None,
        in_unit(numbers.standard_uncertainty),
        numbers.degrees_of_freedom,
        in_unit(numbers.cmc),
        result.decision_words,
        *([doubts] if doubts else []),
        in_unit(numbers.tolerance),
        in_unit(numbers.acceptance_limit),
        None if numbers.probability is None else 100 * numbers.probability,
        result.source,
        result.rule,
        "The measured stations" if result.is_sampled and numbers.probability is not None else None,
    )


def _add_sheet(
    workbook: xlsxwriter.Workbook,
    english: Translator,
    title: str,
    headings: Sequence[str],
    rows: Sequence[Sequence[Cell]],
) -> None:
    if not rows:
        return
    if len(rows) >= EXCEL_ROWS:
        raise InputError(
            f"the table {title!r} has {len(rows):,} rows, and a worksheet holds {EXCEL_ROWS - 1:,}",
            remedy="Use certgen evaluate --json instead",
        )
    sheet = workbook.add_worksheet(_sheet_name(workbook, title))
    top = {"valign": "top"}
    heading = workbook.add_format(
        {"bold": True, "text_wrap": True, "bottom": 1, "bg_color": "#eff3f6", **top}
    )
    text = workbook.add_format({"text_wrap": True, **top})
    number = workbook.add_format(top)
    day = workbook.add_format({"num_format": "yyyy-mm-dd", "align": "left", **top})
    widths = [min(len(words), 22) for words in headings]
    for column, words in enumerate(headings):
        sheet.write_string(0, column, words, heading)
    for row, cells in enumerate(rows, 1):
        for column, cell in enumerate(cells):
            if isinstance(cell, date) and cell >= EXCEL_EPOCH:
                sheet.write_datetime(row, column, cell, day)
            elif isinstance(cell, Text | date):
                sheet.write_string(
                    row, column, str(cell) if isinstance(cell, date) else english.say(cell), text
                )
                widths[column] = max(widths[column], len(str(cell)))
            elif cell == math.inf:
                sheet.write_string(row, column, "∞", text)
            elif cell is not None and math.isfinite(cell):
                sheet.write_number(row, column, cleaned(cell), number)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, min(max(width, 10) + 2, WIDEST_COLUMN))
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _sheet_name(workbook: xlsxwriter.Workbook, title: str) -> str:
    """`title`, within Excel's rules and distinct from the sheets so far."""
    taken = {sheet.name.casefold() for sheet in workbook.worksheets()}
    name = stem = re.sub(r"[\[\]:*?/\\']", " ", title).strip()
    count = 1
    while name.casefold() in taken:
        count += 1
        name = f"{stem[: EXCEL_SHEET_NAME - 4]} {count}"
    return name
