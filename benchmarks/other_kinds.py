"""Simulated items and machines of every kind: does U hold the truth, and are the right items doubted?

    python benchmarks/other_kinds.py [ITEMS] [SEED]

Each setting draws ITEMS that are 10 % over their tolerance, as many at half of it, and as many that are
nearly perfect. Those shares come from the continuous shape, by SciPy. U is held against the truth over
what was measured, which for a CMM's face is its points. Heights are in µm, and places in mm.
"""

import sys
from collections import defaultdict
from functools import partial

import numpy as np
import tomli_w
from scipy.optimize import linprog
from scipy.spatial.transform import Rotation

from certgen import kinds

GROUPS = {"bad": 1.1, "sound": 0.5, "fine": 0.1}
MPE = {"constant": "1.8 µm", "per_length": "3.3 µm/m"}


def evaluate(kind, **tables):
    tables["evaluation"] = {"trials": 1000} | tables.get("evaluation", {})
    job = tomli_w.dumps({"kind": kind, **tables}).encode()
    return kinds.evaluate(kinds.load_bundle({"job.toml": job})).to_dict()


def zone(heights, *places):
    terms = np.column_stack([*places, np.ones(len(heights))])
    bounds = np.block([[terms, np.zeros((len(terms), 1))], [-terms, -np.ones((len(terms), 1))]])
    return linprog([0] * terms.shape[1] + [1], bounds, [*heights, *-heights], bounds=(None, None)).fun


def columns(decimals, **named):
    return {name: np.round(values, decimals).tolist() for name, values in named.items()}


def profile(random):
    """A bow, an S, a wave or a worn stretch, on −1 to 1."""
    sign, phase, at = random.choice([-1, 1]), random.uniform(0, 6.3), random.uniform(-0.6, 0.6)
    shapes = (
        lambda t: t**2,
        lambda t: t**3 + at * t**2,
        lambda t: np.sin(4.5 * t + phase),
        lambda t: np.exp(-(((t - at) / 0.3) ** 2)),
    )
    shape = shapes[random.integers(4)]
    return lambda t: sign * shape(t)


def edge(random, share, *, tolerance, points, runs, noise, mpe, reach=0.95, **evaluation):
    """400 mm long, at any angle. It counts to 25 mm from its ends, or as far as it was probed."""
    shape, dense = profile(random), np.linspace(-1, 1, 201)
    size = share * tolerance / zone(shape(max(reach, 0.875) * dense), dense)
    along = np.tile(np.linspace(-reach, reach, points), runs)
    guideway = random.uniform(-mpe, mpe) * along**2
    across, angle = (size * shape(along) + guideway) / 1e3, random.uniform(0, np.pi)
    place = (200 * along + 1j * across) * np.exp(1j * angle)
    x, y = random.normal([place.real, place.imag], noise / 1e3)
    keys = {
        "readings": columns(5, run=np.repeat(np.arange(runs) + 1, points), x=x, y=y),
        "unit": "mm",
        "point_uncertainty": dict.fromkeys("xy", f"{noise} µm"),
        "mpe": {"constant": f"{mpe} µm"},
    }
    tables = {"item": {"length": "400 mm"}, "conformity": {"tolerance": f"{tolerance} µm"}}
    found = evaluate("straightness", measurement=keys, evaluation=evaluation, **tables)
    return found, {"straightness": size * zone(shape(reach * dense), dense)}


