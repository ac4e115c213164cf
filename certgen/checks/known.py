"""A job against what the lab knows: its instruments in the register, and the item's last result."""

import dataclasses
import math
from collections.abc import Iterator

from certgen.checks import sentences
from certgen.evaluation import Evaluation
from certgen.evaluation.checks import Check
from certgen.evaluation.known import Known, KnownInstrument
from certgen.job.quantities.parsing import Quantity
from certgen.job.sections import Equipment, JobSettings
from certgen.surveys.settings import InstrumentKeys
from certgen.wording.notices import Notice
from certgen.wording.phrases import Key, Length, Number, Numeral, Value

FROM_THE_ARCHIVE = ("instrument", "history")
# An item that nobody lapped does not improve to under this share of its last result.
_LEAST_SHARE_OF_LAST = 0.6
# As between "0.2 arcsec" and "1 µrad", or "4 in" and "101.6 mm", as people round them.
_SAME_RESOLUTION, _SAME_FEET = 0.05, 0.002


def hold_against(evaluation: Evaluation, known: Known | None) -> Evaluation:
    """With the checks `instrument` and `history` made anew. `known` is None where no archive is open."""
    checks = [instrument_check(evaluation.job.settings, known)]
    # Only a form is sure not to improve by itself.
    if evaluation.results and evaluation.results[0].is_sampled:
        checks.append(history_check(evaluation, known))
    return dataclasses.replace(evaluation.checked(*checks), known=known)


def history_check(evaluation: Evaluation, known: Known | None) -> Check:
    result, last, unit = evaluation.results[0], known and known.last, evaluation.job.unit
    if not known:
        return Check.not_made("history", sentences.OPEN_THE_ARCHIVE())
    if evaluation.job.settings.is_lapped:
        return Check.not_made("history", sentences.LAPPED_SINCE())
    if not last:
        return Check.not_made("history", sentences.NO_LAST_RESULT())
    passes = result.verdict.decision.endswith("pass") if result.verdict else bool(evaluation.grade)
    # A list that was imported may lack U. It was hardly smaller than today's.
    own = result.budget.expanded_uncertainty
    is_lower = last.value - result.value > math.hypot(own, last.expanded_uncertainty or own)
    has_failed = bool(last.decision and last.decision.endswith("fail"))
    if not (passes and is_lower and (has_failed or result.value < _LEAST_SHARE_OF_LAST * last.value)):
        return Check.made("history")
    concern = sentences.PASS_AFTER_FAIL if has_failed else sentences.FAR_BETTER
    notice = concern(day=last.calibrated, then=Length(last.value, unit), now=Length(result.value, unit))
    return Check.made("history", [notice])


def instrument_check(settings: JobSettings, known: Known | None) -> Check:
    """A survey's instrument must have its unit in the register. For other jobs, its papers are enough."""
    if not known:
        return Check.not_made("instrument", sentences.OPEN_THE_ARCHIVE())
    by_serial = {each.serial: each for each in known.instruments}
    listed = [(entry, by_serial[entry.serial]) for entry in settings.equipment if entry.serial in by_serial]
    notices = [notice for entry, each in listed for notice in _papers(entry, each)]
    is_made = any(each.is_entered for _, each in listed)
    keys = getattr(settings, "measurement", None)
    if isinstance(keys, InstrumentKeys) and keys.step and keys.readings is not None:
        surveying = _surveying([each for _, each in listed], settings.equipment)
        # Of a pair, or of two instruments for two surveys, the job's figures need to be those of one.
        differences = [list(_figures(keys, each)) for each in surveying]
        if differences:
            fewest = min(differences, key=len)
            notices += fewest
        is_made = any(each.unit for each in surveying)
    if is_made or notices:
        return Check.made("instrument", notices)
    return Check.not_made("instrument", sentences.REGISTER_INSTRUMENT())


def _surveying(listed: list[KnownInstrument], equipment: tuple[Equipment, ...]) -> list[KnownInstrument]:
    """Those that read a slope. One that reads a length may be a repeat gauge, unless it is listed first."""
    slopes = [
        each for each in listed if (each.unit and each.unit.is_angle) or (each.feet and not each.is_gauge)
    ]
    return slopes or [each for each in listed if each.serial == equipment[0].serial and not each.is_gauge]


def _papers(entry: Equipment, instrument: KnownInstrument) -> Iterator[Notice]:
    name, cited = " ".join(filter(None, (entry.name, entry.serial))), instrument.cited
    if cited and cited.due and entry.due and cited.due != entry.due:
        yield sentences.OTHER_DUE(instrument=name, stated=entry.due, registered=cited.due)
    elif not instrument.is_entered or not instrument.has_certificates:
        return
    elif not instrument.in_force:
        # A job that owns up to it has the warning `overdue`.
        if not (cited and entry.due):
            yield sentences.NONE_IN_FORCE(instrument=name)
    elif entry.certificate and cited not in instrument.in_force:
        registered = instrument.in_force[-1].number
        yield sentences.OTHER_CERTIFICATE(instrument=name, stated=entry.certificate, registered=registered)


def _figures(keys: InstrumentKeys, instrument: KnownInstrument) -> Iterator[Notice]:
    """What the job leaves out differs too, where that changes the result."""

    def differs(key: str, stated: Value, registered: Value) -> Notice:
        figure = sentences.FIGURES[key]()
        return sentences.OTHER_FIGURE(
            figure=figure,
            serial=instrument.serial,
            stated=stated,
            registered=registered,
            name=Key(f"measurement.{key}"),
        )

    unit, feet = instrument.unit, keys.feet or (None if keys.unit.is_angle else keys.step)
    if unit and not (unit.is_angle == keys.unit.is_angle and math.isclose(unit.si, keys.unit.si)):
        yield differs("unit", str(keys.unit), str(unit))
    if _differ(keys.resolution, instrument.resolution, _SAME_RESOLUTION):
        yield differs("resolution", Numeral(keys.resolution), Numeral(instrument.resolution))
    if _differ(feet, instrument.feet, _SAME_FEET):
        yield differs("feet", Numeral(feet), Numeral(instrument.feet))
    if (factor := instrument.scale_correction) and not math.isclose(factor, keys.scale_correction):
        yield differs("scale_correction", Number(keys.scale_correction), Number(factor))
    if instrument.sign and instrument.sign != keys.sign:
        yield differs("sign", Number(keys.sign, "+g"), Number(instrument.sign, "+g"))


def _differ(stated: Quantity | None, registered: Quantity | None, share: float) -> bool:
    if not (stated and registered) or stated.is_angle != registered.is_angle:
        return False
    return not math.isclose(stated.si, registered.si, rel_tol=share)
