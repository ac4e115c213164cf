"""Why the bias is guarded. A seeded study with noise as the only error: 10/8/6 steps, minimum zone.

Run as `python benchmarks/coverage_bias.py [SURVEYS]`. It exits with 1 if the default U misses its target.
"""

import itertools
import sys

from tests.simulated.bias import CASES, METHODS, TARGET_EXCESS, could_be_target, study


def main(surveys: int) -> int:
    print(f"{len(CASES)} simulated plates, {surveys} surveys each; the worst case of each row")
    print("| Repeatability | Method | The paper's rule covers | The default covers | Its U over the need |")
    print("|---|---|---|---|---|")
    has_failed = False
    for is_stated, method in itertools.product((True, False), METHODS):
        outcomes = {case: study(method, *case, is_stated, surveys) for case in CASES}
        paper = min(outcome["measured"].coverage for outcome in outcomes.values())
        coverage, (shape, level) = min(
            (outcome["guarded"].coverage, case) for case, outcome in outcomes.items()
        )
        excess = max(outcome["guarded"].excess for outcome in outcomes.values())
        source = "Stated" if is_stated else "From the closure"
        worst = f"{coverage:.1%} ({shape}, {level})"
        print(f"| {source} | `{method}` | {paper:.1%} | {worst} | {excess:.2f} |", flush=True)
        has_failed |= is_stated and not (could_be_target(coverage, surveys) and excess <= TARGET_EXCESS)
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 500))