def way(random, share, *, length, step, tolerance, noise, local=None):
    """Walked there and back with a level that has a scale error and drifts, on a steel item 0.05 K warm."""
    shape, steps, thickness = profile(random), round(length / step), length / 12
    dense, stations = np.linspace(-1, 1, 4 * steps + 1), np.linspace(-1, 1, steps + 1)
    span = round(4 * (local or length) / step) + 1
    starts = range(0, len(dense) - span + 1, 4)
    size = share * tolerance / max(zone(shape(dense[at : at + span]), dense[:span]) for at in starts)
    metres = stations * length / 2e3
    bent = 11.5e3 * random.uniform(-0.05, 0.05) / thickness + 1 / 6.371
    slopes = np.diff(size * shape(stations) + bent * metres**2 / 2) / step * 1e3 * random.normal(1, 0.005)
    drift = random.uniform(-0.5, 0.5) * np.linspace(0, 1, steps)
    there, back = (
        random.normal(each + drift + random.normal(0, 20), noise) for each in (slopes, -slopes[::-1])
    )
    keys = {"unit": "µrad", "step": f"{step} mm", "repeatability": f"{noise} µrad", "instrument": "level"}
    limit = f"{tolerance} µm"
    found = evaluate(
        "straightedge",
        item={"length": f"{length} mm", "thickness": f"{thickness} mm"},
        measurement=keys | {"readings": columns(2, AB=there, BA=back)},
        uncertainty={"scale": "0.5 %", "step": "0.1 mm", "thermal_gradient": "0.05 K", "drift": "0.5 µrad"},
        conformity={"local_tolerance": limit, "local_length": f"{local} mm"}
        if local
        else {"tolerance": limit},
    )
    return found, {"local-straightness" if local else "straightness": share * tolerance}


def part(random, share, *, model, tolerance, celsius=20.0, keys=None):
    """A face of 300 × 200 mm, probed at 5 × 5 points with errors of scale, squareness and probing."""
    first, second, tilt = profile(random), profile(random), random.normal(0, 1, 3)

    def shape(u, v):
        return first(u) + 0.5 * second(v) + tilt @ [u, v, 3 + 0 * u]

    (u, v), (dense_u, dense_v) = (
        (each.ravel() for each in np.meshgrid(*[np.linspace(-1, 1, count)] * 2)) for count in (5, 13)
    )
    is_position = model == "position-plane"

    def deviation(u, v):
        free = {"flatness": (u, v), "perpendicularity-planes": (u,)}.get(model, ())
        return 2 * np.abs(shape(u, v)).max() if is_position else zone(shape(u, v), *free)

    size = share * tolerance / deviation(dense_u, dense_v)
    face = np.column_stack([150 + 150 * u, 100 + 100 * v, 200 + size * shape(u, v) / 1e3])
    datum = [[0, 0, 0], [300, 0, 0], [150, 0, 200] if model == "perpendicularity-planes" else [150, 200, 0]]
    strain = 23e-6 * random.uniform(0.9, 1.1) * (celsius - 20 + random.uniform(-0.5, 0.5)) * (celsius != 20)
    machine = np.eye(3) * (1 + strain) + np.triu(random.uniform(-2e-6, 2e-6, (3, 3)))
    probed = random.normal(np.vstack([datum, face]) @ machine, 0.3e-3).round(4).tolist()
    datum, face = dict(zip("ABC", probed, strict=False)), probed[3:]
    letters = {"flatness": "ABCS", "position-plane": "S", "parallelism-planes": "KS"}.get(model, "KLS")
    named = dict(zip(letters, (face[0], face[4], face[22], face[12]), strict=False))
    characteristic = {"name": model, "model": model, "points": datum | named, "feature": face}
    characteristic |= {"tolerance": f"{tolerance} µm"} | (
        {"nominal_distance": "200 mm"} if is_position else {}
    )
    found = evaluate(
        "cmm-deviation",
        calibration={"temperature": f"{celsius} °C"},
        measurement={"unit": "mm", "mpe": MPE} | (keys or {}),
        characteristic=[characteristic],
    )
    return found, {model: size * deviation(u, v)} if keys or celsius == 20 else {}


