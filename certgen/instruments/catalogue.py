"""The models that certgen can read, by name: its own, and those that a lab describes."""

from collections.abc import Callable, Iterable
from functools import cache, partial
from importlib import resources

from certgen.errors import InputError, nearest
from certgen.instruments.drivers.description import Description
from certgen.instruments.drivers.driver import Driver
from certgen.instruments.drivers.elcomat import Elcomat
from certgen.instruments.drivers.nivel import Nivel
from certgen.instruments.drivers.text import TextInstrument
from certgen.job.document import read_document, validate
from certgen.job.files import SourceFile

SUFFIX = ".toml"


def described(source: SourceFile) -> Driver:
    return TextInstrument(validate(Description, read_document(source), source.name))


@cache
def _supplied() -> tuple[SourceFile, ...]:
    paths = sorted((resources.files("certgen.instruments") / "models").iterdir(), key=str)
    return tuple(SourceFile(path.name, path.read_bytes()) for path in paths if path.name.endswith(SUFFIX))


def drivers(own: Iterable[SourceFile] = ()) -> dict[str, Callable[[], Driver]]:
    """A lab's file replaces the supplied one of its name. Its faults show only when it is chosen."""
    files = {source.base_name.casefold().removesuffix(SUFFIX): source for source in (*_supplied(), *own)}
    coded: dict[str, Callable[[], Driver]] = {"elcomat": Elcomat, "nivel": Nivel}
    return coded | {name: partial(described, file) for name, file in files.items()}


def find_driver(name: str, own: Iterable[SourceFile] = ()) -> Driver:
    known = drivers(own)
    if name.casefold() in known:
        return known[name.casefold()]()
    close = nearest(name, known)
    choices = f"The models are {', '.join(known)}; or describe yours in a {SUFFIX} file"
    raise InputError(
        f"{name[:80]!r} is no known model", remedy=f'Did you mean "{close}"? {choices}' if close else choices
    )
