"""Roughness can only add to noise. So readings that scatter too little are smaller than the job says."""

from collections.abc import Iterator

import numpy as np

from certgen.checks import sentences
from certgen.checks.examined import Examined
from certgen.checks.texture import FEWEST_READINGS, Textures, joint_cost
from certgen.job.quantities.units import ANGLES, LENGTHS
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.wording.notices import Notice
from certgen.wording.phrases import Length, Number, Paragraph

# The true noise over the stated repeatability, with its odds. A careful lab may well state twice the truth.
_SOUND = {0.5: 0.3, 0.7: 0.2, 1.0: 0.4, 1.3: 0.1}
# The same for readings on a wrong scale. Most often they are arc seconds stated as µrad.
_ARC_SECONDS = 0.206
_TOO_SMALL = {0.001: 0.02, 0.02: 0.02, 0.1: 0.04, 0.17: 0.2, _ARC_SECONDS: 0.5, 0.25: 0.2, 0.3: 0.02}
# As 2 ln of the odds, set by simulating sound surveys. A lone line has few readings and no closure, so less
# must do. A span check that agrees changes neither, because the display may have been switched after it.
_EVIDENCE, _EVIDENCE_OF_A_LINE = 5.0, 2.5
# Drift and interpolation may swell a closure by these factors, so a large one says little of the noise.
_SWELLS = np.geomspace(1, 50, 21)
_SWELL_ODDS = np.array([0.5, *[0.025] * 20])
_LEAST_SCATTER = 1 / 3
_SHARES = np.geomspace(1e-4, 2, 200)
# A display that steps by more repeatabilities than this can hide the noise.
_COARSE_DISPLAY = 1.5
_USUAL_UNITS = ("arcsec", "mm/m", "arcmin", "µm", "mm", "in")


def too_smooth(examined: Examined) -> Notice | None:
    stated = examined.noise.stated
    if not stated or examined.noise.display_step > _COARSE_DISPLAY * stated:
        return None
    shares, odds = np.array([*_SOUND.items(), *_TOO_SMALL.items()]).T
    costs = _costs(examined, stated * shares) - 2 * np.log(odds)
    if joint_cost(costs[: len(_SOUND)]) - joint_cost(costs[len(_SOUND) :]) < _evidence_needed(examined):
        return None
    share = _SHARES[_costs(examined, stated * _SHARES).argmin()]
    if share >= _LEAST_SCATTER:
        return None
    unit = examined.survey.unit
    finding = sentences.TOO_SMOOTH(
        scatter=Number(share * stated, ".2g", unit), stated=Number(stated, ".3g", unit)
    )
    return Notice("smoothness", Paragraph(finding, *_other_unit(examined, share)), sentences.CHECK_SCALE())


def _evidence_needed(examined: Examined) -> float:
    is_at_stake = examined.claim.is_changed_by(examined.claim.value / _ARC_SECONDS)
    return _EVIDENCE_OF_A_LINE if is_at_stake and len(examined.survey.lines) == 1 else _EVIDENCE


def _costs(examined: Examined, noises: Array) -> Array:
    """−2 ln of the likelihood of each noise, from the lines' shapes, their repeated runs and their closure.

    The lines may share a texture or each have their own, so one that misses the hollows shows the noise.
    """
    averaged, reported = examined.rises.averaged, examined.repeatability.reported
    # Scaled so that a mean of several runs has the noise of one.
    means = [each * np.sqrt(averaged.counts[line].max()) for line, each in averaged.means.items()]
    lines = [each for each in means if each.size >= FEWEST_READINGS]
    textures = Textures([each.size for each in lines], noises, 0 * noises)
    own = sum(textures.fit([each]).costs for each in lines)
    costs = joint_cost(np.column_stack([own, textures.fit(lines).costs]))
    costs += _scatter_costs(averaged.variance, averaged.degrees_of_freedom, noises)
    if reported.from_closure is not None and reported.closure_degrees_of_freedom:
        closure = reported.from_closure / examined.rises.unit_slope
        swollen = _scatter_costs(closure**2, reported.closure_degrees_of_freedom, np.outer(noises, _SWELLS))
        costs += joint_cost(swollen - 2 * np.log(_SWELL_ODDS))
    return costs


def _scatter_costs(variance: float, degrees_of_freedom: int, noises: Array) -> Array:
    """From the χ² distribution of an estimated variance."""
    return degrees_of_freedom * (np.log(noises**2) + variance / noises**2)


def _other_unit(examined: Examined, share: float) -> Iterator[Paragraph]:
    """The first usual unit in which the readings would scatter about as stated."""
    survey = examined.survey
    sizes = ANGLES if survey.is_angle else LENGTHS
    for unit in (each for each in _USUAL_UNITS if each in sizes):
        factor = sizes[unit] / survey.unit_size
        if factor > 1 and 0.4 < share * factor < 2.5:
            result = Length(examined.result_of(examined.rises.values * factor), examined.unit)
            yield Paragraph(sentences.IN_OTHER_UNIT(unit=unit, result=result))
            return
