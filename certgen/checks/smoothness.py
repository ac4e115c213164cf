"""Whether the readings are those of a smooth surface, read with the repeatability that the job states."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from certgen.checks import sentences
from certgen.checks.examined import Examined
from certgen.checks.scatter import too_smooth
from certgen.checks.slips import DROPPED_SIGNS, ONE_READING, SLIPS, Dial, Slip, Undone
from certgen.checks.texture import FEWEST_READINGS, Texture, Textures
from certgen.evaluation.checks import Check
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.reading.survey import Run
from certgen.surveys.blunders.noise import all_runs, may_be_the_surface
from certgen.surveys.runs import Averaged, average
from certgen.surveys.sentences import MAY_BE_THE_SURFACE
from certgen.wording.notices import Notice
from certgen.wording.phrases import Length, Listed, Number

# The true noise over the repeatability. The logarithm of that strays by about 0.4.
_NOISES = np.geomspace(0.35, 16, 18)
_SURPRISES = (np.log(_NOISES) / 0.4) ** 2
# Evidence, as 2 ln of the odds, that names a slip even if the result would hardly move.
_BEYOND_DOUBT = 14.0
# Slips whose evidence lies within this of the best cannot be told from it, and are named too.
_TIE = 9.0


@dataclass(frozen=True)
class Explanation:
    """A slip, the first run of each line that has it as that would have read, and the evidence for it."""

    slip: Slip
    runs: Mapping[str, Undone]
    precisions: Mapping[int, Array]
    evidence: float


def smoothness_check(examined: Examined, suspects: Collection[str] = ()) -> Check:
    """`suspects` are lines in which a blunder is named already."""
    if not (runs := _first_runs(examined)):
        return Check.not_made("smoothness", sentences.TOO_FEW_STEPS(fewest=FEWEST_READINGS))
    if notice := too_smooth(examined):
        return Check.made("smoothness", [notice])
    sound = {line: run for line, run in runs.items() if line not in suspects}
    found = sorted(explanations(examined, sound), key=lambda each: -each.evidence) if sound else []
    rivals = (each for each in found if each.evidence >= found[0].evidence - _TIE)
    return Check.made("smoothness", filter(None, (_notice(examined, each) for each in rivals)))


def _first_runs(examined: Examined) -> dict[str, Array]:
    """A line's other runs have the same surface, so they are no further evidence of its shape."""
    firsts = {line: runs[0].readings for line, runs in examined.survey.lines.items()}
    return {
        line: run for line, run in firsts.items() if run.size >= FEWEST_READINGS and np.isfinite(run).all()
    }


def _dial(examined: Examined) -> Dial:
    largest = max(np.nanmax(np.abs(run.readings)) for _, run in all_runs(examined.survey))
    chance = math.erf(examined.noise.display_step / (2 * _repeatability(examined)))
    has_minus = any(np.nanmin(run.readings) < 0 for _, run in all_runs(examined.survey))
    return Dial(float(largest), chance, has_minus, len(examined.survey.lines))


def _repeatability(examined: Examined) -> float:
    """Not the closure's, which a slip inflates."""
    noise = examined.noise
    return max(noise.stated or noise.roughness, noise.rounding)


def explanations(examined: Examined, runs: dict[str, Array]) -> Iterator[Explanation]:
    """Each slip at its likeliest. A slip roughens the fitted texture, so two others are tried too."""
    dial = _dial(examined)
    noise = _repeatability(examined)
    textures = Textures([run.size for run in runs.values()], noise * _NOISES, _SURPRISES)
    as_read = textures.fit(list(runs.values()))
    guesses = (as_read.likeliest, Texture.stiff(noise), Texture.supple(noise))
    starts = [textures.precisions(each) for each in guesses]
    once = [line for line in runs if len(examined.survey.lines[line]) == 1]

    def weighed(slip: Slip, precisions: Mapping[int, Array]) -> Iterator[Explanation]:
        lines = runs if slip.is_habit else once
        tried = {line: slip.undo(runs[line], precisions[runs[line].size], dial) for line in lines}
        undone = {line: each for line, each in tried.items() if each}
        for chosen, price in _choices(slip, undone, runs, precisions) if undone else ():
            mended = runs | {line: each.readings for line, each in chosen.items()}
            price += sum(each.price for each in chosen.values())
            yield Explanation(
                slip, chosen, precisions, as_read.cost - textures.fit([*mended.values()]).cost - price
            )

    for slip in SLIPS:
        if found := [each for start in starts for each in weighed(slip, start)]:
            yield max(found, key=lambda each: each.evidence)


