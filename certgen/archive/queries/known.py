"""What the register and the archive know of a job's instruments and its item, for the checks."""

from datetime import date

from sqlalchemy import Connection

from certgen.archive.queries.certificates import stored_accounts
from certgen.archive.queries.instruments import InstrumentCertificate, instrument_on
from certgen.archive.queries.items import earlier_results
from certgen.archive.store.database import Archive
from certgen.archive.store.records import Record
from certgen.archive.store.register_entries import name_key
from certgen.checks.known import hold_against
from certgen.evaluation import Evaluation
from certgen.evaluation.known import Known, KnownCertificate, KnownInstrument, LastResult
from certgen.job.sections import Equipment, JobSettings

# Among a record's accounts.
KNOWN = "known.json"


def held_against(archive: Archive, evaluation: Evaluation, own: str | None = None) -> Evaluation:
    """`own` is the certificate that the job was issued as, or replaces."""
    name = evaluation.results[0].name if evaluation.results else None
    return hold_against(evaluation, known_of(archive, evaluation.job.settings, name, own))


def known_of(archive: Archive, settings: JobSettings, result: str | None, own: str | None = None) -> Known:
    """With the item's last `result` of that name, if one is named."""
    day = settings.calibration.date or date.today()
    with archive.reading() as connection:
        found = [_instrument(connection, entry, day) for entry in settings.equipment if entry.serial]
        earlier = earlier_results(connection, settings, own) if result else ()
    results = [
        LastResult.model_validate(each, from_attributes=True)
        for each in earlier
        if each.name == result and each.value is not None
    ]
    # An amendment may be there to correct what its original said of an instrument.
    instruments = tuple(each for each in found if each and (each.is_entered or not own))
    return Known(instruments=instruments, last=results[-1] if results else None)


def stored_known(archive: Archive, record: Record) -> Known | None:
    """What it was held against when it was issued. Earlier releases held it against nothing."""
    if KNOWN not in record.accounts:
        return None
    return Known.model_validate_json(stored_accounts(archive, record)[KNOWN])


def _instrument(connection: Connection, entry: Equipment, day: date) -> KnownInstrument | None:
    if not (entry.serial and (found := instrument_on(connection, entry.serial, day))):
        return None
    cited = [
        each for each in found.certificates if name_key(each.number) == name_key(entry.certificate or "")
    ]
    return KnownInstrument(
        serial=entry.serial,
        is_entered=found.is_entered,
        is_gauge="repeat_reading_uncertainty" in found.texts and not (found.unit and found.unit.is_angle),
        unit=found.unit,
        resolution=found.resolution,
        feet=found.feet,
        sign=found.sign,
        scale_correction=found.scale_correction,
        has_certificates=bool(found.certificates),
        cited=_certificate(cited[-1]) if cited else None,
        in_force=tuple(map(_certificate, found.in_force)),
    )


def _certificate(found: InstrumentCertificate) -> KnownCertificate:
    return KnownCertificate(number=found.number, due=found.due)
