"""The one error that users are meant to see."""

import os
import re
import shlex
from collections.abc import Iterable, Sequence
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input or a refusal: the file, the place in it, the cause and the remedy.

    `key` is the dotted job key at fault, where there is one, and stands in for a missing `place`.
    `others` are further errors found in the same pass.
    """

    def __init__(
        self,
        cause: str,
        *,
        file: str | None = None,
        place: str | None = None,
        remedy: str | None = None,
        key: str | None = None,
        others: Sequence["InputError"] = (),
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.file = file
        self.place = place
        self.remedy = remedy
        self.key = key
        self.others = tuple(others)

    @property
    def explanation(self) -> str:
        """Cause and remedy alone, for showing beside the field at fault."""
        remedy = self.remedy and self.remedy[0].upper() + self.remedy[1:]
        parts = [part for part in (self.cause, remedy) if part]
        return " ".join(part if part.endswith((".", "?")) or "\n" in part else f"{part}." for part in parts)

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place or self.key) if part)
        first = f"{where}: {self.explanation}" if where else self.explanation
        return "\n".join([first, *map(str, self.others)])


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` was most likely meant to be."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    matches = get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.6)
    return by_folded[matches[0]] if matches else None


def quoted(argument: str) -> str:
    """For a command that a message suggests, as this system's shell reads it."""
    if os.name != "nt":
        return shlex.quote(argument)
    return argument if re.fullmatch(r"[\w.:/\\-]+", argument) else '"{}"'.format(argument.replace('"', '""'))