def machine(random, share, *, tolerance=20, is_reversal_at_fault=False):
    """24 points on a meander, to and fro. The machine goes to each point anew for each length."""
    rows = [(y, z) for z, ys in ((0, (0, 125, 250)), (200, (250, 125, 0))) for y in ys]
    sent = np.array(
        [[x, *row] for n, row in enumerate(rows) for x in (0, 100, 200, 300)[:: (-1) ** n]], float
    )
    centred, runs, scatter = sent - sent.mean(axis=0), 2 * random.integers(1, 4), random.uniform(0.2, 1.0)
    orders = [np.arange(24)[:: (-1) ** run] for run in range(runs)]
    ways = np.zeros((runs, 24))
    for own, order in zip(ways, orders, strict=True):
        side = np.sign(sent[order[1], 0] - sent[order[0], 0])
        for before, point in zip([order[0], *order], order, strict=False):
            own[point] = side = np.sign(sent[point, 0] - sent[before, 0]) or side

    def fitted(errors):
        stood = centred + (errors - errors.mean(axis=0)) / 1e3
        return (Rotation.align_vectors(centred, stood)[0].apply(stood) - centred) * 1e3

    errors = centred @ np.triu(random.normal(0, 1, (3, 3))) / 150
    errors[:, 2] += random.normal(0, 0.5) * (centred[:, 0] / 150) ** 2
    errors *= (
        tolerance * (0.1 if is_reversal_at_fault else share) / np.linalg.norm(fitted(errors), axis=1).max()
    )
    reversal = 2 * tolerance * (share - 0.1) if is_reversal_at_fault else random.uniform(0, 3)
    short = -reversal / 2 * ways[..., None] * [1, 0, 0]
    if is_reversal_at_fault:
        factor = share * tolerance / np.linalg.norm(fitted(errors) + short, axis=2).max()
        errors, short, reversal = errors * factor, short * factor, reversal * factor
    mean = fitted(errors + short.mean(axis=0))
    sockets = np.array([[-150, -50, -350], [450, -50, -350], [150, 470, -350]])
    visits = random.normal((errors + short)[:, :, None], scatter, (runs, 24, 3, 3)) / 1e3 + sent[:, None]
    legs = random.normal(np.linalg.norm(visits - sockets, axis=3), 0.5e-3)
    base = random.normal(np.linalg.norm(sockets[[0, 0, 1]] - sockets[[1, 2, 2]], axis=1), 0.5e-3)
    names, numbers = np.concatenate(orders), np.repeat(np.arange(runs), 24)
    table = dict(
        zip(("L1", "L2", "L3", "x", "y", "z"), (*legs[numbers, names].T, *sent[names].T), strict=True)
    )
    keys = {
        "readings": columns(5, point=names, run=numbers, **table),
        "unit": "mm",
        "base": {name: f"{each:.5f} mm" for name, each in zip(("L12", "L13", "L23"), base, strict=True)},
        "length_uncertainty": "0.5 µm",
    }
    # The axes' own errors, without what the reversal leaves in the mean.
    linear = np.linalg.lstsq(centred / 1e3, fitted(errors))[0]
    return evaluate("ball-bar", measurement=keys, conformity={"tolerance": f"{tolerance} µm"}), {
        "volumetric-error": np.linalg.norm(mean, axis=1).max(),
        "repeatability": 2 * np.sqrt(3 * scatter**2 + short.var(axis=0).sum(axis=1).mean()),
        "scale.x": linear[0, 0],
        "squareness.yz": -linear[1, 2] - linear[2, 1],
        "reversal.x": reversal,
    }


def plate(random, share, *, noise):
    """630 × 400 mm of ISO grade 0, flat but for a hollow, and probed every 40 mm."""
    (at_x, at_y), spread = random.uniform((150, 130), (480, 270)), random.uniform(40, 60)

    def shape(x, y):
        return -np.exp(-((x - at_x) ** 2 + (y - at_y) ** 2) / (2 * spread**2))

    # The worst square is centred on the hollow, so that no tilt narrows its zone.
    depth = share * 3.5 / (1 + shape(at_x + 125, at_y + 125))
    x, y = (each.ravel() for each in np.meshgrid(np.arange(15.0, 620, 40), np.arange(20.0, 385, 40)))
    keys = {"pattern": "points", "unit": "µm", "position_unit": "mm", "repeatability": f"{noise} µm"}
    keys |= {"readings": columns(3, x=x, y=y, z=random.normal(depth * shape(x, y), noise))}
    found = evaluate(
        "surface-plate",
        item={"length": "630 mm", "width": "400 mm"},
        measurement=keys | {"mpe": {"constant": "0.3 µm"}},
        uncertainty={"scale": "0.1 %", "thermal_gradient": "0 K"},
        conformity={"standard": "ISO 8512-2", "grade": "0"},
    )
    return found, {"local-flatness": share * 3.5}


