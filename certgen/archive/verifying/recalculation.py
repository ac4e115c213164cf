"""Why this release works out other results from a stored job, as far as the two sets of results show it."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, Protocol, runtime_checkable

from certgen.evaluation import Evaluation
from certgen.job.cell_report import Use
from certgen.wording.warning_codes import Gravity

Results = Mapping[str, Any]

# A budget line that moves by less may only have drawn other random numbers.
_NOTICEABLE = 0.1
_MOST_NAMED = 4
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


def causes(stored: Results, evaluation: Evaluation, has_other_value: bool) -> tuple[str, ...]:
    """The likeliest first: a misread file outweighs a corrected method."""
    fresh = evaluation.to_dict()
    warnings = [f"It now warns ({each['code']}): {each['message']}" for each in new_warnings(stored, fresh)]
    method: list[str] = []
    for was, now in ((stored, evaluation), (stored.get("as_found"), evaluation.as_found)):
        if was and now and isinstance(now.details, Corrected):
            method += now.details.corrections(was["details"])
    earlier, later = results_by_name(stored), results_by_name(fresh)
    pairs = [(name, earlier[name], later[name]) for name in earlier if name in later]
    for name, old, new in pairs:
        if old["decision"] != new["decision"] and (new["ratio"] or math.inf) < 1:
            method.append(f"U is larger than the tolerance of {name}, and such a result no longer passes.")
    reading = []
    if has_other_value and (not method or _has_other_counts(stored["details"], fresh["details"])):
        reading = list(_readings(evaluation))
    found = [*reading, *warnings, *method]
    if not (reading or method):
        found += (cause for pair in pairs for cause in _budget(*pair))
    return tuple(dict.fromkeys(found)) or (_UNEXPLAINED,)


def _has_other_counts(was: object, now: object) -> bool:
    """Whether the details hold another number of stations, points or runs."""
    if isinstance(was, dict) and isinstance(now, dict):
        return any(_has_other_counts(was[key], now[key]) for key in was.keys() & now.keys())
    return isinstance(was, list) and isinstance(now, list | tuple) and len(was) != len(now)


def _readings(evaluation: Evaluation) -> Iterator[str]:
    sheets = evaluation.job.cell_report.to_dict(with_cells=False)["sheets"]
    files = evaluation.job.files
    keys = [key for key in (*files.single, *files.folders) if key.endswith(".readings")]
    for sheet in [each for each in sheets if each["key"] in keys][:_MOST_NAMED]:
        used = [block for block in sheet["blocks"] if block["use"] == Use.USED]
        named = "; ".join(
            f"{', '.join(each['cells'][:2])} as {each['reason']}" for each in used[:_MOST_NAMED]
        )
        more = " and so on" if len(used) > _MOST_NAMED else ""
        yield (
            f"{sheet['file']} was probably read in another way. This release reads {named}{more}. "
            "Export the job, and check that with `certgen read`."
        )


def _budget(name: str, was: Results, now: Results) -> Iterator[str]:
    """Lines are matched by their size, since a release may word a source in another way."""
    earlier = {line["source"]: abs(line["contribution_um"]) for line in was["budget"]}
    for line in now["budget"]:
        source, size = line["source"], abs(line["contribution_um"])
        rivals = [earlier[source]] if source in earlier else earlier.values()
        if size and not any(math.isclose(size, each, rel_tol=_NOTICEABLE) for each in rivals):
            before = f"was {earlier[source]:.3g} µm and is now" if source in earlier else "is new, at"
            yield f"In the budget of {name}, “{source}” {before} {size:.3g} µm."
