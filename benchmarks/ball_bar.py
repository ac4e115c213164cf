"""Time the ball bar's Monte Carlo simulation against a Python loop over points and trials.

    python benchmarks/ball_bar.py

Both run the example's whole error model on its 75 points. The loop multiplies 4 × 4 matrices, one
pose at a time, and is timed on fewer trials. Exits with 1 under 50 times its speed or over 500 MB.
"""

import math
import resource
import sys
import time
from pathlib import Path

import numpy as np

import certgen
from certgen.kinds.ball_bar.model.alignment import deviations, distances
from certgen.kinds.ball_bar.model.error_model import initial_length
from certgen.kinds.ball_bar.model.sag import bends
from certgen.kinds.ball_bar.model.simulation import simulate_survey
from certgen.kinds.ball_bar.model.trilateration import locate

TRIALS, LOOP_TRIALS, ROUNDS = 20_000, 100, 3
LEAST_RATIO, MOST_MEGABYTES = 50, 500


def matrix(origin, about_y, about_z):
    shift, turn_y, turn_z = np.eye(4), np.eye(4), np.eye(4)
    shift[:3, 3] = origin
    turn_y[::2, ::2] = [[math.cos(about_y), math.sin(about_y)], [-math.sin(about_y), math.cos(about_y)]]
    turn_z[:2, :2] = [[math.cos(about_z), -math.sin(about_z)], [math.sin(about_z), math.cos(about_z)]]
    return shift @ turn_z @ turn_y


def one_pose(model, random, drift, length, level=1.0):
    bar, sizes, outer = model.bar, model.sizes, model.bar.outer.longest
    least, most = bar.middle_travel(length)
    middle = least + (most - least) * random.random()
    inner = length - outer - middle
    near, centre, far = bends(model.sections(), (outer, middle, inner))
    slides = (
        (outer, middle, bar.middle, sizes.middle_rotation, sizes.middle_straightness),
        (0.0, inner, bar.inner, sizes.inner_rotation, sizes.inner_straightness),
    )
    sags = ((near.rise + near.turn * middle + centre.rise, near.turn + centre.turn), (far.rise, far.turn))
    chain = np.eye(4)
    for (start, out, tube, rotation, straightness), (rise, turn) in zip(slides, sags, strict=True):
        about_y, about_z = random.normal(0, rotation), random.normal(sizes.bearing_play * level, rotation)
        y = random.normal(0, straightness) + about_z * out + drift[0] * (out - tube.shortest) + rise * level
        z = random.normal(0, straightness) - about_y * out + drift[1] * (out - tube.shortest)
        chain = chain @ matrix((start + out, y, z), about_y, about_z + turn * level)
    return math.hypot(*chain[:3, 3]) - (chain @ [-bar.reflector_offset, 0, 0, 1])[0] - bar.reflector_offset


def one_trial(survey, random, heights):
    model, bar, sizes = survey.model, survey.model.bar, survey.model.sizes
    angle, direction = random.normal(0, sizes.beam_misalignment), random.uniform(-math.pi, math.pi)
    drift = (angle * math.cos(direction), angle * math.sin(direction))

    def change(start_error, length, level=1.0):
        noise = random.normal(0, sizes.heat) + random.normal(0, sizes.interferometer)
        return one_pose(model, random, drift, length, level) - start_error + noise

    spacing, nominal = bar.fixture_spacing, bar.initial_length
    travel = nominal + change(one_pose(model, random, drift, spacing), spacing + nominal)
    initial = initial_length(spacing, travel, random.normal(0, sizes.socket_offset)) - nominal
    start = one_pose(model, random, drift, nominal)
    growth = 1 + random.uniform(-sizes.base_strain, sizes.base_strain)
    base = np.array([side * growth + initial + change(start, side) for side in survey.base])
    positions = []
    for legs, z in zip(survey.readings.legs.tolist(), heights, strict=True):
        true = [leg + initial + change(start, leg, math.sqrt(1 - (z / leg) ** 2)) for leg in legs]
        positions.append(locate(np.array(true), base))
    return distances(deviations(np.array(positions), survey.readings.commanded)).max()


def timed(work):
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def main():
    survey = certgen.load_job(Path(__file__).parent.parent / "examples" / "ball-bar" / "job.toml").data
    legs, commanded, random = survey.readings.legs, survey.readings.commanded, np.random.default_rng(1)
    heights = locate(legs, survey.base)[:, 2].tolist()
    fast, slow, looped = math.inf, math.inf, []
    for _ in range(ROUNDS):
        seconds, found = timed(lambda: simulate_survey(survey.model, legs, survey.base, commanded, TRIALS, 1))
        fast = min(fast, seconds)
        seconds, values = timed(lambda: [one_trial(survey, random, heights) for _ in range(LOOP_TRIALS)])
        slow = min(slow, seconds * TRIALS / LOOP_TRIALS)
        looped += values
    # ru_maxrss is in bytes on macOS, and in KiB elsewhere.
    peak = (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )
    summary = found.fit.summary
    print(
        f"{len(legs)} points, {TRIALS:,} trials, the best of {ROUNDS} rounds; the simulated volumetric error"
    )
    print(f"vectorised {fast:7.2f} s   {summary.mean * 1e6:.2f} ± {summary.standard_deviation * 1e6:.2f} µm")
    print(f"loop       {slow:7.2f} s   {np.mean(looped) * 1e6:.2f} ± {np.std(looped) * 1e6:.2f} µm (scaled)")
    print(f"ratio {slow / fast:.0f} (at least {LEAST_RATIO}), peak {peak:.0f} MB (under {MOST_MEGABYTES})")
    return int(slow / fast < LEAST_RATIO or peak > MOST_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
