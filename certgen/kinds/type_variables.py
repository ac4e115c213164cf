"""The three types in which kinds differ: their keys, what they load, and what they find."""

from typing import TypeVar

from certgen.evaluation import Details
from certgen.job.sections import JobSettings

SettingsT = TypeVar("SettingsT", bound=JobSettings)
DataT = TypeVar("DataT")
DetailsT = TypeVar("DetailsT", bound=Details)
