"""The job keys that describe an instrument walked along lines, whatever the lines lie on."""

from typing import Literal

from certgen.errors import InputError
from certgen.job import sections
from certgen.job.quantities.parsing import (
    Angle,
    AngleOrLength,
    Expansion,
    Ratio,
    SmallLength,
    TemperatureDifference,
)
from certgen.reading.survey_keys import LineKeys

Instrument = Literal["level", "autocollimator", "laser", "cmm"]


class InstrumentKeys(LineKeys):
    """Under `[measurement]`."""

    instrument: Instrument | None = None
    repeatability: AngleOrLength | None = None
    sign: Literal[1, -1] = 1


class InstrumentUncertainty(sections.Uncertainty):
    """Under `[uncertainty]`."""

    scale: Ratio | None = None
    step: SmallLength | None = None
    thermal_gradient: TemperatureDifference | None = None
    expansion: Expansion | None = None
    drift: Angle | None = None


def check_thickness(given: InstrumentUncertainty, item: sections.Item) -> None:
    if given.thermal_gradient and not item.thickness:
        raise InputError(
            "a thermal gradient bends the item by an amount that depends on its thickness",
            key="item.thickness",
            remedy='Add it under [item], as in thickness = "150 mm"',
        )
    if given.thermal_gradient and not (given.expansion or item.made_of):
        raise InputError(
            f"a thermal gradient bends the item by its expansion, unknown for {item.material!r:.80}",
            key="uncertainty.expansion",
            remedy='Add it, as in expansion = "11e-6 /K", or name granite, cast iron or steel',
        )
