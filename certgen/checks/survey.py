"""The checks that every survey gets. Its kind adds `area`, and `closure` where its lines meet."""

from collections.abc import Iterable

from certgen.checks import sentences
from certgen.checks.examined import Examined
from certgen.checks.set_up import budget_check, drift_check, span_check, temperature_check
from certgen.checks.smoothness import smoothness_check
from certgen.evaluation.checks import Check
from certgen.surveys.blunders import line_notices
from certgen.wording.notices import Notice


def survey_checks(
    examined: Examined, blunders: Iterable[Notice] = (), skip_first: bool = False
) -> list[Check]:
    """`blunders` are those that only the kind can see. `skip_first` says that the first row is in doubt."""
    survey = examined.survey
    common = [temperature_check(examined), budget_check(examined)]
    if not survey.lines:
        return [Check.made("blunders", blunders), *common]
    within_runs, between_runs = line_notices(
        survey, examined.noise, examined.claim.value, examined.matters, skip_first
    )
    suspects = {line for notice in within_runs if notice.is_doubt for line in notice.lines}
    is_repeated = any(len(runs) > 1 for runs in survey.lines.values())
    return [
        Check.made("blunders", [*blunders, *within_runs]),
        Check("repeats", tuple(between_runs), None if is_repeated else sentences.REPEAT_A_LINE()),
        smoothness_check(examined, suspects),
        span_check(examined.keys),
        drift_check(examined),
        *common,
    ]
