"""What a job's model says of its keys: which there are, and how typed text is stored under them."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Annotated, Literal, get_args, get_origin

from pydantic import BaseModel, PlainValidator

from certgen.job.text import normalised
from certgen.kinds.workbench.fields import Field, choices
from certgen.reading import survey_keys as reading_keys

Model = type[BaseModel]

# They describe one file's layout, and would misread a typed sheet.
LAYOUT_KEYS = tuple(f"measurement.{name}" for name in reading_keys.LAYOUT_KEYS)

_QUOTED_QUANTITY = re.compile(r'^"([-+\d.,]+ ?[^\d\s".,+-]+)"$')


def _types(annotation: object) -> Iterator[object]:
    """The alternatives of a union. A value that has a reader of its own is text in the file."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        is_read = any(isinstance(each, PlainValidator) for each in arguments)
        yield from [str] if is_read else _types(arguments[0])
    elif origin in (Literal, tuple, list, dict) or not arguments:
        yield annotation
    else:
        for argument in arguments:
            yield from _types(argument)


def _table(annotations: tuple[object, ...]) -> Model | None:
    """The model of a table, or of each of a list of tables."""
    for annotation in annotations:
        inner = get_args(annotation)[0] if get_origin(annotation) in (tuple, list) else annotation
        if isinstance(inner, type) and not get_args(inner) and issubclass(inner, BaseModel):
            return inner
    return None


@lru_cache(maxsize=2048)
def _accepted(model: Model, key: str) -> tuple[object, ...]:
    """The types that a dotted key accepts; none if there is no such key."""
    name, _, rest = key.partition(".")
    field = model.model_fields.get(name.partition("[")[0])
    if field is None:
        return ()
    is_read = any(isinstance(each, PlainValidator) for each in field.metadata)
    found = (str,) if is_read else tuple(_types(field.annotation))
    if not rest:
        return found
    table = _table(found)
    return _accepted(table, rest) if table else ()


def has_key(model: Model, key: str) -> bool:
    return bool(_accepted(model, key))


def keys_under(model: Model, table: str) -> list[str]:
    found = _table(_accepted(model, table))
    return [f"{table}.{name}" for name in found.model_fields] if found else []


def is_table(model: Model, key: str) -> bool:
    return _table(_accepted(model, key)) is not None


def plain_field(model: Model, key: str) -> Field:
    """For a key that nobody has worded."""
    accepted, label = _accepted(model, key), key.rpartition(".")[2].replace("_", " ").capitalize()
    words = [str(word) for each in accepted if get_origin(each) is Literal for word in get_args(each)]
    if bool in accepted:
        return Field(key, label, choices=(("", "As usual"), ("true", "Yes"), ("false", "No")))
    return Field(key, label, choices=choices("As usual", *words) if words and str not in accepted else ())


def stored(model: Model, key: str, text: str) -> object:
    """Typed text as the file holds it. What fits no type stays text, for the model to explain."""
    # The commands' messages ask for a quantity in quotes, so a field takes it that way too.
    text = _QUOTED_QUANTITY.sub(r"\1", normalised(text))
    accepted = _accepted(model, key)
    origins = [get_origin(each) for each in accepted]
    if not text or (str in accepted and not (text.isdecimal() and int in accepted)):
        return text
    if dict in origins:
        pairs = (part.partition("=") for part in text.strip("{}").split(",") if part.strip())
        return _literal("{" + text.strip("{}") + "}") or {
            name.strip(' "'): _literal(value) or value.strip() for name, _, value in pairs
        }
    if tuple in origins or list in origins:
        if not key.endswith(".language"):
            return _literal(text if text[0] == "[" else f"[{text}]") or re.split(r"\s*[,;]\s*", text)
        return text
    literals = [word for each in accepted if get_origin(each) is Literal for word in get_args(each)]
    if {bool, int, float} & {*accepted, *map(type, literals)}:
        value = _literal(text.replace(",", ".") if float in accepted else text)
        return value if isinstance(value, bool | int | float) else text
    return text


def _literal(text: str) -> object:
    with suppress(ValueError, RecursionError):
        return tomllib.loads(f"value = {text}")["value"]
    return None
