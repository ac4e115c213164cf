"""The checks that can be made before the first reading, while a wrong set-up costs nothing."""

from certgen.archive.queries.known import known_of
from certgen.checks.known import instrument_check
from certgen.checks.set_up import span_check
from certgen.errors import InputError
from certgen.evaluation.checks import Check
from certgen.lab.jobs.drafts import Draft
from certgen.surveys.settings import InstrumentKeys


def set_up_checks(job: Draft) -> dict[str, Check]:
    """By name. A job with a fault has none, as does one that was issued or is no survey."""
    try:
        settings = job.stand_in().settings
    except InputError:
        return {}
    keys = getattr(settings, "measurement", None)
    if job.is_issued or not (isinstance(keys, InstrumentKeys) and keys.step):
        return {}
    known = known_of(job.lab.archive, settings, None, job.certificate or None)
    return {check.name: check for check in (instrument_check(settings, known), span_check(keys))}
