"""The lab's details and instruments, entered once and copied into each new job."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from certgen.archive.issuing.numbering import check_amendment_pattern, series_from
from certgen.errors import InputError
from certgen.job.document import validate
from certgen.job.encoding import decode
from certgen.job.files import SourceFile
from certgen.job.key_types import Section
from certgen.job.lab_files import PICTURES
from certgen.job.lab_section import Lab
from certgen.kinds import KINDS
from certgen.kinds.lab_rules import check_lab_rules
from certgen.lab.workspace import toml_editing
from certgen.wording.translations import translator_for

LAB_FILE = "lab.toml"
FOLDERS = ("templates", "standards", "languages", "fonts")
# A lab file that an earlier release wrote keeps the rules that it had.
_NEW_LAB = b"[lab]\nstrict = true\n"


class LabFiles(Section):
    lab: Lab | None = None


@dataclass(frozen=True)
class LabProfile:
    """`instruments_on` gives the register's instruments as they stood on a day, each as text by key."""

    stored: Mapping[str, bytes]
    instruments_on: Callable[[date], list[dict[str, str]]] = lambda day: []

    @property
    def files(self) -> Mapping[str, bytes]:
        return {LAB_FILE: _NEW_LAB, **self.stored}

    @property
    def document(self) -> dict[str, Any]:
        return toml_editing.read(self.files, LAB_FILE)

    @cached_property
    def instruments(self) -> list[dict[str, str]]:
        return self.instruments_on(date.today())

    def fault(self) -> InputError | None:
        try:
            lab = validate(LabFiles, self.document, LAB_FILE)
            if lab.lab:
                # Each new job takes a copy, and would have to be mended by itself.
                series_from(lab.lab.number_pattern, date.today(), LAB_FILE)
                if lab.lab.amendment_pattern:
                    check_amendment_pattern(lab.lab.amendment_pattern, LAB_FILE)
                check_lab_rules(lab.lab, KINDS, LAB_FILE)
                translator_for(lab.lab.language, self._catalogues(), "lab.language")
        except InputError as error:
            return error
        return None

    def _catalogues(self) -> dict[str, str]:
        return {
            Path(name).name: decode(SourceFile(name, content))
            for name, content in self.files.items()
            if name.startswith("languages/") and name.endswith(".po")
        }

    def job_values(self) -> dict[str, Any]:
        """The `[lab]` keys for a job: all but the signing key, which never leaves the lab's folder."""
        values = toml_editing.leaves({"lab": self.document.get("lab", {})})
        values.pop("lab.signing_key", None)
        for folder in FOLDERS:
            if any(name.startswith(f"{folder}/") for name in self.files):
                values[f"lab.{folder}"] = folder
        return values

    def job_files(self) -> dict[str, bytes]:
        pictures = [self.job_values().get(f"lab.{key}") for key in PICTURES]
        folders = tuple(f"{folder}/" for folder in FOLDERS)
        return {
            name: content
            for name, content in self.files.items()
            if name in pictures or name.startswith(folders)
        }
