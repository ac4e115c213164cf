"""A loaded job, and its files in the forms that a record and a certificate need."""

import copy
import posixpath
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic

import tomli_w
from typing_extensions import TypeVar

from certgen.job.cell_report import CellReport
from certgen.job.files import JobFiles, SourceFile, pack
from certgen.job.lab_files import with_lab_uncertainty
from certgen.job.resolved import holder, resolved_document, resolved_files
from certgen.job.sections import JobSettings
from certgen.wording import american
from certgen.wording.phrases import PLAIN, Translator

# What a certificate or an export puts beside the job's own files.
_RESERVED_NAMES = ("job.toml", "results.json", "dcc.xml", "certificate.pdf", "certificate.xlsx", "originals")
# Windows keeps these names for devices, whatever ending follows.
_DEVICE = re.compile(r"^(con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[0-9¹²³]) *(?=\.|$)", re.IGNORECASE)

# Code that knows no kind leaves these out, and sees only what all kinds share.
SettingsT = TypeVar("SettingsT", bound=JobSettings, default=JobSettings, covariant=True)
DataT = TypeVar("DataT", default=object, covariant=True)


@dataclass(frozen=True)
class Job(Generic[SettingsT, DataT]):
    """Checked settings and readings. Evaluating and rendering it touch no file.

    `data` is what the kind's `load` returned. `document` is the parsed TOML with the lab file merged in.
    `lab_files` holds the lab's pictures by key, and its templates, standards and so on as "FOLDER/NAME".
    `translator` speaks the certificate's languages. The `source` of a job from a mapping has no name.
    """

    settings: SettingsT
    data: DataT
    source: SourceFile
    document: Mapping[str, Any]
    files: JobFiles
    lab_files: Mapping[str, SourceFile]
    signing_key: Path | None = None
    translator: Translator = PLAIN

    def __repr__(self) -> str:
        return f"<Job {', '.join(filter(None, (self.kind, self.settings.item.serial, self.source.name)))}>"

    @property
    def kind(self) -> str:
        return self.settings.kind

    @property
    def cell_report(self) -> CellReport:
        """How its tables were read."""
        return self.files.cell_report

    @property
    def unit(self) -> str:
        """The unit of the certificate: "µm", "µin" or "in"."""
        item, measurement = self.settings.item, getattr(self.settings, "measurement", None)
        clues = (
            item.length,
            item.width,
            item.diameter,
            getattr(measurement, "step", None),
            getattr(measurement, "unit", None),
        )
        is_inch = next((clue.is_inch for clue in clues if clue is not None), False)
        return self.settings.certificate.unit or ("µin" if is_inch else "µm")

    @property
    def paper(self) -> str:
        is_american = self.unit != "µm" or self.translator.codes[0] == american.CODE
        return self.settings.certificate.paper or ("Letter" if is_american else "A4")

    def resolved_document(self) -> dict[str, Any]:
        """A job that gives the same results, with the readings inline as they were used.

        It has no key that only steered the reading of a file, and nothing of the lab's that no result needs.
        It names no file but the lab's own tolerance table, if it uses one: `resolved` has that too.
        """
        return resolved_document(
            with_lab_uncertainty(self.document, self.settings), self.files, self.translator.codes
        )

    def resolved(self) -> dict[str, bytes]:
        """`resolved_document` as files, for `load_bundle`. Of a job's files, only these may leave the lab."""
        return resolved_files(self.resolved_document(), self.files.standard)

    def bundle(self) -> dict[str, bytes]:
        """For the lab: a flat folder of the whole files, `job.toml` first, and no word of the key."""
        document = copy.deepcopy(dict(self.document))
        document.get("lab", {}).pop("signing_key", None)
        named = {key: (source.base_name, source.content) for key, source in self.files.single.items()}
        named.pop("lab", None)
        for key, sources in self.files.folders.items():
            named[key] = (f"{key.rpartition('.')[2]}.zip", pack(sources))
        files: dict[str, bytes] = {}
        for key, (name, content) in named.items():
            free = free_name(name, [*_RESERVED_NAMES, *files])
            files[free] = content
            table, last = holder(document, key)
            table[last] = free
        return {"job.toml": tomli_w.dumps(document).encode(), **files}

    def originals(self) -> dict[str, bytes]:
        """The job file and all that it refers to but the signing key, untouched, by relative name."""
        files: dict[str, bytes] = {}
        for source in (self.source, *self.files.single.values()):
            files[free_name(source.base_name or "job.toml", list(files))] = source.content
        for key, sources in self.files.folders.items():
            members: list[str] = []
            for source in sources:
                members.append(free_name(source.base_name, members))
                files[f"{key.replace('.', '-')}/{members[-1]}"] = source.content
        return files


def free_name(name: str, taken: list[str]) -> str:
    """`name`, made valid on every system and distinct from `taken` whatever the letter case."""
    name = re.sub(r'[<>:"|?*/\\\x00-\x1f]', "_", name).lstrip(".").rstrip(". ") or "file"
    stem, suffix = posixpath.splitext(_DEVICE.sub(r"\1_", name))
    folded = {other.casefold() for other in taken}
    candidate, count = stem + suffix, 1
    while candidate.casefold() in folded:
        count += 1
        candidate = f"{stem}-{count}{suffix}"
    return candidate
