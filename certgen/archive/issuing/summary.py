"""An evaluation, as the entry that issues it describes it. These keys are stored format."""

import platform
from contextlib import suppress
from datetime import date
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from certgen.evaluation import Evaluation, Result
from certgen.metrology.conformity.printing import printed
from certgen.version import VERSION, build

# Whatever can change a number or the look of a page.
_LIBRARIES = ("numpy", "scipy", "pint", "matplotlib", "weasyprint", "plutoprint", "pyhanko")
_NUMBERS = ("name", "value_um", "expanded_uncertainty_um", "coverage_factor", "tolerance_um", "decision")


@cache
def software() -> dict[str, str]:
    found = {"python": platform.python_version(), "certgen": VERSION}
    if known := build():
        found["certgen_build"] = known
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):
            found[name] = version(name)
    return found


def summarise(evaluation: Evaluation) -> dict[str, Any]:
    """Enough to list, trace, plot and label a certificate without evaluating it again."""
    settings, unit = evaluation.job.settings, evaluation.job.unit
    found = evaluation.as_found.results if evaluation.as_found else ()
    return {
        "kind": settings.kind,
        "lab": settings.lab.name,
        "customer": settings.customer.name,
        "item": settings.item.description,
        "manufacturer": settings.item.manufacturer,
        "model": settings.item.model,
        "serial": settings.item.serial,
        "asset": settings.item.asset,
        "material": settings.item.material,
        "fields": settings.fields,
        "lapped": settings.is_lapped,
        "accredited": settings.is_accredited,
        "calibrated": _day(settings.calibration.date),
        "due": _day(settings.calibration.due),
        "equipment": [
            {"name": each.name, "serial": each.serial, "certificate": each.certificate, "due": _day(each.due)}
            for each in settings.equipment
        ],
        "unit": unit,
        "decision": evaluation.decision,
        "doubts": evaluation.doubts,
        "doubts_as_left": evaluation.own_doubts,
        "doubts_as_found": evaluation.as_found.own_doubts if evaluation.as_found else [],
        "as_found_decision": evaluation.as_found and evaluation.as_found.decision,
        "grade": evaluation.grade,
        "technician": settings.calibration.technician,
        "requirement": evaluation.requirement and str(evaluation.requirement),
        "languages": evaluation.job.translator.codes,
        "results": [_result(result, unit) for result in evaluation.results],
        "as_found": [_result(result, unit) for result in found],
        "seed": settings.evaluation.seed,
        "trials": settings.evaluation.trials,
        "software": software(),
    }


def _result(result: Result, unit: str) -> dict[str, Any]:
    numbers, digits = result.to_dict(), printed(result.value, result.budget, result.verdict, unit)
    return {key: numbers[key] for key in _NUMBERS} | {
        "label": str(result.label),
        "printed_value": digits.value,
        "printed_uncertainty": digits.uncertainty if result.budget.printed_uncertainty else None,
    }


def _day(day: date | None) -> str | None:
    return day.isoformat() if day else None
