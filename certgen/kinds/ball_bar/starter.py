"""The files that a new ball bar job starts from."""

from certgen.job.starter import common_sections

_SECTIONS = """
# One row for each point in each run, in the order visited.
# L1, L2 and L3 reach from sockets 1, 2 and 3 to the tool;
# seen from the tool, the sockets are numbered anticlockwise. x, y and z are where the machine was
# sent: leave all three empty to get the coordinates alone.
[measurement]
readings = "lengths.csv"
unit = "mm"                  # of every column
base = {L12 = "", L13 = "", L23 = ""}    # between the sockets, as in "564.0123 mm"
length_uncertainty = ""      # standard, of each of the six lengths, as in "1 µm"
# error_model = "ball-bar.toml"          # in place of length_uncertainty; fill that file in first

[conformity]
# tolerance = "50 µm"        # for the largest distance from a commanded position
# repeatability_tolerance = "10 µm"    # needs two or more runs
# specification = "Order 4711"    # where the tolerance comes from
# rule = "simple"            # or "guarded", "non-binary", "iso-14253-1", "z540.3"
"""

_MODEL = """\
# A laser ball bar's error model. Fill in your bar's dimensions, and check the sizes given here: they
# are those of the bar in Canning, Ziegert and Schmitz, Int. J. Mach. Tools Manuf. 47 (2007) 658.
# A size is a standard deviation unless it says otherwise. Zero switches a source off.

[bar]
reflector_offset = ""        # from the retroreflector's apex to the far ball's centre
modulus_gpa = 200            # of the tubes; these two are for steel
density_kg_m3 = 7900
bearing_play = "0.35 mrad"   # what each bearing gives when the bar is level
beam_misalignment = "262 µrad"
heat = "0.147 µm"            # in the length that the beam does not see
interferometer = "0.125 µm"

[outer_tube]
length = ""                  # from the near ball's centre to the first bearing
diameter = ""
bore = ""

[middle_tube]
shortest = ""                # from the first bearing to the second
longest = ""
diameter = ""
bore = ""
rotation = "61.5 µrad"
straightness = "2.5 µm"

[inner_tube]
shortest = ""                # from the second bearing to the far ball's centre
longest = ""
diameter = ""
bore = ""
rotation = "28.5 µrad"
straightness = "1.25 µm"

[fixture]                    # three sockets in a row, on which the bar is initialised
spacing = ""                 # from the first to the second
initial_length = ""          # from the second to the third
offset = "0.125 mm"          # of the third from the line

[base]
expansion = "12 µm/m/K"      # of the machine's table
temperature_change = "1 K"   # limit, after the base lengths were measured
"""


def starter() -> dict[str, str]:
    return {
        "job.toml": common_sections("ball-bar") + _SECTIONS,
        "lengths.csv": "point,run,L1,L2,L3,x,y,z\n",
        "ball-bar.toml": _MODEL,
    }
