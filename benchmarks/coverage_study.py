"""Does certgen give the right verdict? A seeded study on the simulated world of tests/simulated.

Run as `python benchmarks/coverage_study.py [SURVEYS]`, the surveys of each shape on each plate in each part.
It exits with 1 if a target is missed by more than sampling error.
"""

import sys

from tests.simulated import world
from tests.simulated.coverage import PARTS, PLATES, rates, study


def main(surveys: int) -> int:
    print(f"{len(PLATES)} simulated plates, {surveys} surveys of each shape on each, in each part")
    print(f"| | {' | '.join(shape.capitalize() for shape in (*world.SHAPES, 'all'))} |\n{'|---' * 7}|")
    has_failed = False
    for part in PARTS:
        found = list(rates(part, study(part, surveys)))
        for name in dict.fromkeys(rate.name for rate in found):
            cells = (f"{100 * rate.count / rate.surveys:.1f} %" for rate in found if rate.name == name)
            print(f"| {name} | {' | '.join(cells)} |", flush=True)
        has_failed |= any(rate.is_missed for rate in found)
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 20))
