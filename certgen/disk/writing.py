"""Writing files so that a failure leaves either the old file or the whole new one."""

import contextlib
import os
import secrets
from collections.abc import Mapping
from pathlib import Path

from certgen.errors import InputError


def write_atomically(path: Path, content: bytes) -> None:
    """Write `content` beside `path`, then move it into place."""
    temporary = path.parent / f".certgen-{secrets.token_hex(6)}.part"
    try:
        if not path.parent.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(path)
    except OSError as error:
        raise InputError(
            f"cannot be written ({error.strerror})",
            file=str(path),
            remedy="Close any program that has it open, free some space, or choose another place",
        ) from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def write_new_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write all of `files` into `folder` or none, and never over a file that is already there."""
    for name in files:
        if os.path.lexists(folder / name):
            raise InputError(
                "already exists, and is not overwritten",
                file=str(folder / name),
                remedy="Choose another folder, or move the file away",
            )
    written: list[Path] = []
    try:
        for name, content in files.items():
            write_atomically(folder / name, content)
            written.append(folder / name)
    except InputError:
        for path in written:
            path.unlink(missing_ok=True)
        raise
