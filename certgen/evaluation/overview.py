"""An evaluation's results as a small table, for the terminal and for a notebook."""

from certgen.evaluation import Evaluation
from certgen.metrology.conformity.printing import printed


def overview(evaluation: Evaluation) -> tuple[tuple[str, ...], list[list[str]]]:
    """The headings, and a row for each result with the certificate's digits. A decision has its doubts."""
    unit, doubts = evaluation.job.unit, evaluation.own_doubts
    caution = f", in doubt ({', '.join(doubts)})" if doubts else ""
    headings = (
        "Result",
        "Value ± U",
        "k",
        *(("Tolerance", "T/U", "Decision") if evaluation.decision else ()),
    )
    rows = []
    for result in evaluation.results:
        text = printed(result.value, result.budget, result.verdict, unit)
        uncertainty = f" ± {text.uncertainty}" if result.budget.printed_uncertainty else ""
        row = [
            str(result.label),
            f"{text.value}{uncertainty} {unit}" + ", U is not known" * result.budget.is_unfounded,
            (uncertainty and text.coverage_factor) or "",
        ]
        if result.verdict:
            row += [f"{text.tolerance} {unit}", text.ratio or "", result.verdict.decision + caution]
        rows.append(row + [""] * (len(headings) - len(row)))
    return headings, rows
