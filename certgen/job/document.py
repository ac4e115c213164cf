"""TOML and JSON files, read and checked with errors in their user's terms."""

import re
import tomllib
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeVar, get_args

import tomli_w
import tomlkit
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from certgen.errors import InputError, nearest
from certgen.job.encoding import decode
from certgen.job.files import SourceFile, within_limit
from certgen.job.plain_data import MAXIMUM_NESTING, parse_json, plain_document

MAXIMUM_DOCUMENT_BYTES = 1_000_000
# Readings inline have the limits of a file of readings.
_OF_NUMBERS = b"0123456789.,- "
_ERRORS_SHOWN = 10
_SPACE = r"[ \t\u00a0]"
_ODD_INTEGER = re.compile(r"[=\[,]\s*+(?:[+]\d|-0(?![.\w])|0[xob]|-?\d++_)")

ModelType = TypeVar("ModelType", bound=BaseModel)


class SpeltInteger(int):
    """A number such as 1_042 or 0x1F, which stays as it was typed where it is taken as text or saved."""

    spelling: str

    def __str__(self) -> str:
        return self.spelling


def read_document(source: SourceFile) -> dict[str, Any]:
    return _read_json(source) if source.suffix == ".json" else _read_toml(source)


def _read_json(source: SourceFile) -> dict[str, Any]:
    """It is archived as TOML, so it is held to what that can say, and to the same limits."""
    try:
        document = plain_document(parse_json(decode(source)))
    except InputError as error:
        error.file = source.name
        raise
    return _read_toml(as_toml(document, source.name))


def as_toml(document: Mapping[str, Any], name: str) -> SourceFile:
    return within_limit(SourceFile(name, spelt(document)))


def spelt(document: Mapping[str, Any]) -> bytes:
    """TOML without comments, and with a column or a run on one line."""
    return re.sub(
        r"(?m)\[\n((?: +[^\s\[\]{].*,\n)++) *\]",
        lambda found: "[" + " ".join(map(str.strip, found[1].split("\n")))[:-2] + "]",
        tomli_w.dumps(document),
    ).encode()


def _read_toml(source: SourceFile) -> dict[str, Any]:
    if len(source.content.translate(None, _OF_NUMBERS)) > MAXIMUM_DOCUMENT_BYTES:
        raise InputError(
            "is larger than the limit of 1 MB for a TOML or JSON file, not counting its numbers",
            file=source.name,
            remedy="Check that it is the right file",
        )
    text = re.sub(r"\r\n?", "\n", decode(source))
    # Text pasted from a mail or a word processor has no-break spaces, which TOML refuses between words.
    text = re.sub(
        rf"(?m)^{_SPACE}*+[\w.-]++{_SPACE}*+={_SPACE}*|^{_SPACE}+|(?<!{_SPACE}){_SPACE}++(?=#|$)",
        lambda found: found[0].replace("\u00a0", " "),
        text,
    )
    too_deep = InputError(
        f"nests deeper than the limit of {MAXIMUM_NESTING} levels",
        file=source.name,
        remedy="Check its brackets",
    )
    if re.search(rf"(?m)^[ \t\[]*(?:[\w\"'-]+[ \t]*\.[ \t]*){{{MAXIMUM_NESTING}}}", text):
        raise too_deep
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise _syntax_error(source.name, text, str(error)) from error
    if _depth_exceeds(document, MAXIMUM_NESTING):
        raise too_deep
    if len(text) <= MAXIMUM_DOCUMENT_BYTES and _ODD_INTEGER.search(text):
        # The stricter reader has passed the file; this one only recalls how it was spelt.
        with suppress(ValueError):
            document = _with_spellings(document, tomlkit.parse(text))
    return document


