"""What an engine is given, and the refusals that all of them share."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from types import ModuleType
from typing import Literal

from certgen.errors import InputError

# Without a base, a relative address would be dropped instead of being refused.
BASE_ADDRESS = "file:///"


@dataclass(frozen=True)
class Attachment:
    """A file that the page came from, or that repeats it as data."""

    name: str
    content: bytes
    relationship: Literal["Source", "Data"]
    moment: datetime


@dataclass(frozen=True)
class Engine:
    """`load` imports the library, or raises an InputError that says how to get it."""

    name: str
    load: Callable[[], ModuleType]
    print: Callable[[str, Sequence[Attachment]], bytes]


def not_fetched(address: str) -> InputError:
    return InputError(
        f'the lab\'s stylesheet, template or logo refers to "{address.removeprefix(BASE_ADDRESS)[:200]}"; '
        "nothing is fetched",
        remedy="Put the picture or font into the file itself, as a data: address",
    )


def not_drawn(cause: str) -> InputError:
    brief = re.sub(r"data:\S+", "a data: address", cause)[:200]
    return InputError(
        f"part of the page cannot be drawn: {brief}", remedy="Check the lab's logo, stylesheet and templates"
    )


def no_font_has(character: str) -> InputError:
    code = f"U+{ord(character):04X} {unicodedata.name(character, '')}".strip()
    shown = f'"{character}" ({code})' if character.isprintable() else code
    return InputError(
        f"no installed font has the character {shown}",
        remedy="Put a font that has it, such as a Noto Sans, in a folder, and name the folder as fonts "
        "under [lab]; or write the text in another way",
    )
