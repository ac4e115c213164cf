"""A pandas column counts by position. It is refused where its index shows that this would misread it."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from certgen.errors import InputError

# A table with one of these has a row a reading, or a row a point. In any other, a column is one run.
_OF_ROWS = {"reading", "z", "l1", "y"}
_AS_THEY_STAND = "If the values are right as they stand, give them with to_numpy()"


def check_indexes(table: Mapping[str, Any], key: str) -> None:
    indexes = {
        name: each.index for name, each in table.items() if hasattr(getattr(each, "index", None), "names")
    }
    # A whole data frame is checked when its columns are.
    indexes = {name: index for name, index in indexes.items() if not hasattr(table[name], "columns")}
    headings = {name.strip().casefold() for name in table}
    for name, index in indexes.items():
        first = next(iter(indexes))
        fault = _level_left_out(index, headings) or (
            _other_order(index, indexes[first], first) if headings & _OF_ROWS else _hole(index.to_list())
        )
        if fault:
            raise InputError(fault[0], key=f"{key}.{name}", remedy=f"{fault[1]}. {_AS_THEY_STAND}")


def _level_left_out(index: Any, headings: set[str]) -> tuple[str, str] | None:
    for at, name in enumerate(index.names):
        if (level := str(name).strip().casefold()) in headings:
            continue
        labels = index.get_level_values(at).to_list()
        if level in ("step", "station") and _are_whole(labels) and set(_advances(labels)) - {1}:
            return (
                f"its index {name} does not count up by one, but the values are read in their order",
                "Sort them, or make the index a column with reset_index()",
            )
        if (level in ("line", "run") and len(set(labels)) > 1) or (level == "point" and not index.is_unique):
            return f"its index {name} tells runs apart, but only columns are read", "Use reset_index()"
    return None


def _other_order(index: Any, first: Any, name: str) -> tuple[str, str] | None:
    if len(index) == len(first) and not index.equals(first) and not set(index).isdisjoint(first):
        return (
            f"its index differs from that of {name}, but the values are paired in their order",
            "Put the columns into one data frame",
        )
    return None


def _hole(labels: Sequence[Any]) -> tuple[str, str] | None:
    """As `dropna` leaves it. Rows picked from several lines advance evenly, or in no order."""
    advances = _advances(labels) if _are_whole(labels) else []
    if advances and min(advances) == 1 < max(advances):
        after = labels[advances.index(max(advances))]
        return (
            f"its index skips a row after {after}, so a reading may have been dropped from the line",
            "List a step that was not read under gaps",
        )
    return None


def _are_whole(labels: Sequence[Any]) -> bool:
    return all(isinstance(each, int | float) and each % 1 == 0 for each in labels)


def _advances(labels: Sequence[Any]) -> list[Any]:
    return [later - earlier for earlier, later in pairwise(labels)]
