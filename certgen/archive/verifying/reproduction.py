"""Whether stored inputs still give the stored results."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from certgen.archive.store.records import Record
from certgen.archive.verifying.recalculation import causes, new_warnings, results_by_name
from certgen.archive.verifying.surplus_attachments import UNKNOWN, surplus
from certgen.checks.known import FROM_THE_ARCHIVE, hold_against
from certgen.errors import InputError
from certgen.evaluation.known import Known
from certgen.kinds import evaluate, load_bundle
from certgen.wording.notices import stored_doubts

# How far two runs of M trials may differ, in units of u/√M: four standard deviations of their difference.
# One run's mean scatters by u/√M, its standard deviation by less, and the end of its 95 % interval by
# √(0.025 × 0.975)/φ(1.96) = 2.67 times that. A tolerance does not depend on random numbers.
_MEAN = 4 * math.sqrt(2)
_ALLOWANCES = {
    "value_um": _MEAN,
    "standard_uncertainty_um": _MEAN,
    "expanded_uncertainty_um": 2.67 * _MEAN,
    "tolerance_um": 0.0,
}
_ONLY_WHAT_IS_USED = {"job.toml", "standards.zip", "originals.json", "results.json", "dcc.xml"}


@dataclass(frozen=True)
class Comparison:
    """``differences`` go beyond Monte Carlo tolerance; ``is_exact`` means agreement to nine digits.

    ``causes`` explain the differences. ``new_doubts`` are warnings that this release would add.
    ``surplus`` is what the files hold and the job does not use.
    """

    is_exact: bool
    differences: tuple[str, ...]
    causes: tuple[str, ...] = ()
    new_doubts: tuple[str, ...] = ()
    surplus: tuple[str, ...] = ()


def reproduce(
    bundle: Mapping[str, bytes],
    stored: Mapping[str, Any],
    record: Record | None = None,
    known: Known | None = None,
) -> Comparison:
    """``known`` is what the job was held against when it was issued."""
    try:
        evaluation = hold_against(evaluate(load_bundle(bundle)), known)
    except InputError as error:
        unknown = (UNKNOWN,) if bundle.keys() - _ONLY_WHAT_IS_USED else ()
        return Comparison(False, ("this release cannot evaluate the stored job",), (str(error),), (), unknown)
    fresh = evaluation.to_dict()
    comparison = compare(stored, fresh, evaluation.job.settings.evaluation.trials)
    differences = comparison.differences
    if record and record.grade != evaluation.grade:
        differences += (
            f"the best grade was {record.grade or 'none'} and is now {evaluation.grade or 'none'}",
        )
    if known:
        differences += tuple(_other_outcomes(stored, fresh))
    has_other_value = any(each.startswith("the value") for each in differences)
    doubts = stored_doubts(new_warnings(stored, fresh))
    return Comparison(
        comparison.is_exact,
        differences,
        causes(stored, evaluation, has_other_value) if differences else (),
        tuple(doubts),
        surplus(evaluation.job),
    )


def _other_outcomes(stored: Mapping[str, Any], fresh: Mapping[str, Any]) -> Iterator[str]:
    """Of the checks against the archive, which nothing but the record can make again."""
    was, now = ({each["name"]: each["outcome"] for each in results["checks"]} for results in (stored, fresh))
    for name in FROM_THE_ARCHIVE:
        if name in was and name in now and was[name] != now[name]:
            yield f"the outcome of the check `{name}` was {was[name]} and is now {now[name]}"


def compare(stored: Mapping[str, Any], fresh: Mapping[str, Any], trials: int) -> Comparison:
    """Compare two evaluations of one job, as ``to_dict`` gives them."""
    earlier, later = results_by_name(stored), results_by_name(fresh)
    differences = [f"{name} is no longer a result" for name in earlier if name not in later]
    is_exact = True
    for name in (name for name in earlier if name in later):
        was, now = earlier[name], later[name]
        scatter = (was["standard_uncertainty_um"] or 0.0) / math.sqrt(trials)
        for key, allowance in _ALLOWANCES.items():
            is_exact &= _is_close(was[key], now[key], 0.0)
            if not _is_close(was[key], now[key], allowance * scatter):
                words = key.removesuffix("_um").replace("_", " ")
                differences.append(
                    f"the {words} of {name} was {_shown(was[key])} and is now {_shown(now[key])}"
                )
        if was["decision"] != now["decision"]:
            differences.append(f"the decision on {name} was {was['decision']} and is now {now['decision']}")
    # A result that the earlier release did not have can decide too.
    if stored["decision"] != fresh["decision"] and not differences:
        differences.append(f"the decision was {stored['decision']} and is now {fresh['decision']}")
    return Comparison(is_exact and not differences, tuple(differences))


def _is_close(was: float | None, now: float | None, allowed: float) -> bool:
    if was is None or now is None:
        return was is now
    return math.isclose(was, now, rel_tol=1e-9, abs_tol=max(allowed, 1e-9))


def _shown(micrometres: float | None) -> str:
    return "absent" if micrometres is None else f"{micrometres:.6g} µm"
