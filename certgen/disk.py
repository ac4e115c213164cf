"""Writing files so that a failure leaves either the old file or the whole new one."""

import contextlib
import os
import time
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path

from certgen.errors import InputError

# Seconds. On Windows a virus scanner or a reader holds a file for a moment, and it cannot then be replaced.
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4) if os.name == "nt" else ()
# What a write leaves behind if it is killed, and the seconds after which it surely was.
LEFTOVERS, _LONGEST_WRITE = f".certgen-{'[0-9a-f]' * 12}.part", 300.0


def replace(source: Path, target: Path) -> None:
    """Move a file over another, waiting briefly for a program that has either open."""
    for pause in _PAUSES:
        with contextlib.suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def remove_leftovers(paths: Iterable[Path], older_than: float = 0.0) -> None:
    """`paths` match LEFTOVERS. One that is younger than so many seconds may still be written."""
    for path in paths:
        with contextlib.suppress(OSError):
            if time.time() - path.stat().st_mtime >= older_than:
                path.unlink()


# Once, since a batch writes thousands of files into one folder.
@lru_cache(maxsize=256)
def _tidy_once(folder: Path) -> None:
    remove_leftovers(folder.glob(LEFTOVERS), _LONGEST_WRITE)


def write_atomically(path: Path, content: bytes) -> None:
    """Write `content` beside `path`, then move it into place."""
    temporary = path.parent / f".certgen-{os.urandom(6).hex()}.part"
    try:
        if not path.parent.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
        _tidy_once(path.parent)
        with temporary.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        replace(temporary, path)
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
