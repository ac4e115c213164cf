"""The files that a job names: read once, within limits, and remembered byte for byte."""

import io
import os
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NoReturn, Protocol

from certgen.errors import InputError
from certgen.job import sentences
from certgen.job.cell_report import CellReport
from certgen.wording.phrases import Listed

MAXIMUM_FILE_BYTES = 20_000_000
MAXIMUM_FOLDER_FILES = 500
# The ZIP format's flag and extra field for a name in UTF-8 (APPNOTE 4.4.4 and 4.6.9).
_UTF8_FLAG = 0x800
_UNICODE_PATH = 0x7075
_DOS_CODE_PAGES = ("cp850", "cp852", "cp857", "cp866", "cp932")


@dataclass(frozen=True)
class SourceFile:
    """A file's bytes, with the name by which its user knows it, and the code page that its job states."""

    name: str
    content: bytes
    code_page: str | None = None

    @property
    def base_name(self) -> str:
        return posixpath.basename(self.name.replace("\\", "/"))

    @property
    def suffix(self) -> str:
        return posixpath.splitext(self.base_name)[1].lower()


class NoFiles(InputError):
    """A job with no folder names a file."""


class Place(Protocol):
    """Where a job's references lead."""

    def read(self, reference: str) -> SourceFile: ...

    def names(self, reference: str) -> list[str] | None:
        """The files in a folder, or None if `reference` is no folder."""

    def locate(self, reference: str) -> Path | None:
        """For a file that is opened only later and never kept, as a signing key is."""


def _too_large(name: str) -> InputError:
    return InputError(
        f"is larger than the limit of {MAXIMUM_FILE_BYTES // 1_000_000} MB",
        file=name,
        remedy="Check that it is the right file, and save only what the job needs",
    )


def within_limit(source: SourceFile) -> SourceFile:
    if len(source.content) > MAXIMUM_FILE_BYTES:
        raise _too_large(source.name)
    return source


def job_file(path: Path) -> Path:
    """A job's folder stands for its job.toml, or else for its job.json."""
    inside = (path / name for name in ("job.toml", "job.json"))
    return next((each for each in inside if os.path.isfile(each)), path)  # noqa: PTH113  (never raises)


@dataclass(frozen=True)
class Disk:
    """References are paths, relative to the job file's folder."""

    folder: Path

    def read(self, reference: str) -> SourceFile:
        path = self.folder / reference
        try:
            if not path.is_file():
                cause = "is not an ordinary file" if path.exists() else "does not exist"
                raise InputError(
                    cause, file=str(path), remedy="Check the name; a job's paths start from its own folder"
                )
            with path.open("rb") as stream:
                content = stream.read(MAXIMUM_FILE_BYTES + 1)
        except OSError as error:
            raise InputError(
                f"cannot be read ({error.strerror})", file=str(path), remedy="Check its name and permissions"
            ) from error
        return SourceFile(str(path), content)

    def names(self, reference: str) -> list[str] | None:
        path = self.folder / reference
        try:
            return [entry.name for entry in path.iterdir() if entry.is_file()] if path.is_dir() else None
        except OSError as error:
            raise InputError(
                f"cannot be read ({error.strerror})", file=str(path), remedy="Check its name and permissions"
            ) from error

    def locate(self, reference: str) -> Path:
        return self.folder / reference


@dataclass(frozen=True)
class Memory:
    """References reach the given files and nothing else."""

    files: Mapping[str, bytes]

    def read(self, reference: str) -> SourceFile:
        # A browser uploads files without their folders.
        for name in (posixpath.normpath(reference), posixpath.basename(reference)):
            if name in self.files:
                return SourceFile(name, self.files[name])
        raise InputError("is not among the job's files", file=reference, remedy="Add it, or correct its name")

    def names(self, reference: str) -> list[str] | None:
        folder = posixpath.normpath(reference)
        names = [
            posixpath.basename(name) for name in self.files if (posixpath.dirname(name) or ".") == folder
        ]
        return names or None

    def locate(self, reference: str) -> None:
        return None


class Nowhere:
    """A job with no folder can open nothing, whichever key asks. Nor does it learn what exists."""

    def read(self, reference: str) -> SourceFile:
        self.locate(reference)

    def names(self, reference: str) -> None:
        return None

    def locate(self, reference: str) -> NoReturn:
        raise NoFiles(
            f"{reference[:80]!r} is a path or a URL, and this job can name none",
            remedy="Give the readings or the table in the job itself, or leave the key out",
        )


