"""A job's day, where its readings are taken later than it says."""

from collections.abc import Mapping
from datetime import date

from certgen.lab.workspace import job_keys

DAY_KEY = "calibration.date"
CONDITION_KEYS = ("calibration.temperature", "calibration.humidity")


def on_to_today(
    model: job_keys.Model, values: Mapping[str, str], earlier: Mapping[str, str]
) -> dict[str, object]:
    """The changes that date it today, unless someone has typed another day since it had its `earlier` values.

    Of a lapped item, the earlier conditions go with the survey as found, and today's are then asked for.
    """
    day = earlier.get(DAY_KEY, "")
    if values.get(DAY_KEY, "") != day or day == str(date.today()):
        return {}
    changes: dict[str, object] = {DAY_KEY: date.today()}
    for key in CONDITION_KEYS if "as_found.date" in values else ():
        own, then = key.replace("calibration", "as_found"), earlier.get(key, "")
        if values["as_found.date"] == day and own not in values and job_keys.has_key(model, own):
            changes[own] = then
        if values.get(key, "") == then:
            changes[key] = ""
    return changes
