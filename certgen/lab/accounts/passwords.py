"""Passwords, hashed with argon2id at argon2-cffi's defaults (RFC 9106's profile for little memory)."""

import secrets
import unicodedata
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from certgen.errors import InputError

SHORTEST, LONGEST = 8, 1000

_hasher = PasswordHasher()


def hash_password(password: str) -> str:
    if not SHORTEST <= len(password) <= LONGEST:
        raise InputError(
            f"A password has {SHORTEST} to {LONGEST} characters",
            remedy="A few unrelated words make a good one",
        )
    if not password.strip() or any(unicodedata.category(each) in ("Cc", "Cs") for each in password):
        raise InputError(
            "The password is blank, or holds a line break or another character that cannot be typed",
            remedy="Choose another",
        )
    return _hasher.hash(_as_bytes(password))


def matches(stored: str | None, password: str) -> bool:
    """Takes as long without a stored hash, so that the time does not tell which names exist."""
    try:
        return _hasher.verify(stored or _decoy(), _as_bytes(password[: LONGEST + 1])) and bool(stored)
    except (VerificationError, InvalidHashError):
        return False


@cache
def _decoy() -> str:
    return _hasher.hash(secrets.token_bytes())


def _as_bytes(password: str) -> bytes:
    # A tablet and a laptop may spell "ü" with different code points.
    return unicodedata.normalize("NFKC", password).encode(errors="replace")