def _plain(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def flatten(value: Any, key: str = "", text: Callable[[object], str] = _plain) -> dict[str, str]:
    """Every value as text, under the key by which an `InputError` would name it."""
    if isinstance(value, dict):
        children = [(f"{key}.{name}" if key else name, child) for name, child in value.items()]
    elif isinstance(value, list):
        children = [(f"{key}[{number}]", child) for number, child in enumerate(value, 1)]
    else:
        return {key: text(value)}
    return {name: each for place, child in children for name, each in flatten(child, place, text).items()}


def _with_spellings(value: Any, typed: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_spellings(each, typed[key]) for key, each in value.items()}
    if isinstance(value, list):
        return [_with_spellings(*pair) for pair in zip(value, typed, strict=True)]
    if type(value) is not int or typed.as_string() == str(value):
        return value
    number = SpeltInteger(value)
    number.spelling = typed.as_string()
    return number


def _depth_exceeds(value: Any, levels: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    children = value.values() if isinstance(value, dict) else value
    return levels == 0 or any(_depth_exceeds(child, levels - 1) for child in children)


def _syntax_error(name: str, text: str, message: str) -> InputError:
    found = re.search(r" \(at line (\d+), column \d+\)", message)
    lines = text.split("\n")
    number = int(found[1]) if found else len(text.rstrip().split("\n"))
    line = lines[number - 1].strip()
    if re.search("[“”„‘’]", line):
        remedy = 'Replace the curly quotes with straight ones (")'
    elif "\\" in line:
        remedy = "Write / for \\ in a path, or put the path in single quotes"
    elif re.search(r'\d""', line):
        remedy = 'Write inches as "4 in" or \'4"\''
    elif "overwrite" in message or "twice" in message:
        remedy = "Give each key and each table once"
    elif re.search(r"=\s*\d+[./-]\d+[./-]\d+", line):
        remedy = "Write a date as 2026-03-02"
    else:
        remedy = 'Write key = value, with text and quantities in quotes, as in step = "80 mm"'
    reason = re.sub(r" \(at .*\)$", "", message)
    return InputError(
        f"{line[:80]!r} is not valid TOML ({reason[0].lower()}{reason[1:200]})",
        file=name,
        place=f"line {number}",
        remedy=remedy,
    )


def validate(
    model: type[ModelType], document: Mapping[str, Any], name: str, prefix: tuple[str, ...] = ()
) -> ModelType:
    """Check `document`, read from the file `name`, and report its faults together."""
    try:
        return model.model_validate(document)
    except ValidationError as error:
        # A misspelt key also leaves its right spelling missing: the former says more.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        first, *others = (_explain(model, fault, name, prefix) for fault in faults[:_ERRORS_SHOWN])
        first.others = tuple(others)
        raise first from None


def _models(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in _models(argument)]


def keys_of(model: type[BaseModel]) -> list[str]:
    """The tables of a job, and each of their keys, as in "item" and "item.serial"."""
    return [
        key
        for table, field in model.model_fields.items()
        for key in (
            table,
            *(f"{table}.{name}" for each in _models(field.annotation) for name in each.model_fields),
        )
    ]


def _unknown_key(root: type[BaseModel], location: tuple[int | str, ...]) -> str:
    model, key = root, str(location[-1])
    for part in location[:-1]:
        if isinstance(part, str) and part in model.model_fields:
            model = next(iter(_models(model.model_fields[part].annotation)), model)
    homes = [
        f"[{table}]"
        for table, field in root.model_fields.items()
        if any(key in section.model_fields for section in _models(field.annotation))
    ]
    known = [field.alias or name for name, field in model.model_fields.items()]
    close = nearest(key, known)
    advice = [f'Did you mean "{close}"?'] if close else []
    if homes:
        advice.append(f'"{key}" belongs under {" or ".join(homes)}.')
    elif key in root.model_fields:
        advice.append(f'"{key}" belongs above the first table.')
    return " ".join(advice) or f"The keys here are {', '.join(known)}"


_EXPECTED = {
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "int_type": "a whole number without quotes",
    "int_parsing": "a whole number without quotes",
    "int_from_float": "a whole number",
    "float_type": "a number without quotes",
    "float_parsing": "a number without quotes",
    "model_type": "a table, under a heading in [brackets]",
    "dict_type": "a table, such as {key = value}",
    "tuple_type": "a list; a list of tables has its headings in [[double brackets]]",
}


def _explain(root: type[BaseModel], fault: ErrorDetails, name: str, prefix: tuple[str, ...]) -> InputError:
    parts = [f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in (*prefix, *fault["loc"])]
    key = "".join(parts).lstrip(".")[:200] or None
    given = repr(fault["input"])[:80]
    limits = fault.get("ctx", {})
    remedy = None
    if fault["type"] == "extra_forbidden":
        cause, remedy = "unknown key", _unknown_key(root, fault["loc"])
    elif fault["type"] == "missing":
        cause, remedy = "this key is missing", "Add it"
    elif fault["type"] == "value_error":
        cause = str(limits["error"])
    elif fault["type"] == "literal_error":
        cause, remedy = f"{given} is not one of the choices", f"Choose {limits['expected']}"
    elif fault["type"] in _EXPECTED:
        cause, remedy = f"{given} is the wrong sort of value", f"Give {_EXPECTED[fault['type']]}"
    elif fault["type"] == "too_long":
        cause, remedy = f"there are more than the limit of {limits['max_length']:,} entries", "Remove some"
    elif fault["type"] == "less_than_equal":
        cause, remedy = f"{given} is past the limit of {limits['le']:,}", "Give a smaller value"
    else:
        cause, remedy = f"{given} is not accepted", fault["msg"].replace("Input should", "It should")
    return InputError(cause, file=name, key=key, remedy=remedy)
