"""The lab's rules and defaults are written once for every kind of job, and are checked against all."""

from collections.abc import Iterator, Sequence
from typing import Any

from certgen.errors import InputError, nearest
from certgen.job.document import keys_of, validate
from certgen.job.lab_section import Lab
from certgen.kinds.kind import Kind

# A deviation on a CMM is named by its job; every other result is one of these.
RESULTS = (
    "flatness",
    "repeat-reading",
    "local-flatness",
    "straightness",
    "volumetric-error",
    "repeatability",
)
_NAMED_BY_THE_JOB = "cmm-deviation"


def check_lab_rules(lab: Lab, kinds: Sequence[Kind[Any, Any, Any]], file: str) -> None:
    """A misspelt name would switch its rule off unnoticed."""
    for key, name, known in _names(lab, kinds):
        if name not in known:
            close = nearest(name, known)
            remedy = f'Did you mean "{close}"?' if close else f"Give one such as {', '.join(known[:5])}"
            raise InputError(f"no kind of job knows {name[:80]!r}", file=file, key=key, remedy=remedy)
    for kind in kinds if lab.uncertainty else ():
        model: Any = kind.settings.model_fields["uncertainty"].annotation
        own = {name: value for name, value in lab.uncertainty.items() if name in model.model_fields}
        validate(model, own, file, prefix=("lab", "uncertainty"))


def _names(lab: Lab, kinds: Sequence[Kind[Any, Any, Any]]) -> Iterator[tuple[str, str, list[str]]]:
    """Each name that the lab uses: where it stands, and what it may be."""
    keys = list(dict.fromkeys(key for kind in kinds for key in keys_of(kind.settings)))
    for key in lab.policy.require:
        if not key.startswith("fields."):
            yield "lab.policy.require", key, [each for each in keys if "." in each] + keys
    of_uncertainty = [key.removeprefix("uncertainty.") for key in keys if key.startswith("uncertainty.")]
    for name in lab.uncertainty:
        yield f"lab.uncertainty.{name}", name, of_uncertainty
    for number, entry in enumerate(lab.scope, 1):
        if entry.kind:
            yield f"lab.scope[{number}].kind", entry.kind, [kind.name for kind in kinds]
        if entry.result and entry.kind != _NAMED_BY_THE_JOB:
            yield f"lab.scope[{number}].result", entry.result, list(RESULTS)
