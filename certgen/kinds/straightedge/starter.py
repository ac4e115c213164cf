"""The files that a new straightedge job starts from."""

from certgen.job.starter import common_sections

_SIZE = """\
# length = "1000 mm"         # needed once a standard is named
# thickness = "60 mm"        # from the measured face to the back
"""

_SECTIONS = """
# One column a run, one reading a step, positive where the face rises ahead.
# Head a run from end A to end B with AB, and a return run with BA.
[measurement]
readings = "readings.csv"
unit = ""                    # of the readings: "µrad", "arcsec", "mm/m" ...
step = ""                    # as in "100 mm"
supports = ""                # as in "On two supports, 223 mm from each end"
# instrument = "level"       # or "autocollimator", "laser"
# resolution = "1 µrad"
# repeatability = "2.6 µrad" # standard uncertainty of one reading
# span_check = {tilt = "0.25 mm/m", reading = 51.6}    # a known tilt, as the instrument read it

[evaluation]
# line = "MZLI"              # minimum zone; or "LSLI", least squares; "EPLI", end points

[uncertainty]
# scale = "0.5 %"            # standard, of the instrument's scale
# step = "0.2 mm"            # standard, of the step length
# thermal_gradient = "0.1 K" # limit, from the face to the back; needs the item's thickness
# drift = "1 µrad"           # limit, during one run

[conformity]
# standard = "JIS B 7514"    # or "DIN 874-2"; or tolerance = "8 µm"
# grade = "A"
# local_tolerance = "5 µm"   # over any stretch of this length:
# local_length = "1000 mm"
# specification = "Drawing 4711, rev. C"    # where a tolerance comes from
# rule = "simple"            # or "guarded", "non-binary", "iso-14253-1", "z540.3"
"""


def starter() -> dict[str, str]:
    return {"job.toml": common_sections("straightedge", _SIZE) + _SECTIONS, "readings.csv": "AB,BA\n"}
