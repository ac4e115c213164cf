"""Names and reasons, as they go on record."""

import getpass

from certgen.errors import InputError
from certgen.job.text import normalised

LONGEST_REASON = 2000


def checked_text(text: str, what: str) -> str:
    """Words for the record, on one line."""
    words = " ".join(normalised(text).split())
    if not words:
        raise InputError(f"{what} is empty. It goes on record, so give it in words.")
    if len(words) > LONGEST_REASON:
        raise InputError(f"{what} is longer than the limit of {LONGEST_REASON} characters. Shorten it.")
    if not words.replace("\u200c", "").replace("\u200d", "").isprintable():
        raise InputError(f"{what} holds a control character. Type it again.")
    return words


def who(by: str | None) -> str:
    if by is not None:
        return checked_text(by, "The name of who does this")
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError) as error:
        raise InputError("This account has no user name to put on record. Give yours with --by.") from error


def signed_in(name: str | None) -> str | None:
    return None if name is None else checked_text(name, "The person's name")
