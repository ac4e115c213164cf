"""A package as one file: a ZIP file whose comment is an Ed25519 signature of every byte before it.

Nothing in it is ever unpacked to a path that it names. Its files lie under their own hashes.
"""

import io
import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from certgen.archive.store.chain import sha256
from certgen.errors import InputError
from certgen.lab.field.contents import FORMAT, Hashes, Header, ToLaptop, ToOffice

ENDING = ".certgen"
# Bytes, of the file and of all that it unpacks to. A certificate with its files takes about 1 MB.
LARGEST = 256 * 2**20
LARGEST_CONTENTS = 64 * 2**20
MOST_FILES = 50_000

_HEADER, _CONTENTS, _FILES = "package.json", "contents.json", "files/"
_LARGEST_HEADER = 4096
_SIGNATURE_LENGTH = 128
# What starts each record of a ZIP file's directory.
_DIRECTORY_RECORD = b"PK\x01\x02"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OverflowError, InvalidSignature)
_MISSHAPEN = (ValueError, LookupError, TypeError, AttributeError)


class Refused(InputError):
    """A package that is not taken in."""

    def __init__(self, file: str, cause: str, remedy: str | None) -> None:
        super().__init__(cause, file=file, remedy=f"{remedy}. Nothing was changed")


class Files(dict[str, bytes]):
    """A package's files, by hash."""

    def add(self, content: bytes) -> str:
        self[digest := sha256(content)] = content
        return digest

    def add_all(self, files: Mapping[str, bytes]) -> Hashes:
        return {name: self.add(content) for name, content in files.items()}

    def only(self, digests: Iterable[str]) -> "Files":
        return Files({digest: self[digest] for digest in digests})

    def named(self, hashes: Hashes) -> dict[str, bytes]:
        return {name: self[digest] for name, digest in hashes.items()}


@dataclass(frozen=True)
class Package:
    """It was signed by the key that its header names. Whether that key is trusted is for its receiver."""

    name: str
    header: Header
    contents: ToOffice | ToLaptop
    files: Files

    @property
    def can_set_up(self) -> bool:
        return isinstance(self.contents, ToLaptop) and self.contents.secret is not None


@dataclass(frozen=True)
class Sent:
    """A package, and what it holds in words."""

    content: bytes
    laptop: str
    summary: str
    warnings: Sequence[str] = ()


def packed(header: Header, contents: ToOffice | ToLaptop, files: Files, key: Ed25519PrivateKey) -> bytes:
    members = {_HEADER: header.model_dump_json().encode(), _CONTENTS: contents.model_dump_json().encode()}
    members |= {_FILES + digest: content for digest, content in files.items()}
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
        archive.comment = bytes(_SIGNATURE_LENGTH)
    signed = stream.getvalue()[:-_SIGNATURE_LENGTH]
    if _is_too_large(archive) or len(signed) + _SIGNATURE_LENGTH > LARGEST:
        raise InputError(f"The package would be over its limit of {_limits()}. Send less at once.")
    return signed + key.sign(signed).hex().encode()


def check_may_overwrite(path: Path) -> None:
    """A newer package may take the place of an older one, but of nothing else, such as the archive."""
    with suppress(FileNotFoundError, NotADirectoryError):
        try:
            if path.stat().st_size:
                with zipfile.ZipFile(path) as archive:
                    archive.getinfo(_HEADER)
        except (zipfile.BadZipFile, KeyError, IsADirectoryError, PermissionError) as error:
            raise InputError(
                "exists already, and is no package", file=str(path), remedy="Give the package a new name"
            ) from error


def read_package(path: Path) -> Package:
    try:
        with path.open("rb") as stream:
            _check_size(str(path), path.stat().st_size > LARGEST)
            content = stream.read(LARGEST + 1)
    except OSError as error:
        raise Refused(str(path), f"cannot be read ({error.strerror})", "Check its name") from error
    return unpacked(str(path), content)


def unpacked(name: str, content: bytes) -> Package:
    # Reading the directory of millions of empty members would itself take long.
    _check_size(name, len(content) > LARGEST or content.count(_DIRECTORY_RECORD) > 4 * MOST_FILES)
    with refusing_damage(name), zipfile.ZipFile(io.BytesIO(content)) as archive:
        stated = json.loads(_member(archive, _HEADER, _LARGEST_HEADER))
        if stated["format"] > FORMAT:
            raise from_newer_version(name)
        _check_size(name, _is_too_large(archive))
        header = Header.model_validate(stated)
        signed, signature = content[:-_SIGNATURE_LENGTH], content[-_SIGNATURE_LENGTH:].decode()
        if bytes.fromhex(signature).hex() != signature:
            raise InvalidSignature
        signer = Ed25519PublicKey.from_public_bytes(bytes.fromhex(header.signer))
        signer.verify(bytes.fromhex(signature), signed)
        model = ToOffice if header.to == "office" else ToLaptop
        contents = model.model_validate_json(_member(archive, _CONTENTS, LARGEST_CONTENTS))
        files = Files()
        for member in set(archive.namelist()) - {_HEADER, _CONTENTS}:
            if member != _FILES + files.add(_member(archive, member, LARGEST)):
                raise zipfile.BadZipFile
    return Package(name, header, contents, files)


@contextmanager
def refusing_damage(name: str) -> Iterator[None]:
    """For reading what a package holds."""
    try:
        yield
    except InputError as error:
        if error.file:
            raise
        raise Refused(name, error.cause, error.remedy or "Put that right, and try again") from error
    except (*_DAMAGE, *_MISSHAPEN) as error:
        raise Refused(
            name,
            "this is no package of certgen's, or it was cut short or changed on its way",
            "Copy it again, or have a new one sent",
        ) from error


def from_newer_version(name: str) -> Refused:
    return Refused(name, "this package is from a newer version of certgen", "Upgrade certgen here")


def _member(archive: zipfile.ZipFile, name: str, limit: int) -> bytes:
    member = archive.getinfo(name)
    # Other methods unpack without bound, whatever size the member claims.
    if member.file_size > limit or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)


def _is_too_large(archive: zipfile.ZipFile) -> bool:
    members = archive.infolist()
    return (
        len(members) > MOST_FILES
        or sum(each.file_size for each in members) > LARGEST
        or any(each.filename == _CONTENTS and each.file_size > LARGEST_CONTENTS for each in members)
    )


def _check_size(name: str, is_over: bool) -> None:
    if is_over:
        raise Refused(name, f"this is over a package's limit of {_limits()}", "Check that it is a package")


def _limits() -> str:
    parts = f"{MOST_FILES:,} files and {LARGEST_CONTENTS >> 20} MB of lists"
    return f"{LARGEST >> 20} MB, unpacked too, with {parts}"
