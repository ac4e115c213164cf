"""A job's files on their way into the workspace, and files on their way out."""

import io
import posixpath
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Mapping

from certgen.errors import InputError
from certgen.job.encoding import decode
from certgen.job.files import SourceFile, member_name
from certgen.job.loaded_job import free_name
from certgen.lab.workspace.folders import JOB_FILE, check_name, check_size

KEY_ENDINGS = (".p12", ".pfx")


def as_job(given: Mapping[str, bytes]) -> dict[str, bytes]:
    """The files, unpacked if they came as one ZIP file, with the job file as job.toml."""
    files = dict(given)
    if len(files) == 1 and (name := next(iter(files))).lower().endswith(".zip"):
        files = _unpacked(name, files[name])
    if JOB_FILE in files:
        return files
    jobs = [
        name
        for name, content in files.items()
        if name.lower().endswith(".toml")
        and re.search(r"(?m)^[ \t]*kind\s*=", decode(SourceFile(name, content)))
    ]
    if len(jobs) != 1:
        raise InputError(
            f"{len(jobs) or 'None'} of these files are job files, which end in .toml and name a kind",
            remedy="Drop one job with its files. For readings alone, start a new survey and drop them there",
        )
    files[JOB_FILE] = files.pop(jobs[0])
    return files


def keeping_earlier(existing: Mapping[str, bytes], added: Mapping[str, bytes]) -> dict[str, bytes]:
    """The changes that add files, and keep under another name each one that they replace."""
    changes = {}
    for name, content in added.items():
        if existing.get(name, content) != content:
            earlier = f"earlier-{name}"
            while earlier in existing or earlier in added:
                earlier = f"earlier-{earlier}"
            changes[earlier] = existing[name]
        changes[name] = content
    return changes


def file_name(stem: str, ending: str) -> str:
    """`stem` is users' text, so only its letters and digits reach a header or a disk."""
    return re.sub(r"[\W_]+", "-", unicodedata.normalize("NFC", stem)).strip("-")[:80] + ending


def zipped(files: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in files.items():
            packed.writestr(name, content)
    return buffer.getvalue()


def checked_name(name: str) -> str:
    if name.lower().endswith(KEY_ENDINGS):
        raise InputError(
            "a job cannot bring a signing key", file=name, remedy="Name the lab's on the Lab page"
        )
    if any(free_name(part, []) != part for part in name.split("/")):
        raise InputError(
            "has a name that Windows reserves or cannot hold",
            file=name,
            remedy="Rename it, in the job file too",
        )
    return check_name(name)


def _unpacked(name: str, content: bytes) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as packed:
            members = [
                member
                for member in packed.infolist()
                if not member.is_dir() and not posixpath.basename(member.filename).startswith(".")
            ]
            check_size(len(members), sum(member.file_size for member in members))
            files = {}
            for member in members:
                # Other methods unpack without bound, whatever size the entry claims.
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise zipfile.BadZipFile
                with packed.open(member) as stream:
                    files[checked_name(member_name(member)[0])] = stream.read(member.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, UnicodeError) as error:
        raise InputError(
            "is damaged, encrypted or packed in an unusual way", file=name, remedy="Drop the files themselves"
        ) from error
    # Zipping a folder puts its name before every file's.
    folder = posixpath.commonpath([posixpath.dirname(path) for path in files] or [""])
    return {path.removeprefix(f"{folder}/"): data for path, data in files.items()}
