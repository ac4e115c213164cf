"""Do round plates, and plates with obstacles, get the right result? A seeded study on tests/simulated.

Run as `python benchmarks/lines_study.py [SURVEYS]`, the surveys of each shape on each plate. It exits with 1
if a target is missed by more than sampling error.
"""

import sys

from tests.simulated.any_lines import PLATES, least_seen, planned, rates, study

LEAST_SEEN = 0.75


def main(surveys: int) -> int:
    has_failed = False
    print("| Plate | Lines | Steps | Bowl | Cylinder | Saddle | Trefoil |\n|---|---|---|---|---|---|---|")
    for name, (item, step) in PLATES.items():
        if item.keys() == {"diameter"}:
            lines = planned(name)["measurement"]["line"]
            seen = least_seen(planned(name), 0.0254 if "in" in step else 0.025)
            shares = " | ".join(f"{100 * share:.0f} %" for share in seen.values())
            print(
                f"| {name}, step {step} | {len(lines)} | {sum(each['steps'] for each in lines)} | {shares} |"
            )
            has_failed |= min(seen.values()) < LEAST_SEEN
    print("\n| | Surveys | U covers the truth | There is a false alarm |\n|---|---|---|---|", flush=True)
    for name, *found in rates(study(surveys)):
        cells = " | ".join(f"{100 * rate.count / rate.surveys:.1f} %" for rate in found)
        print(f"| {name[0].upper()}{name[1:]} | {found[0].surveys:,} | {cells} |")
        has_failed |= any(rate.is_missed for rate in found)
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 20))
