"""The lab's rule that each instrument is in its register, and in calibration on the day."""

from collections.abc import Iterator

from sqlalchemy import Connection

from certgen.archive.queries.instruments import instrument_on
from certgen.evaluation import sentences
from certgen.job.sections import JobSettings
from certgen.wording.notices import Notice


def unregistered_equipment(connection: Connection, settings: JobSettings) -> Iterator[Notice]:
    """One that is known only from earlier jobs does not count: the job would vouch for itself."""
    if not (settings.lab.policy.registered_equipment and (day := settings.calibration.date)):
        return
    for each in settings.equipment:
        name = " ".join(filter(None, (each.name, each.serial))) or sentences.AN_INSTRUMENT()
        found = instrument_on(connection, each.serial, day)
        if not (found and found.is_entered):
            yield sentences.UNREGISTERED(instrument=name)
        elif not found.is_in_calibration:
            yield sentences.UNCALIBRATED(instrument=name, day=day)
