"""Why this release works out other results from a stored job, as far as the two sets of results show it."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, Protocol, runtime_checkable

from certgen.evaluation import Evaluation
from certgen.wording.catalogue import Gravity

Results = Mapping[str, Any]

# A budget line that moves by less may only have drawn other random numbers.
_NOTICEABLE = 0.1
_UNEXPLAINED = (
    "This release computes it in another way, and the stored results do not show which step differs."
)


@runtime_checkable
class Corrected(Protocol):
    """A kind's details, where its method has been corrected since an earlier release."""

    def corrections(self, stored: Results) -> tuple[str, ...]: ...


def results_by_name(results: Results) -> dict[str, Results]:
    as_found = results.get("as_found") or {"results": ()}
    return {
        **{result["name"]: result for result in results["results"]},
        **{f"{result['name']} as found": result for result in as_found["results"]},
    }


def new_warnings(stored: Results, fresh: Results) -> list[Results]:
    """Those for the customer. The date's depends on the day, and the record shows it anyway."""
    known = {"future", *(warning["code"] for warning in stored["warnings"])}
    return [
        each for each in fresh["warnings"] if each["code"] not in known and each["gravity"] != Gravity.ADVICE
    ]


def causes(stored: Results, evaluation: Evaluation) -> tuple[str, ...]:
    fresh = evaluation.to_dict()
    found: list[str] = []
    for was, now in ((stored, evaluation), (stored.get("as_found"), evaluation.as_found)):
        if was and now and isinstance(now.details, Corrected):
            found += now.details.corrections(was["details"])
    earlier, later = results_by_name(stored), results_by_name(fresh)
    pairs = [(name, earlier[name], later[name]) for name in earlier if name in later]
    for name, old, new in pairs:
        if old["decision"] != new["decision"] and (new["ratio"] or math.inf) < 1:
            found.append(f"U is larger than the tolerance of {name}, and such a result no longer passes.")
    if not found:
        found += _settings(stored["details"], fresh["details"])
        found += (cause for pair in pairs for cause in _budget(*pair))
    found += (f"It now warns ({each['code']}): {each['message']}" for each in new_warnings(stored, fresh))
    return tuple(dict.fromkeys(found)) or (_UNEXPLAINED,)


def _settings(was: Results, now: Results) -> Iterator[str]:
    """Words among the details name a choice, such as the method or the plane."""
    for key, choice in now.items():
        if isinstance(choice, str) and isinstance(was.get(key), str) and was[key] != choice:
            yield f"Its {key.replace('_', ' ')} was {was[key]} and is now {choice}."


def _budget(name: str, was: Results, now: Results) -> Iterator[str]:
    """Lines are matched by their size, since a release may word a source in another way."""
    earlier = {line["source"]: abs(line["contribution_um"]) for line in was["budget"]}
    for line in now["budget"]:
        source, size = line["source"], abs(line["contribution_um"])
        rivals = [earlier[source]] if source in earlier else earlier.values()
        if size and not any(math.isclose(size, each, rel_tol=_NOTICEABLE) for each in rivals):
            before = f"was {earlier[source]:.3g} µm and is now" if source in earlier else "is new, at"
            yield f"In the budget of {name}, “{source}” {before} {size:.3g} µm."
