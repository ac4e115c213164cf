"""A coordinate measuring machine's own error in a form, which repeated probing cannot show."""

from certgen.job.cmm_keys import PermissibleError
from certgen.kinds import sentences
from certgen.metrology.uncertainty.budget import Contribution


def machine_lines(mpe: PermissibleError | None) -> list[Contribution]:
    """A deviation of form is a very short length, so only the limit's constant counts."""
    if not mpe:
        return []
    stated = mpe.stated(str(mpe.constant))
    return [
        Contribution(sentences.MACHINE(), mpe.standard_uncertainty(0.0), "B", mpe.distribution, stated=stated)
    ]
