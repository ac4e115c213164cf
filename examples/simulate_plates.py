"""Writes the plate examples' simulated readings: slopes of a known surface, plus noise."""

import csv
import itertools
import tomllib
from pathlib import Path

import numpy as np

CORNERS = {"A": (0, 1), "B": (0.5, 1), "C": (1, 1), "D": (0, 0.5), "E": (1, 0.5), "F": (0.5, 0)}
CORNERS |= {"G": (0, 0), "H": (1, 0)}


def hollow(x, y, centre_x, centre_y, radius):
    return -np.exp(-((x - centre_x) ** 2 + (y - centre_y) ** 2) / radius**2)


def lightly_used(x, y):
    """Heights in metres over the unit square: a slight crown and twist, and a shallow hollow."""
    crown = -2.2 * ((x - 0.6) ** 2 + (y - 0.6) ** 2)
    return 1e-6 * (crown + 3.0 * (x - 0.5) * (y - 0.5) + 3.1 * hollow(x, y, 0.33, 0.36, 0.3))


def worn(x, y):
    return 1e-6 * (13.5 * hollow(x, y, 0.56, 0.33, 0.4) + 4.0 * (x - 0.5) * (y - 0.5))


def lapped(x, y):
    return 1e-6 * (1.6 * hollow(x, y, 0.56, 0.33, 0.45) + 2.0 * (x - 0.5) * (y - 0.5))


def write(path, surface, lines, unit, noise, seed):
    """`lines` gives each line's step count and step length; `unit` is in radians, `noise` in that unit."""
    generator = np.random.default_rng(seed)
    columns = []
    for name, (count, step) in lines.items():
        x, y = np.linspace(CORNERS[name[0]], CORNERS[name[1]], count + 1).T
        zero = generator.uniform(10, 30)
        readings = np.diff(surface(x, y)) / step / unit + zero + generator.normal(0, noise, count)
        columns.append([name, *(f"{reading:.1f}" for reading in readings)])
    save(path, columns)


def write_planned(folder, surface, size, noise, seed):
    """Along the lines of the folder's job, in µrad. `size` is the plate's, as x + iy in millimetres."""
    generator = np.random.default_rng(seed)
    keys = tomllib.loads((Path(__file__).parent / folder / "job.toml").read_text("utf-8"))["measurement"]
    step, columns = float(keys["step"].split()[0]), []
    for line in keys["line"]:
        first, last = (
            complex(*(float(each.split()[0]) for each in line[end])) for end in ("from", "towards")
        )
        places = first + np.arange(line["steps"] + 1) * step * (last - first) / abs(last - first)
        slopes = np.diff(surface(places.real / size.real, places.imag / size.imag)) / (step * 1e-3)
        readings = slopes * 1e6 + generator.uniform(10, 30) + generator.normal(0, noise, slopes.size)
        columns.append([line["name"], *(f"{reading:.1f}" for reading in readings)])
    save(f"{folder}/readings.csv", columns)


def save(path, columns):
    with (Path(__file__).parent / path).open("w", newline="") as stream:
        csv.writer(stream, lineterminator="\n").writerows(itertools.zip_longest(*columns, fillvalue=""))


def union_jack(diagonal, length, width):
    names = ("AH", "CG", "AC", "GH", "AG", "CH", "DE", "BF")
    return dict(zip(names, (diagonal, diagonal, length, length, width, width, length, width), strict=True))


if __name__ == "__main__":
    metric = union_jack((10, 0.115), (8, 0.115), (6, 0.115))
    write("plate-level-metric/readings.csv", lightly_used, metric, 1e-6, 1.2, seed=1)
    inch = union_jack((14, 3.863 * 0.0254), (12, 3.75 * 0.0254), (8, 3.75 * 0.0254))
    write("plate-autocollimator-inch/readings.csv", worn, inch, np.pi / 648_000, 0.2, seed=2)
    write("plate-lapped/as-found.csv", lambda x, y: 0.85 * worn(x, y), metric, 1e-6, 1.2, seed=3)
    write("plate-lapped/readings.csv", lapped, metric, 1e-6, 1.2, seed=4)
    write(
        "plate-american-short/readings.csv",
        lambda x, y: 2 * lightly_used(x, y),
        inch,
        np.pi / 648_000,
        0.2,
        seed=5,
    )
    write_planned("plate-round", lightly_used, 900 + 900j, 1.2, seed=6)
    write_planned("plate-obstacles", lambda x, y: 1.3 * lightly_used(x, y), 1200 + 800j, 1.2, seed=7)
