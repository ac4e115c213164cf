"""From NumPy arrays to a certificate: python examples/arrays_to_pdf.py [OUT.pdf]

The readings are simulated: a level walks the eight lines of a plate that is hollow by 3 µm.
"""

import sys
from datetime import date
from pathlib import Path

import numpy as np
from pint import Quantity

import certgen

CORNERS = {"A": (0, 1), "B": (0.5, 1), "C": (1, 1), "D": (0, 0.5), "E": (1, 0.5)}
CORNERS |= {"G": (0, 0), "F": (0.5, 0), "H": (1, 0)}
STEPS = {"AH": 10, "CG": 10, "AC": 8, "GH": 8, "DE": 8, "AG": 6, "CH": 6, "BF": 6}
step = Quantity(100, "mm")
noise = np.random.default_rng(1)


def walk(line):
    x, y = np.linspace(CORNERS[line[0]], CORNERS[line[1]], STEPS[line] + 1).T
    heights = Quantity(3 * (0.64 * (2 * x - 1) ** 2 + 0.36 * (2 * y - 1) ** 2), "µm")
    slopes = (np.diff(heights) / step).m_as("arcsec") + noise.normal(0, 0.2, STEPS[line])
    return Quantity(slopes.round(1), "arcsec")


job = certgen.load_job(
    {
        "kind": "surface-plate",
        "lab": Path(__file__).with_name("lab.toml"),
        "customer": {"name": "Example Tooling", "address": "2 Example Road, Exampletown"},
        "item": {
            "description": "Granite surface plate",
            "manufacturer": "Example Granite",
            "serial": "SP-2001",
            "length": Quantity(850, "mm"),
            "width": Quantity(650, "mm"),
            "thickness": Quantity(150, "mm"),
        },
        "calibration": {
            "date": date(2026, 3, 2),
            "technician": "Technician 2",
            "location": "Customer's inspection room",
            "temperature": Quantity(20.1, "degC"),
            "humidity": Quantity(45, "percent"),
            "remarks": "An example with simulated readings: no real plate was measured.",
        },
        "equipment": [
            {"name": "Electronic level", "serial": "EL-7", "certificate": "NMI-118", "due": date(2027, 1, 31)}
        ],
        "measurement": {
            "readings": {line: walk(line) for line in STEPS},
            "instrument": "level",
            "step": step,
            "resolution": Quantity(0.1, "arcsec"),
            "repeatability": Quantity(0.2, "arcsec"),
        },
        "uncertainty": {"scale": Quantity(0.5, "percent"), "thermal_gradient": Quantity(0.05, "K")},
        "conformity": {"tolerance": Quantity(6, "µm"), "specification": "Example drawing 4711, rev. C"},
        "certificate": {"number": "EXAMPLE-0100"},
    }
)
evaluation = certgen.evaluate(job)
flatness = evaluation.result("flatness")
print(evaluation)
print(f"Flatness: {flatness.value.to('microinch'):.0f~P}, {flatness.decision}")
output = sys.argv[1] if len(sys.argv) > 1 else "from-arrays.pdf"
certgen.render(evaluation, output)
print(f"Wrote {output}")
