"""Where a job breaks the rules that its lab has set itself."""

from collections.abc import Iterator

from certgen.evaluation import Evaluation, said_as_found, sentences
from certgen.job.document import keys_of
from certgen.job.key_types import Section
from certgen.job.quantities.parsing import Quantity
from certgen.job.sections import JobSettings
from certgen.wording.notices import Notice
from certgen.wording.phrases import Key, Listed, Numeral

# "64.4 °F" and "18 °C" are one temperature, but not one float.
_CONVERSION_SLACK = 1e-9


def policy_notices(evaluation: Evaluation) -> Iterator[Notice]:
    settings = evaluation.job.settings
    policy, found = settings.lab.policy, settings.conditions_as_found
    if lacking := [Key(key) for key in policy.require if _lacks(settings, key)]:
        yield sentences.REQUIRED(keys=Listed(lacking))
    yield from _temperature_notices(settings.calibration.temperature, policy.temperature)
    yield from map(
        said_as_found, _temperature_notices(found.temperature if found else None, policy.temperature)
    )
    names = {result.name for each in (evaluation, evaluation.as_found) if each for result in each.results}
    if policy.separate_gauge and {"flatness", "repeat-reading"} <= names and len(settings.equipment) < 2:
        yield sentences.NO_GAUGE()


def _temperature_notices(temperature: Quantity | None, limits: tuple[Quantity, ...]) -> Iterator[Notice]:
    if temperature and limits:
        lowest, highest = limits
        if not lowest.si - _CONVERSION_SLACK <= temperature.si <= highest.si + _CONVERSION_SLACK:
            yield sentences.OUTSIDE_RANGE(
                temperature=Numeral(temperature), lowest=Numeral(lowest), highest=Numeral(highest)
            )


def _lacks(settings: JobSettings, key: str) -> bool:
    table, _, name = key.partition(".")
    if table == "fields" and name:
        return name.casefold() not in map(str.casefold, settings.fields)
    if key not in keys_of(type(settings)) or not settings.uses(key):
        return False
    if not name:
        return not _gives(settings, table)
    found = getattr(settings, table)
    return not all(_gives(each, name) for each in (found if isinstance(found, tuple) else (found,)) if each)


def _gives(section: Section, name: str) -> bool:
    """A default is no statement, and nor is an uncertainty of zero. An interval gives the day that is due."""
    value = getattr(section, name)
    is_zero = isinstance(value, Quantity) and not value.si and name.endswith("_uncertainty")
    return bool(value) and not is_zero and (name in section.model_fields_set or name == "due")