def _choices(
    slip: Slip, undone: dict[str, Undone], runs: Mapping[str, Array], precisions: Mapping[int, Array]
) -> Iterator[tuple[dict[str, Undone], float]]:
    """Which lines may have the slip, with the price of picking them: the likeliest, the likely, or all."""
    if slip.is_habit:
        yield undone, 0.0
        return

    def gain(line: str) -> float:
        precision, mended = precisions[runs[line].size], undone[line].readings
        return float(runs[line] @ precision @ runs[line] - mended @ precision @ mended) - undone[line].price

    gains = {line: gain(line) for line in undone}
    ranked = sorted(undone, key=lambda line: -gains[line])
    several = () if slip is ONE_READING else (sum(each > 0 for each in gains.values()), len(ranked))
    for count in sorted({1, *several} - {0}):
        yield {line: undone[line] for line in ranked[:count]}, 2 * math.log(math.comb(len(ranked), count))


def _notice(examined: Examined, found: Explanation) -> Notice | None:
    claim, slip = examined.claim, found.slip
    if found.evidence < slip.for_verdict:
        return None
    mended = _without(examined, found)
    means = {line: mended.means[line] for line in found.runs}
    means = _turned_to_meet(examined, means) if slip is DROPPED_SIGNS else means
    rises = examined.rises.values + examined.change_to(means)
    evidence = found.evidence - slip.is_exact * _worse_agreement(examined, mended, rises)
    value = examined.result_of(rises)
    needed = slip.for_result if claim.is_moved_by(value) else _BEYOND_DOUBT
    if evidence < (slip.for_verdict if claim.is_changed_by(value) else needed):
        return None
    if slip is ONE_READING:
        return _one_reading(examined, found, value)
    lines = Listed(examined.survey.lines[line][0].name for line in found.runs)
    notice = sentences.SLIP(slip=slip.name(lines=lines), result=Length(value, examined.unit), lines=lines)
    return notice.on_lines(*found.runs)


def _one_reading(examined: Examined, found: Explanation, value: float) -> Notice:
    """`value` is the result without it. Like a spike, it is only noted if it is harmless on a rough item."""
    survey, ((line, undone),) = examined.survey, found.runs.items()
    run, step = survey.lines[line][0], undone.step + 1
    read, expected = run.readings[undone.step], undone.readings[undone.step]
    digits = f".{max(0, -math.floor(math.log10(survey.last_digit)))}f"
    reading = found.slip.name(
        step=step,
        run=run.name,
        reading=Number(read, digits, survey.unit),
        expected=Number(expected, digits, survey.unit),
    )
    concern = sentences.HANGS_ON if examined.claim.is_moved_by(value) else sentences.STANDS_APART
    notice = concern(reading=reading, result=Length(value, examined.unit), step=step, run=run.name)
    is_harmless = not examined.matters({line: replace(run, readings=undone.readings).forward})
    if is_harmless and may_be_the_surface(survey, examined.noise, [line], abs(read - expected)):
        notice = replace(notice, code="rough", advice=MAY_BE_THE_SURFACE())
    return notice.on_lines(line, step=step)


def _worse_agreement(examined: Examined, mended: Averaged, rises: Array) -> float:
    """Runs that would repeat worse without a slip speak against it, and lines that would meet worse.

    Half of each rise in χ² counts. Undoing may sum the noise along a run of n steps, whose variance then
    averages n/6 times its own. Three times that is allowed.
    """
    summed = examined.rises.averaged.variance * max(examined.survey.steps.values()) / 2
    worse = max(mended.variance - summed, 0.0) * mended.degrees_of_freedom
    if misfit_of := examined.misfit_of:
        worse += max(misfit_of(rises) - misfit_of(examined.rises.values), 0.0)
    return worse / _repeatability(examined) ** 2 / 2


def _without(examined: Examined, found: Explanation) -> Averaged:
    """The survey with the slip undone in all the runs of its lines. Runs with gaps are left out of those."""
    survey, dial = examined.survey, _dial(examined)

    def mended(run: Run) -> Run:
        undone = found.slip.undo(run.readings, found.precisions[run.readings.size], dial)
        return replace(run, readings=undone.readings) if undone else run

    lines = {
        line: tuple(mended(run) for run in survey.lines[line] if np.isfinite(run.readings).all())
        for line in found.runs
    }
    return average(replace(survey, lines={**survey.lines, **lines}))


def _turned_to_meet(examined: Examined, means: dict[str, Array]) -> dict[str, Array]:
    """Without its signs a line may be a bowl or a dome. Turn one after another while they meet better."""
    if not (misfit_of := examined.misfit_of):
        return means

    def misfit(tried: dict[str, Array]) -> float:
        return misfit_of(examined.rises.values + examined.change_to(tried))

    for line in [*means, *means]:
        means = min(means, means | {line: -means[line]}, key=misfit)
    return means
