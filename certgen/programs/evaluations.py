"""An evaluation for a program or a notebook."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from html import escape
from typing import Any

from matplotlib.figure import Figure

from certgen import evaluation, kinds
from certgen.errors import InputError
from certgen.evaluation.overview import overview
from certgen.evaluation.statement import as_found_statement, statement
from certgen.programs.results import Result, result_of
from certgen.wording.phrases import PLAIN

_RESULTS_IN_A_REPR = 3


@dataclass(frozen=True, repr=False)
class Evaluation(evaluation.Evaluation):
    """A job's results, uncertainties and decisions. `as_found` has those from before any lapping."""

    as_found: "Evaluation | None" = None

    @property
    def result_names(self) -> tuple[str, ...]:
        return tuple(result.name for result in self.results)

    def result(self, name: str | None = None) -> Result:
        """The result of that name, or else the first, with pint quantities."""
        for result in self.results:
            if name in (None, result.name):
                return result_of(result.to_dict(), self.own_doubts)
        names = ", ".join(self.result_names)
        raise InputError(
            f"the job has no result {name!r}" if name else "the job has no result",
            remedy=f"Its results are {names}" if names else 'Its findings are in to_dict()["details"]',
        )

    def plot(self) -> Figure:
        """The main figure of the certificate. It is new each time, and pyplot knows nothing of it."""
        figure = kinds.find(self.job.kind).figure(self)
        figure.set_facecolor("white")
        return figure

    def __repr__(self) -> str:
        values = [f"{name} {row[1]}" for name, row in zip(self.result_names, overview(self)[1], strict=True)]
        more = len(values) - _RESULTS_IN_A_REPR
        parts = (
            *values[:_RESULTS_IN_A_REPR],
            more > 0 and f"and {more} more",
            self.decision,
            self.doubts and f"in doubt ({', '.join(self.doubts)})",
        )
        return f"<Evaluation of {self.job.kind}: {', '.join(map(str, filter(None, parts))) or 'no result'}>"

    def _repr_html_(self) -> str:
        item = self.job.settings.item
        title = ", ".join(filter(None, (str(kinds.find(self.job.kind).title), item.description, item.serial)))
        parts = [_tagged("p", [title])]
        if self.as_found:
            parts += [_table(self.as_found), _tagged("p", [as_found_statement(self)])]
        parts += [_table(self), _tagged("p", [statement(self), *self.not_assessed])]
        parts.append(_tagged("p", (f"Warning ({each.code}): {each.message}" for each in self.warnings)))
        # Jupyter would set text between dollar signs as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def for_programs(found: evaluation.Evaluation) -> Evaluation:
    parts: dict[str, Any] = {field.name: getattr(found, field.name) for field in fields(found)}
    parts["as_found"] = found.as_found and for_programs(found.as_found)
    return Evaluation(**parts)


def _tagged(tag: str, texts: Iterable[object]) -> str:
    return "".join(f"<{tag}>{escape(str(text))}</{tag}>" for text in texts)


def _table(shown: Evaluation) -> str:
    headings, rows = overview(shown)
    if not rows:
        rows = [[PLAIN.say(cell) for cell in line] for line in shown.details.summary(shown.job.unit)]
        headings = ("Finding", "Value")
    body = "".join(f"<tr>{_tagged('td', row)}</tr>" for row in rows)
    return f"<table><thead><tr>{_tagged('th', headings)}</tr></thead><tbody>{body}</tbody></table>"
