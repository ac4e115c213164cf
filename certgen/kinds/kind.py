"""The seam between a kind of job and everything that knows no kind."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from certgen.evaluation import Details, Evaluation
from certgen.inputs.files import JobFiles, SourceFile
from certgen.inputs.job import Job
from certgen.inputs.sections import JobSettings
from certgen.uncertainty.checks import ReferenceCheck
from certgen.uncertainty.monte_carlo import Progress
from certgen.wording.phrases import Text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from certgen.kinds.sheet.offer import Sheets

SettingsT = TypeVar("SettingsT", bound=JobSettings)
DataT = TypeVar("DataT")
DetailsT = TypeVar("DetailsT", bound=Details)

# From two stored `Evaluation.to_dict()`s, the earlier first, and the unit to draw in.
WearMap = Callable[[dict[str, Any], dict[str, Any], str], "Figure"]


@dataclass(frozen=True)
class Picture:
    """A figure for the workbench's results. `source` is a data URI."""

    title: str
    caption: str
    source: str


class Kind(ABC, Generic[SettingsT, DataT, DetailsT]):
    """One kind of job. Each method imports its own stage, so a command loads only what it runs."""

    name: str
    title: Text

    @property
    def template(self) -> str:
        return f"kinds/{self.name.replace('-', '_')}.html"

    @property
    @abstractmethod
    def settings(self) -> type[SettingsT]:
        """The keys of its job file."""

    @abstractmethod
    def starter(self) -> dict[str, str]:
        """The text of a new job's files, by name."""

    @abstractmethod
    def load(self, settings: SettingsT, files: JobFiles, lab_files: Mapping[str, SourceFile]) -> DataT:
        """Read and check all that the job names. Nothing later opens a file."""

    @abstractmethod
    def evaluate(
        self, job: Job[SettingsT, DataT], progress: Progress | None
    ) -> Evaluation[SettingsT, DataT, DetailsT]: ...

    @abstractmethod
    def report(self, evaluation: Evaluation[SettingsT, DataT, DetailsT]) -> Mapping[str, Any]:
        """What the kind's template sees as `report`."""

    @abstractmethod
    def reference_checks(self) -> Iterable[ReferenceCheck]:
        """The published cases that `certgen validate` recomputes."""

    @property
    def wear_map(self) -> WearMap | None:
        return None

    @property
    def sheets(self) -> "Sheets[SettingsT, DataT, DetailsT] | None":
        """What the workbench needs to have its readings typed. Without it, they come only as files."""
        return None

    def pictures(self, evaluation: Evaluation[SettingsT, DataT, DetailsT]) -> list[Picture]:
        """The main figures, for the workbench's results."""
        return []
