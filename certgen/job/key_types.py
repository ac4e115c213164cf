"""What a key of a job file may hold, and the rules that all of its tables follow."""

import re
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel as Model
from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from certgen.job.text import normalised

MAXIMUM_TEXT = 5000
MAXIMUM_ENTRIES = 200
MAXIMUM_FIELDS = 20


def _text(value: Any) -> Any:
    # Serial numbers and grades are often typed without quotes.
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str):
        return value
    if len(value) > MAXIMUM_TEXT:
        raise ValueError(f"the text is longer than the limit of {MAXIMUM_TEXT} characters. Shorten it")
    text = normalised(value)
    if re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff\u202d\u202e]", text):
        raise ValueError("the text holds a control character. Type it again; in a path, write / for \\")
    return text


def file_reference(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if not value.strip() or re.search(r"[\x00-\x1f]", value):
        raise ValueError("this is no file name. Give one, with / between its folders")
    return value.strip().replace("\\", "/")


def _languages(value: Any) -> Any:
    """One code or a list of them. A form gives a pair as "de, en"."""
    codes = re.findall(r"[^\s,;/+]+", value) if isinstance(value, str) else value
    if isinstance(codes, list | tuple) and len(codes) > 2:
        raise ValueError('a certificate has one language or two, as in ["de", "en"]. Remove the others')
    return codes


Text = Annotated[str, BeforeValidator(_text)]
Flag = Annotated[bool, Field(strict=True)]
FileReference = Annotated[str, BeforeValidator(file_reference)]
Languages = Annotated[tuple[Text, ...], BeforeValidator(_languages)]
Form = Literal["full", "short"]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False, strict=True)]


def folded(word: str) -> str:
    return re.sub(r"[\s_-]+", "", word.casefold().replace("μ", "u"))


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [choice for choice in get_args(annotation) if isinstance(choice, str)]
    return [choice for argument in get_args(annotation) for choice in _choices(argument)]


class Section(Model):
    """A table of the job file. Unknown keys are errors; a choice may be typed in any case or spacing."""

    model_config = ConfigDict(extra="forbid", frozen=True, arbitrary_types_allowed=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _spell_choices(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        spelled = dict(table)
        for key, value in table.items():
            if isinstance(value, str) and key in cls.model_fields:
                choices = {folded(choice): choice for choice in _choices(cls.model_fields[key].annotation)}
                spelled[key] = choices.get(folded(value), value)
        return spelled
