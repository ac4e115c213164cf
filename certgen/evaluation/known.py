"""What the lab knew when a job was checked. An issued certificate's record keeps it, as JSON."""

from datetime import date

from pydantic import BaseModel, ConfigDict

from certgen.job.quantities.parsing import AngleOrLength, Length, ReadingUnit


class _Facts(BaseModel):
    # Keys that a later release adds are passed over.
    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True, defer_build=True)


class KnownCertificate(_Facts):
    number: str
    due: date | None = None


class KnownInstrument(_Facts):
    """On the job's day, under the `serial` as the job spells it. What the register does not state is None.

    `cited` is the register's entry for the certificate that the job names. Unless it `is_entered`, the
    instrument is known only from earlier jobs.
    """

    serial: str
    is_entered: bool = True
    is_gauge: bool = False
    unit: ReadingUnit | None = None
    resolution: AngleOrLength | None = None
    feet: Length | None = None
    sign: int | None = None
    scale_correction: float | None = None
    has_certificates: bool = False
    cited: KnownCertificate | None = None
    in_force: tuple[KnownCertificate, ...] = ()


class LastResult(_Facts):
    """In metres."""

    number: str
    calibrated: date
    value: float
    expanded_uncertainty: float | None = None
    decision: str | None = None


class Known(_Facts):
    instruments: tuple[KnownInstrument, ...] = ()
    last: LastResult | None = None
