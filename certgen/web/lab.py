"""The lab's details and instruments, entered once and copied into each new job."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from certgen.errors import InputError
from certgen.inputs.document import validate
from certgen.inputs.quantities import AngleOrLength, Length, ReadingUnit
from certgen.inputs.sections import Equipment, Lab, Section
from certgen.web import documents
from certgen.web.store import Folder

LAB_FILE = "lab.toml"
INSTRUMENTS_FILE = "instruments.toml"


class _Instrument(Equipment):
    instrument: Literal["level", "autocollimator", "laser"] | None = None
    unit: ReadingUnit | None = None
    step: Length | None = None
    resolution: AngleOrLength | None = None
    repeatability: AngleOrLength | None = None
    sign: Literal["1", "-1"] | None = None


class _LabFiles(Section):
    lab: Lab | None = None
    instrument: tuple[_Instrument, ...] = ()


@dataclass(frozen=True)
class LabProfile:
    files: Mapping[str, bytes]

    @property
    def document(self) -> dict[str, Any]:
        return documents.read(self.files, LAB_FILE) | documents.read(self.files, INSTRUMENTS_FILE)

    @property
    def instruments(self) -> list[dict[str, str]]:
        tables = self.document.get("instrument")
        return [documents.flatten(table) for table in tables if table] if isinstance(tables, list) else []

    def fault(self) -> InputError | None:
        try:
            validate(_LabFiles, self.document, LAB_FILE)
        except InputError as error:
            return error
        return None

    def job_values(self) -> dict[str, str]:
        """The `[lab]` keys for a job: all but the signing key, which never leaves the lab's folder."""
        values = documents.flatten(self.document.get("lab", {}), "lab")
        values.pop("lab.signing_key", None)
        for folder in ("templates", "standards"):
            if any(name.startswith(f"{folder}/") for name in self.files):
                values[f"lab.{folder}"] = folder
        return values

    def job_files(self) -> dict[str, bytes]:
        logo = self.job_values().get("lab.logo")
        return {
            name: content
            for name, content in self.files.items()
            if name == logo or name.startswith(("templates/", "standards/"))
        }


def signing_key(folder: Folder) -> Path | None:
    path = documents.flatten(LabProfile(folder.read().files).document).get("lab.signing_key")
    return folder.path / Path(path).expanduser() if path else None
