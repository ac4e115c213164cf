"""TOML files seen as a form sees them: text under dotted keys such as `equipment[1].serial`."""

import copy
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import tomli_w
import tomlkit
from tomlkit.exceptions import TOMLKitError

from certgen.errors import InputError
from certgen.job.document import flatten, read_document
from certgen.job.encoding import decode
from certgen.job.files import SourceFile


def read(files: Mapping[str, bytes], name: str) -> dict[str, Any]:
    return read_document(SourceFile(name, files[name])) if files.get(name, b"").strip() else {}


def shown(document: Mapping[str, Any]) -> dict[str, str]:
    """As `flatten`, and each list or small table also as the one text that its field shows."""
    inner = leaves(document)
    return flatten(dict(document)) | {
        key: _joined(value)
        for key, value in (leaves(inner) | inner).items()
        if isinstance(value, list | dict)
    }


def _joined(value: Any, is_inner: bool = False) -> str:
    if isinstance(value, dict):
        text = ", ".join(
            f"{tomlkit.key(name).as_string()} = {_joined(each, True)}" for name, each in value.items()
        )
        return f"{{{text}}}" if is_inner else text
    if isinstance(value, list):
        is_plain = not is_inner and all(
            isinstance(each, str) and not re.search("[,;]", each) for each in value
        )
        text = ", ".join(value if is_plain else (_joined(each, True) for each in value))
        return f"[{text}]" if is_inner else text
    return tomlkit.item(value).as_string()


def leaves(document: Mapping[str, Any]) -> dict[str, Any]:
    """Each table's values as they are, by dotted key, in the form that `edit` takes."""
    found: dict[str, Any] = {}
    for table, values in document.items():
        found |= (
            {f"{table}.{name}": each for name, each in values.items()}
            if isinstance(values, dict)
            else {table: values}
        )
    return found


def edit(files: Mapping[str, bytes], name: str, changes: Mapping[str, Any]) -> bytes:
    """The file with `changes` made, and its comments kept if that can be done. Empty text removes a key.

    What it returns was read back, and holds exactly the old values with these changes.
    """
    wanted = read(files, name)
    for key, value in changes.items():
        try:
            _set(wanted, list(_parts(key)), copy.deepcopy(value), list)
        except (TypeError, AttributeError, LookupError, ValueError) as error:
            raise InputError(
                "the file has something else in this place", file=name, key=key, remedy="Edit it as text"
            ) from error
    # tomlkit refuses some files that the job reader forgives, and misplaces keys in some others.
    with suppress(TOMLKitError, TypeError, AttributeError, LookupError, ValueError):
        text = decode(SourceFile(name, files[name])) if files.get(name) else ""
        document = tomlkit.parse(text if text.endswith("\n") or not text else f"{text}\n")
        for key, value in changes.items():
            _set(document, list(_parts(key)), value, tomlkit.aot)
        content = tomlkit.dumps(document).encode()
        if flatten(read({name: content}, name)) == flatten(wanted):
            return content
    content = tomli_w.dumps(wanted).encode()
    read({name: content}, name)
    return content


def _parts(key: str) -> Iterator[str | int]:
    # A field of the lab's own may be called "P.O. no."
    if key.startswith("fields."):
        yield from key.split(".", 1)
        return
    for name, number in re.findall(r"([^.\[\]]+)|\[(\d+)\]", key):
        yield name or int(number) - 1


def _set(
    container: Any, parts: list[str | int], value: Any, new_list: Callable[[], Any], is_inner: bool = False
) -> None:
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
        container[part] = new_list() if isinstance(rest[0], int) else {}
    _set(container[part], rest, value, new_list, is_inner=True)
    # A small table such as `span_check` goes with its last key. Left empty, it would lack them all.
    if is_inner and isinstance(part, str) and container[part] == {}:
        del container[part]


def count_entries(values: Mapping[str, str], table: str) -> int:
    numbers = (re.match(rf"{re.escape(table)}\[(\d+)\]", key) for key in values)
    return max((int(found[1]) for found in numbers if found), default=0)
