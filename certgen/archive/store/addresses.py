"""Where an archive is: a file's path or a database's URL, and never the one taken for the other."""

import os
import re
from pathlib import Path

import platformdirs
from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from certgen.errors import InputError

_FORMS = "Give a file's path, or postgresql://USER@HOST/DATABASE."
_MISTYPED_ADDRESS = re.compile(
    r"""
    (post?gre\w*|pg|pgsql|psql|sqlite3?|mysql|jdbc)(\+\w+)? \s* ([:;] | // | \\\\)  # a scheme, slips after it
    | [a-z][\w+.-]+ : [/\\]  # any other scheme; a drive has one letter
    | ([^/\\]+@)? [\w.-]{2,} : \d{2,5} (/|$)  # a host and its port
    | (.*[\s;])? (host|hostaddr|dbname|service|user|port|password|server|database) \s* =  # libpq's keys
    """,
    re.IGNORECASE | re.VERBOSE,
)
_USER_AND_HOST = re.compile(r"((?:[\w+]+/+)?[^/\\]+@[^/\\]+)/")


def resolve(location: str | Path | None) -> tuple[URL, str]:
    """The database's URL, and a name for it that holds no password."""
    given = str(location or os.environ.get("CERTGEN_ARCHIVE") or "")
    if "://" in given:
        url = _parsed(given)
        if url.get_backend_name() != "sqlite":
            public = URL.create("postgresql", url.username, None, url.host, url.port, url.database)
            return url.set(drivername="postgresql+psycopg"), str(public)
        given = str(url.database)
    elif _is_like_an_address(given.strip(" \t\"'")):
        # Not quoted, since it may hold a password.
        raise InputError(
            f"The archive's location looks like a database's address, but is no URL. {_FORMS} "
            "If a file really has that name, write ./ before it."
        )
    path = Path(given) if given else platformdirs.user_data_path("certgen", appauthor=False) / "archive.db"
    name = str(Path(os.path.expanduser(path)).absolute())  # noqa: PTH111  (never raises)
    return URL.create("sqlite", database=name), name


def workspace_of(location: str | Path | None) -> Path:
    """The workbench's jobs: beside a SQLite archive, so that they move with it; else in the data folder."""
    url, name = resolve(location)
    if url.get_backend_name() == "sqlite":
        return Path(f"{name}-workbench")
    return platformdirs.user_data_path("certgen", appauthor=False) / "workbench"


def _parsed(given: str) -> URL:
    refusal = InputError(f"The archive's URL is not understood. {_FORMS}")
    try:
        url = make_url(given)
    except (ArgumentError, ValueError):
        raise refusal from None
    if url.get_backend_name() in ("postgresql", "postgres"):
        if "@" in (url.host or ""):
            raise InputError("The archive's URL holds two @ signs. In a password, write @ as %40.")
    elif url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise refusal
    return url


def _is_like_an_address(given: str) -> bool:
    if re.match(r"[/\\~]|\.\.?[/\\]|[A-Za-z]:[/\\]", given):
        return bool(re.match(r"//[^/]+@", given))
    folder = _USER_AND_HOST.match(given)
    return bool(_MISTYPED_ADDRESS.match(given) or (folder and not os.path.isdir(folder[1])))  # noqa: PTH112
