"""Files on their way in and out."""

import io
import posixpath
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Mapping

from flask import Response, request, send_file

from certgen.errors import InputError
from certgen.inputs.files import SourceFile, member_name
from certgen.inputs.job import free_name
from certgen.inputs.text import decode
from certgen.web.store import JOB_FILE, check_name, check_size

_KEY_ENDINGS = (".p12", ".pfx")


def uploaded(*, may_rename: bool = False) -> dict[str, bytes]:
    """The request's files, under their own names without any folder.

    A name that some system forbids, such as aux.csv, is changed if no job can refer to it yet, else refused.
    """
    files = {}
    for upload in request.files.getlist("files"):
        if upload.filename:
            name = SourceFile(upload.filename, b"").base_name
            name = _checked(free_name(name, []) if may_rename else name)
            if name in files:
                raise InputError("was given twice", file=name, remedy="Rename one, or send a ZIP file")
            files[name] = upload.read()
    if not files:
        raise InputError("No file was chosen.")
    return files


def one_upload() -> SourceFile:
    files = uploaded(may_rename=True)
    if len(files) > 1:
        raise InputError(f"{len(files)} files were dropped. Drop one, or a ZIP file of one file a line.")
    return SourceFile(*files.popitem())


def uploaded_job() -> dict[str, bytes]:
    """The uploaded files, unpacked if they came as one ZIP file, with the job file as job.toml."""
    files = uploaded()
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


def download(content: bytes, stem: str, ending: str) -> Response:
    return send_file(io.BytesIO(content), as_attachment=True, download_name=file_name(stem, ending))


def file_name(stem: str, ending: str) -> str:
    """`stem` is users' text, so only its letters and digits reach a header or a disk."""
    return re.sub(r"[\W_]+", "-", unicodedata.normalize("NFC", stem)).strip("-")[:80] + ending


def zipped(files: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in files.items():
            packed.writestr(name, content)
    return buffer.getvalue()


def _checked(name: str) -> str:
    if name.lower().endswith(_KEY_ENDINGS):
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
                    files[_checked(member_name(member)[0])] = stream.read(member.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, UnicodeError) as error:
        raise InputError(
            "is damaged, encrypted or packed in an unusual way", file=name, remedy="Drop the files themselves"
        ) from error
    # Zipping a folder puts its name before every file's.
    folder = posixpath.commonpath([posixpath.dirname(path) for path in files] or [""])
    return {path.removeprefix(f"{folder}/"): data for path, data in files.items()}
