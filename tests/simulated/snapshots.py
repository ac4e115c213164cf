"""What detection makes of simulated layouts, pinned. To pin it anew: python -m tests.simulated.snapshots"""

import hashlib
import json
import random
from pathlib import Path

import numpy as np

from certgen.errors import InputError
from tests.simulated import layouts

PINNED = Path(__file__).with_suffix(".json")
SEEDS = range(28_000, 28_200)


def laid_out(seed):
    rng = random.Random(seed)
    kinds = [layouts.plate] * 4 + [layouts.straightedge, layouts.points, layouts.edge, layouts.lengths]
    case = rng.choice(kinds)(rng)
    return case, layouts.saved(rng, case)


def digest(found):
    plain = found if isinstance(found, dict) else [np.round(each, 9).tolist() for each in found]
    return hashlib.sha256(json.dumps(plain).encode()).hexdigest()[:8]


def snapshot(seed):
    case, content = laid_out(seed)
    try:
        return digest(layouts.read(case.kind, content, case.keys))
    except InputError:
        return "refused"


if __name__ == "__main__":
    PINNED.write_text(json.dumps([snapshot(seed) for seed in SEEDS]) + "\n")