SETTINGS = {
    "Ball bar": machine,
    "Ball bar, reversal at fault": partial(machine, is_reversal_at_fault=True),
    "CMM flatness": partial(part, model="flatness", tolerance=20),
    "CMM parallelism": partial(part, model="parallelism-planes", tolerance=20),
    "CMM perpendicularity": partial(part, model="perpendicularity-planes", tolerance=20),
    "CMM position, corrected from 23 °C": partial(
        part, model="position-plane", tolerance=80, celsius=23.0, keys={"expansion": "23 µm/m/K"}
    ),
    "CMM position, left at 21 °C": partial(part, model="position-plane", tolerance=80, celsius=21.0),
    "Edge, 20 points, 3 runs": partial(edge, tolerance=20, points=20, runs=3, noise=0.7, mpe=1.8),
    "Edge, 70 % of it": partial(edge, tolerance=20, points=20, runs=3, noise=0.7, mpe=1.8, reach=0.7),
    "Edge, scanned and filtered": partial(
        edge, tolerance=5, points=400, runs=1, noise=0.4, mpe=0.4, cutoff="25 mm"
    ),
    "Straightedge of 1.5 m": partial(way, length=1500, step=100, tolerance=8, noise=0.8),
    "Way of 12 m": partial(way, length=12000, step=500, tolerance=60, noise=0.8),
    "Way of 6 m, any 1 m": partial(way, length=6000, step=250, tolerance=4, noise=0.5, local=1000),
    "Plate, local flatness": partial(plate, noise=0.1),
}


def reported(found, name):
    """A figure and its U, if certgen gives it."""
    if "." in name:
        fault, axes = name.split(".")
        return list(found["details"][fault][axes].values())[:2]
    given = [each for each in found["results"] if each["name"] == name]
    return (given[0]["value_um"], given[0]["expanded_uncertainty_um"]) if given else None


def study(number, setting, items, seed):
    held, ratios, quiet, doubted = defaultdict(list), [], 0, []
    for index, (group, share) in enumerate(GROUPS.items()):
        for item in range(items):
            found, truths = setting(np.random.default_rng([seed, number, index, item]), share)
            for name, truth in truths.items():
                if figure := reported(found, name):
                    held[name].append(abs(figure[0] - truth) <= figure[1])
            ratios += [each["ratio"] for each in found["results"] if each["ratio"]][-1:]
            if group == "bad":
                quiet += found["decision"] == "pass" and not found["doubts"]
            else:
                doubted.append(found["doubts"] or [found["decision"]] * (found["decision"] != "pass"))
    codes = ", ".join(sorted({code for each in doubted for code in each}))
    return (
        f"{np.median(ratios):.1f}",
        "; ".join(f"{name} {sum(each)}/{len(each)}" for name, each in held.items()) or "–",
        f"{quiet}/{items}",
        f"{sum(map(bool, doubted))}/{len(doubted)} {codes}",
    )


if __name__ == "__main__":
    items, seed = (int(each) for each in [*sys.argv[1:], *("100", "2")[len(sys.argv) - 1 :]])
    print("| Setting | Median T/U | U holds the truth | Bad, passed quietly | Sound, doubted or not passed |")
    for number, (title, setting) in enumerate(SETTINGS.items()):
        print("|", " | ".join((title, *study(number, setting, items, seed))), "|", flush=True)
