"""The files that a new surface plate job starts from."""

from collections.abc import Sequence

from certgen.job.starter import common_sections
from certgen.reading.line_directions import UNION_JACK_LINES

_SIZE = """\
# length = "900 mm"          # needed once a standard is named
# width = "700 mm"
# diameter = "900 mm"        # of a round plate, in place of both
# thickness = "150 mm"
"""

_UNION_JACK = """
# One column a line, one reading a step, positive where the surface rises ahead.
# A line walked the other way is named the other way: CA for AC. Seen from above:
#   A  B  C
#   D  I  E
#   G  F  H   (front)
[measurement]
readings = "readings.csv"
# diagonal_placement = "centred"    # or "from-start", if a diagonal began in its corner
"""

_LINES = """
# One column a line, one reading a step, positive where the surface rises ahead.
# A line walked the other way is headed "L1 return". The lines' places are at the end of this file:
# to the right and to the back, from the plate's front left corner or that of the square around it.
[measurement]
readings = "readings.csv"
pattern = "lines"
"""

_SECTIONS = """\
unit = ""                    # of the readings: "µrad", "arcsec", "mm/m" ...
step = ""                    # as in "80 mm"; also: diagonal_step, width_step
# instrument = "level"       # or "autocollimator", "laser"
# resolution = "1 µrad"
# repeatability = "2.6 µrad" # standard uncertainty of one reading
# span_check = {tilt = "0.25 mm/m", reading = 51.6}    # a known tilt, as the instrument read it
# repeat_reading = "0.8 µm"
# repeat_reading_uncertainty = "0.1 µm"

[uncertainty]
# scale = "0.5 %"            # standard, of the instrument's scale
# step = "0.2 mm"            # standard, of the step length
# thermal_gradient = "0.1 K" # limit, top to bottom; needs the item's thickness
# drift = "1 µrad"           # limit, during one line

[conformity]
# standard = "ASME B89.3.7"  # or "GGG-P-463c", "ISO 8512-2", "DIN 876"; or tolerance = "8 µm"
# grade = "A"
# specification = "Drawing 4711, rev. C"    # where a tolerance comes from
# border = "25 mm"           # the strip along the edges that is not judged
# rule = "simple"            # or "guarded", "non-binary", "iso-14253-1", "z540.3"
"""


def starter(free_lines: Sequence[str] = ()) -> dict[str, str]:
    """For a Union Jack, unless `free_lines` are named."""
    return {
        "job.toml": common_sections("surface-plate", _SIZE)
        + (_LINES if free_lines else _UNION_JACK)
        + _SECTIONS,
        "readings.csv": ",".join(free_lines or UNION_JACK_LINES) + "\n",
    }
