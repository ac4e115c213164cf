"""The seam between a kind of job and everything that knows no kind."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic

from matplotlib.figure import Figure

from certgen.evaluation import Evaluation
from certgen.job.files import JobFiles, SourceFile
from certgen.job.loaded_job import Job
from certgen.kinds.type_variables import DataT, DetailsT, SettingsT
from certgen.kinds.workbench.survey_entry import SurveyEntry
from certgen.metrology.uncertainty.monte_carlo import Progress
from certgen.wording.phrases import Text

# From two stored `Evaluation.to_dict()`s, the earlier first, and the unit to draw in.
WearMap = Callable[[dict[str, Any], dict[str, Any], str], "Figure"]


@dataclass(frozen=True)
class Picture:
    """A figure for the workbench's results. `source` is a data URI."""

    title: str
    caption: str
    source: str


@dataclass(frozen=True)
class Kind(Generic[SettingsT, DataT, DetailsT]):
    """One kind of job: the functions that take it from its files to its certificate."""

    name: str
    title: Text
    # The keys of its job file, and the text of a new job's files by name.
    settings: type[SettingsT]
    starter: Callable[[], dict[str, str]]
    # Reads and checks all that the job names, given the lab's files. Nothing later opens a file.
    load: Callable[[SettingsT, JobFiles, Mapping[str, SourceFile]], DataT]
    evaluate: Callable[[Job[SettingsT, DataT], Progress | None], Evaluation[SettingsT, DataT, DetailsT]]
    # What the kind's template sees as `report`.
    report: Callable[[Evaluation[SettingsT, DataT, DetailsT]], Mapping[str, Any]]
    # The certificate's main figure, for a program.
    figure: Callable[[Evaluation[SettingsT, DataT, DetailsT]], Figure]
    # The main figures, for the workbench's results.
    pictures: Callable[[Evaluation[SettingsT, DataT, DetailsT]], list[Picture]] = lambda evaluation: []
    wear_map: WearMap | None = None
    # What the workbench needs to have its readings typed. Without it, they come only as files.
    entry: SurveyEntry[SettingsT, DataT, DetailsT] | None = None

    @property
    def template(self) -> str:
        return f"kinds/{self.name.replace('-', '_')}.html"
