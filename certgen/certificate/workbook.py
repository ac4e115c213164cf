"""The certificate as an .xlsx: particulars, results, budgets and the kind's own tables.

Numbers are unrounded and in the certificate's unit. Its words are English in every language. Text is
always written as text, never as a formula.
"""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from io import BytesIO

import xlsxwriter

from certgen import kinds
from certgen.certificate.content.issuance import Issuance
from certgen.certificate.content.remarks import identity, remarks
from certgen.errors import InputError
from certgen.evaluation import Evaluation, Result, Table
from certgen.evaluation.statement import as_found_statement, doubt_names, statement
from certgen.metrology.conformity.printing import DECISION_WORDS, printed, rule_sentence
from certgen.metrology.uncertainty.budget import COVERAGE_PROBABILITY
from certgen.wording.phrases import PLAIN, Text
from certgen.wording.rounding import UNIT_SIZES

Cell = Text | float | date | None

EXCEL_ROWS = 1_048_576
EXCEL_SHEET_NAME = 31
EXCEL_EPOCH = date(1900, 3, 1)  # Excel miscounts earlier days
WIDEST_COLUMN = 70


def render_workbook(evaluation: Evaluation, issuance: Issuance | None = None) -> bytes:
    settings, unit = evaluation.job.settings, evaluation.job.unit
    known = identity(evaluation.job, issuance)
    number, issued = known.marked_number, known.issued
    stream = BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as workbook:
        # A fixed date, so that one job always gives the same bytes.
        created = datetime.combine(max(issued or settings.calibration.date or date.min, EXCEL_EPOCH), time())
        workbook.set_properties({"title": f"Calibration certificate {number}", "created": created})
        _add_sheet(
            workbook, "Certificate", ("Calibration certificate", number), _particulars(evaluation, issuance)
        )
        _add_sheet(
            workbook,
            "Equipment",
            ("Instrument", "Serial number", "Certificate", "Due"),
            [(each.name, each.serial, each.certificate, each.due) for each in settings.equipment],
        )
        for measured, state in ((evaluation, ""), (evaluation.as_found, " as found")):
            for table in _tables(measured, unit) if measured else ():
                title = str(table.title)[: EXCEL_SHEET_NAME - len(state)] + state
                _add_sheet(workbook, title, [str(each) for each in table.headings], table.rows)
    return stream.getvalue()


def _particulars(evaluation: Evaluation, issuance: Issuance | None) -> list[tuple[str, Cell]]:
    job = evaluation.job
    lab, customer, item = job.settings.lab, job.settings.customer, job.settings.item
    calibration, known = job.settings.calibration, identity(job, issuance)
    rows: list[tuple[str, Cell]] = [
        ("Subject", str(kinds.find(job.kind).title)),
        ("Statement", statement(evaluation)),
        ("As found", as_found_statement(evaluation)),
        ("Customer", customer.name),
        ("Customer's address", customer.address),
        ("Customer's reference", customer.reference),
        ("Item", item.description),
        ("Manufacturer", item.manufacturer),
        ("Model", item.model),
        ("Serial number", item.serial),
        ("Asset number", item.asset),
        ("Material", item.material),
        ("Size", " × ".join(str(side) for side in (item.length, item.width, item.thickness) if side)),
        ("Laboratory", lab.name),
        ("Laboratory's address", lab.address),
        ("Signatory", known.authorised_by),
        ("Technician", known.measured_by),
        ("Received", calibration.received),
        ("Calibrated", calibration.date),
        ("Issued", known.issued),
        ("Next due, as agreed", calibration.due),
        ("Location", calibration.location),
        ("Temperature", str(calibration.temperature or "")),
        ("Humidity", str(calibration.humidity or "")),
        ("Procedure", calibration.procedure),
        ("Method", str(evaluation.method)),
        *((str(heading), PLAIN.say(text)) for heading, text in remarks(evaluation, issuance)),
    ]
    return [(heading, value) for heading, value in rows if value]


def _tables(evaluation: Evaluation, unit: str) -> Iterator[Table]:
    doubts = PLAIN.say(doubt_names(evaluation.own_doubts))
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
        ),
        tuple(_result_row(result, unit, doubts) for result in evaluation.results),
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
                str(line.source),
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


def _result_row(result: Result, unit: str, doubts: str) -> tuple[Text | float | None, ...]:
    budget, verdict, size = result.budget, result.verdict, UNIT_SIZES[unit]
    digits = printed(result.value, budget, verdict, unit)
    measured = (
        str(result.label),
        f"{digits.value} {unit} ± {digits.uncertainty} {unit}",
        result.value / size,
        budget.expanded_uncertainty / size,
        budget.coverage_factor,
        100 * COVERAGE_PROBABILITY,
        budget.standard_uncertainty / size,
        budget.degrees_of_freedom,
        budget.floor / size or None,
    )
    doubt = [doubts] if doubts else []
    if not verdict:
        return (*measured, None, *doubt)
    return (
        *measured,
        DECISION_WORDS[verdict.decision],
        *doubt,
        verdict.tolerance / size,
        verdict.acceptance_limit / size,
        100 * verdict.probability,
        str(verdict.source),
        rule_sentence(verdict),
    )


def _add_sheet(
    workbook: xlsxwriter.Workbook, title: str, headings: Sequence[str], rows: Sequence[Sequence[Cell]]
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
                sheet.write_string(row, column, str(cell), text)
                widths[column] = max(widths[column], len(str(cell)))
            elif cell == math.inf:
                sheet.write_string(row, column, "∞", text)
            elif cell is not None and math.isfinite(cell):
                sheet.write_number(row, column, cell, number)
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
