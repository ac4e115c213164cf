"""One line's readings, entered for another line too. The test is certgen's own."""

import math
from collections import defaultdict

import numpy as np

from certgen.reading.survey import Survey
from certgen.surveys import sentences
from certgen.surveys.blunders.noise import FALSE_ALARM, Noise
from certgen.wording.notices import Notice
from certgen.wording.phrases import Listed


def twin_lines(survey: Survey, noise: Noise) -> list[Notice]:
    """Two lines of one shape, with noise σ on a display step q, share a reading with the chance erf(q / 4σ).

    A zero may have been set on the first. Lines that show no noise of their own prove nothing.
    """
    if not noise.stated:
        return []
    chance = math.erf(noise.display_step / (4 * min(noise.stated, max(noise.roughness, noise.rounding))))
    pairs = math.comb(len(survey.lines), 2)
    alike = defaultdict(list)
    for line, (run, *_) in survey.lines.items():
        is_noisy = np.any(np.abs(np.diff(run.readings, 2)) > 2 * noise.display_step)
        if is_noisy and pairs * chance ** (run.readings.size - 1) < FALSE_ALARM:
            alike[tuple(run.readings)].append(line)
    return [sentences.TWINS(lines=Listed(each)).on_lines(*each) for each in alike.values() if len(each) > 1]
