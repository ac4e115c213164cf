"""Writes readings.csv: a level walks there and back, twice, along an imagined straightedge."""

from pathlib import Path

import numpy as np

STEP, STEPS, NOISE = 0.12, 12, 0.8e-6  # metres, and radians

random = np.random.default_rng(7514)
along = np.linspace(-1, 1, STEPS + 1)
# A bow of 4 µm, worn by 1.2 µm about a third of the way along.
heights = 4e-6 * (1 - along**2) - 1.2e-6 * np.exp(-(((along + 0.3) / 0.3) ** 2))
slopes = np.diff(heights) / STEP + 25e-6
runs = [
    walk + random.normal(0, 3e-6) + random.normal(0, NOISE, STEPS) for walk in (slopes, -slopes[::-1]) * 2
]
rows = ["AB,BA,AB,BA", *(",".join(f"{1e6 * value:.1f}" for value in row) for row in np.transpose(runs))]
Path(__file__).with_name("readings.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")
