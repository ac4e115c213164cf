"""TOML files seen as a form sees them: text under dotted keys such as `equipment[1].serial`."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from certgen.errors import InputError
from certgen.inputs.document import read_document
from certgen.inputs.files import SourceFile
from certgen.inputs.text import decode


def read(files: Mapping[str, bytes], name: str) -> dict[str, Any]:
    return read_document(SourceFile(name, files[name])) if files.get(name, b"").strip() else {}


def flatten(value: Any, key: str = "") -> dict[str, str]:
    """Every value as text, under the key by which an `InputError` would name it."""
    if isinstance(value, dict):
        children = [(f"{key}.{name}" if key else name, child) for name, child in value.items()]
    elif isinstance(value, list):
        children = [(f"{key}[{number}]", child) for number, child in enumerate(value, 1)]
    else:
        return {key: str(value).lower() if isinstance(value, bool) else str(value)}
    return {name: text for place, child in children for name, text in flatten(child, place).items()}


def edit(files: Mapping[str, bytes], name: str, changes: Mapping[str, Any]) -> bytes:
    """The file with `changes` made and its comments kept. Empty text removes a key."""
    plain = read(files, name)
    try:
        document = tomlkit.parse(decode(SourceFile(name, files[name])) if files.get(name) else "")
    except TOMLKitError:
        # The job reader forgives a word processor's spaces, and tomlkit does not.
        document = tomlkit.parse(tomlkit.dumps(plain))
    for key, value in changes.items():
        try:
            _set(document, list(_parts(key)), value)
        except (TypeError, AttributeError, LookupError, ValueError) as error:
            raise InputError(
                "the file has something else in this place", file=name, key=key, remedy="Edit it as text"
            ) from error
    return tomlkit.dumps(document).encode()


def _parts(key: str) -> Iterator[str | int]:
    for name, number in re.findall(r"([^.\[\]]+)|\[(\d+)\]", key):
        yield name or int(number) - 1


def _set(container: Any, parts: list[str | int], value: Any) -> None:
    part, *rest = parts
    is_there = part < len(container) if isinstance(part, int) else part in container
    if value == "" and not is_there:
        return
    if not rest:
        if value == "":
            del container[part]
        else:
            container[part] = value
        return
    if isinstance(part, int):
        container.extend({} for _ in range(part + 1 - len(container)))
    elif not is_there:
        container[part] = tomlkit.aot() if isinstance(rest[0], int) else {}
    _set(container[part], rest, value)
