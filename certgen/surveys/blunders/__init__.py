"""Blunders that show in a line's own readings, whatever the lines lie on. Nothing here changes a reading."""

from certgen.reading.survey import Survey
from certgen.surveys import sentences
from certgen.surveys.blunders.noise import Noise
from certgen.surveys.blunders.repeats import disagreeing_runs
from certgen.surveys.blunders.single_runs import clipped_readings, stuck_readings, wrapped_readings
from certgen.surveys.blunders.spikes import Matters, spikes
from certgen.surveys.blunders.twins import twin_lines
from certgen.wording.notices import Notice
from certgen.wording.phrases import Listed

# Below this, in metres, a result is the rounding error of readings that are all alike.
ROUNDING = 1e-15
_MOST_OF_A_KIND = 8


def line_notices(
    survey: Survey, noise: Noise, result: float, matters: Matters, skip_first: bool = False
) -> tuple[list[Notice], list[Notice]]:
    """What shows within runs, and what between them. Each notice names the lines to measure again.

    `result` is the flatness or straightness in metres.
    """
    notices = [*wrapped_readings(survey, noise), *stuck_readings(survey, noise)]
    notices = notices or clipped_readings(survey, noise)
    notices += twin_lines(survey, noise)
    explained = {line for notice in notices for line in notice.lines}
    spiked = spikes(survey, noise, skip_first, matters)
    notices += [each for each in spiked if explained.isdisjoint(each.lines)]
    between = [each for each in disagreeing_runs(survey, noise) if explained.isdisjoint(each.lines)]
    within = [sentences.NEVER_CHANGES()] * (result <= ROUNDING) + _first_of_each_kind(notices)
    return within, _first_of_each_kind(between)


def _first_of_each_kind(notices: list[Notice]) -> list[Notice]:
    first = []
    for code in dict.fromkeys(notice.code for notice in notices):
        alike = [notice for notice in notices if notice.code == code]
        first += alike[:_MOST_OF_A_KIND]
        if more := [line for notice in alike[_MOST_OF_A_KIND:] for line in notice.lines]:
            first.append(sentences.MORE_ALIKE[code](lines=Listed(more)).on_lines(*more))
    return first
