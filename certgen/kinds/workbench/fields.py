"""A job's keys as a form shows them. The job's own model does the checking."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    hint: str = ""
    choices: tuple[tuple[str, str], ...] = ()
    input_type: str = "text"


@dataclass(frozen=True)
class Group:
    """A panel of fields. One that repeats is entry `number` of the list of tables called `table`.

    One that `is_folded` shows only its title until it is wanted.
    """

    title: str
    fields: tuple[Field, ...]
    table: str = ""
    number: int = 0
    is_folded: bool = False

    @property
    def entry(self) -> str:
        return f"{self.table}[{self.number}]" if self.table else ""


def under(table: str, *fields: Field) -> tuple[Field, ...]:
    return tuple(replace(field, key=f"{table}.{field.key}") for field in fields)


def choices(default: str, *values: str) -> tuple[tuple[str, str], ...]:
    return (("", default), *((value, value) for value in values))


NO_OR_YES = (("", "No"), ("true", "Yes"))
