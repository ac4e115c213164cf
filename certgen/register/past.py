"""All that an item's page says of its past, and of what that suggests."""

from dataclasses import dataclass
from datetime import date

from certgen.archive.queries.history_figures import comparable
from certgen.archive.queries.items import Result, headline, results_of
from certgen.archive.store.register_entries import RegisterEntry
from certgen.archive.store.register_view import RegisterView
from certgen.register import outlook
from certgen.register.comparison import FEWEST_FOR_A_CHART, ControlChart, control_chart
from certgen.wording.rounding import UNIT_SIZES

# As for a plan, a grade without a standard is this one's. Other standards number their grades.
_LETTERED_GRADES = "ASME B89.3.7"


@dataclass(frozen=True)
class Past:
    """`results` are of any status, oldest first. All else rests on the valid and imported ones."""

    item: RegisterEntry
    results: list[Result]
    due: str
    unit: str
    tolerance: float | None
    crossing: outlook.Crossing | None
    proposal: outlook.Proposal | None
    chart: ControlChart | None

    def length(self, metres: float) -> str:
        return f"{metres / UNIT_SIZES[self.unit]:.3g} {self.unit}"

    @property
    def trend(self) -> str:
        if self.tolerance is None:
            return "Its tolerance is not known. Give it a size, a standard and a grade."
        if not (found := self.crossing):
            return "A trend needs two results with uncertainties, or three without, since it was last lapped."
        last = max(each.calibrated or date.min for each in comparable(self.results))

        def when(day: date | None) -> str:
            if day and day <= last:
                return "its last calibration"
            return (
                f"{day:%B %Y}"
                if day
                else f"more than {outlook.HORIZON_YEARS} years from its last calibration"
            )

        limit = f"its tolerance of {self.length(self.tolerance)}"
        if found.day is None:
            words = f"Its trend does not reach {limit} within {outlook.HORIZON_YEARS} years."
        else:
            verb = "had reached" if found.day <= last else "reaches"
            words = f"Its trend {verb} {limit} {'by' if found.day <= last else 'in'} {when(found.day)}."
        if found.earliest and found.earliest <= last and found.latest is None:
            words += " That is very uncertain: the 95 % range rules out no date."
        elif found.earliest and found.latest != last:
            words += f" The 95 % range is from {when(found.earliest)} to {when(found.latest)}."
        return (
            f"{words} The trend rests on {found.count} results since {found.since}, which change by "
            f"{self.length(found.rate)} a year, and holds only if its use stays the same."
        )

    @property
    def control(self) -> str:
        if not (chart := self.chart):
            return f"A control chart needs {FEWEST_FOR_A_CHART} results since it was last lapped."
        signals = "; ".join(f"{each.calibrated}, {words}" for each, words in chart.signals)
        return (
            f"The first {chart.baseline} results give a mean of {self.length(chart.centre)} and a standard "
            f"deviation of {self.length(chart.sigma)}. "
            + (f"Look into these: {signals}." if signals else "Every result is in control.")
        )

    def sentences(self) -> list[str]:
        found = [self.trend]
        if self.proposal:
            found.append(f"Proposed interval: {self.proposal.months} months. {self.proposal.reason}")
        return [*found, self.control] if self.item["check_plate"] else found


def standard_of(item: RegisterEntry, customer: RegisterEntry | None) -> str:
    """The standard that its grade belongs to, if that is known."""
    lettered = _LETTERED_GRADES if item["grade"].upper() in ("AA", "A", "B") else ""
    return item["standard"] or (item["grade"] and customer and customer["standard"]) or lettered


def past_of(view: RegisterView, item: RegisterEntry) -> Past:
    results = results_of(view, item)
    shown = comparable(results)
    numbers = [headline(each) for each in shown]
    tolerance = outlook.tolerance_of(item, standard_of(item, view.owner(item)), numbers)
    return Past(
        item=item,
        results=results,
        due=view.due(item, view.latest(item, date.today().isoformat()) or view.latest(item)),
        unit=shown[-1].unit if shown else "µin" if item["length"].endswith(("in", "ft")) else "µm",
        tolerance=tolerance,
        crossing=outlook.crossing(numbers, tolerance) if tolerance else None,
        proposal=outlook.proposed_interval(numbers, tolerance, item["interval"]) if tolerance else None,
        chart=control_chart(numbers) if item["check_plate"] else None,
    )