@contextmanager
def _named_by(key: str | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.key = key
        error.place = key and error.file and f"named by {key}"
        raise


class JobFiles:
    """Reads a job's files and keeps each under the dotted job key that named it.

    `resolved` has what was taken from them, by job key, in the form in which a job holds it itself.
    `document` is the job's keys, once they were parsed.
    `standard` is the lab's own tolerance table, if the job uses one.
    """

    def __init__(self, place: Place, cell_report: CellReport | None = None) -> None:
        self.place = place
        self.cell_report = cell_report or CellReport()
        self.single: dict[str, SourceFile] = {}
        self.folders: dict[str, tuple[SourceFile, ...]] = {}
        self.document: Mapping[str, Any] = {}
        self.resolved: dict[str, Any] = {}
        self.standard: SourceFile | None = None
        self.code_page: str | None = None

    def read(self, key: str, reference: str) -> SourceFile:
        self.single[key] = self.read_unrecorded(key, reference)
        return self.single[key]

    def read_unrecorded(self, key: str | None, reference: str) -> SourceFile:
        with _named_by(key):
            source = self.place.read(reference)
        return replace(within_limit(source), code_page=self.code_page)

    def locate(self, key: str, reference: str) -> Path | None:
        with _named_by(key):
            return self.place.locate(reference)

    def is_folder(self, reference: str) -> bool:
        """A `.zip` file counts as a folder: that is how a folder travels inside a PDF."""
        return reference.lower().endswith(".zip") or self.place.names(reference) is not None

    def read_folder(self, key: str, reference: str, suffixes: tuple[str, ...]) -> tuple[SourceFile, ...]:
        """The folder's files that end in one of the lower-case `suffixes`, by name."""
        if reference.lower().endswith(".zip"):
            sources = _unpack(self.read_unrecorded(key, reference), suffixes, self.cell_report)
        else:
            names = self.place.names(reference)
            if names is None:
                self.locate(key, reference)
                raise InputError(f"there is no folder {reference!r}", key=key, remedy="Check the name")
            sources = []
            for name in _wanted(reference, names, suffixes):
                sources.append(self.read_unrecorded(key, posixpath.join(reference, name)))
                if sum(len(source.content) for source in sources) > MAXIMUM_FILE_BYTES:
                    raise _too_large(reference)
        self.folders[key] = tuple(sources)
        return self.folders[key]


def _wanted(folder: str, names: list[str], suffixes: tuple[str, ...]) -> list[str]:
    # Names that start so are an editor's lock files and an operating system's notes.
    wanted = sorted(
        name
        for name in names
        if name.lower().endswith(suffixes) and not posixpath.basename(name).startswith((".", "~$"))
    )
    if len(wanted) > MAXIMUM_FOLDER_FILES:
        raise InputError(
            f"holds more than the limit of {MAXIMUM_FOLDER_FILES} files",
            file=folder,
            remedy="Give the job a folder of its own",
        )
    return wanted


def member_name(entry: zipfile.ZipInfo) -> tuple[str, bool]:
    """The name of a file inside a ZIP file, and whether its code page had to be guessed."""
    if entry.flag_bits & _UTF8_FLAG or entry.orig_filename.isascii():
        return entry.filename, False
    spelt = entry.orig_filename.encode("cp437").partition(b"\0")[0]
    extra = entry.extra
    while len(extra) >= 4:
        size = int.from_bytes(extra[2:4], "little")
        field, is_path = extra[4 : 4 + size], int.from_bytes(extra[:2], "little") == _UNICODE_PATH
        if is_path and int.from_bytes(field[1:5], "little") == zlib.crc32(spelt):
            return field[5:].decode(errors="replace"), False
        extra = extra[4 + size :]
    # macOS and Linux write UTF-8 without saying so; Windows writes its country's DOS code page.
    with suppress(UnicodeDecodeError):
        return spelt.decode().replace("\\", "/"), False
    readings = (spelt.decode(page, errors="replace") for page in _DOS_CODE_PAGES)
    return min(readings, key=_oddities).replace("\\", "/"), True


def _oddities(name: str) -> int:
    """Signs where letters should be, and words of accents alone or of two scripts."""
    signs = sum(not (letter.isascii() or letter.isalpha()) for letter in name)
    return signs + len(re.findall(r"[À-ɏ]{3}|[A-Za-z][Ѐ-ӿ]|[Ѐ-ӿ][A-Za-z]", name))


def _unpack(source: SourceFile, suffixes: tuple[str, ...], cell_report: CellReport) -> list[SourceFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as packed:
            entries = {member_name(entry)[0]: entry for entry in packed.infolist()}
            names = _wanted(source.name, list(entries), suffixes)
            if guessed := [repr(name) for name in names if member_name(entries[name])[1]]:
                cell_report.warn(
                    sentences.GUESSED_FILE_NAMES(file=source.base_name, names=Listed(guessed[:6]))
                )
            if sum(entries[name].file_size for name in names) > MAXIMUM_FILE_BYTES:
                raise _too_large(source.name)
            sources = []
            for name in names:
                with packed.open(entries[name]) as stream:
                    content = stream.read(MAXIMUM_FILE_BYTES)
                sources.append(SourceFile(f"{source.name}/{name}", content, source.code_page))
            return sources
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError(
            "is damaged, encrypted or not a ZIP file", file=source.name, remedy="Name the folder itself"
        ) from error


def pack(sources: tuple[SourceFile, ...]) -> bytes:
    """A folder as a ZIP file whose bytes depend on the files' names and contents alone."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as packed:
        for source in sources:
            entry = zipfile.ZipInfo(source.base_name)
            entry.create_system = 3
            entry.external_attr = 0o644 << 16
            packed.writestr(entry, source.content)
    return buffer.getvalue()
