"""Files of readings that others have taken the place of. They are original observations all the same."""

from collections.abc import Mapping
from dataclasses import dataclass

from certgen.job.document import flatten
from certgen.job.files import SourceFile
from certgen.job.loaded_job import Job, free_name
from certgen.reading.typed_sheet.text import parse_sheet

_NO_READINGS = (".toml", ".pdf", ".p12", ".pfx")


@dataclass(frozen=True)
class JobWithUnused(Job):
    unused: tuple[SourceFile, ...] = ()

    def originals(self) -> dict[str, bytes]:
        """So the archive keeps them (ISO/IEC 17025:2017, 7.5.2). The PDF carries only what was evaluated."""
        files, names = super().originals(), list[str]()
        for source in self.unused:
            if source.content not in files.values():
                names.append(free_name(source.name, names))
                files[f"unused-readings/{names[-1]}"] = source.content
        return files


def _is_blank_sheet(content: bytes) -> bool:
    sheet = parse_sheet(content)
    if sheet is None or sheet.attempts or sheet.record or sheet.gauge_notes:
        return False
    return not any(text for column in sheet.columns for text in column.readings)


def with_unused(job: Job, files: Mapping[str, bytes]) -> Job:
    """Readings are always dropped beside the job file, so folders hold none that were displaced."""
    named = set(flatten(job.document).values())
    sources = (SourceFile(name, content) for name, content in files.items() if "/" not in name)
    sources = (each for each in sources if not _is_blank_sheet(each.content))
    unused = tuple(each for each in sources if each.name not in named and each.suffix not in _NO_READINGS)
    return JobWithUnused(**vars(job), unused=unused)
