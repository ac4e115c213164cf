"""Who makes this request, as the gate found."""

from flask import g, has_request_context

from certgen.accounts.roster import Account
from certgen.web.access.permissions import is_allowed


def has_accounts() -> bool:
    """True until the gate has found otherwise, so that an early refusal shows nothing."""
    return bool(g.get("has_accounts", True))


def signed_in() -> Account | None:
    """None where the archive has no accounts, and on the sign-in page."""
    return g.get("account") if has_request_context() else None


def actor() -> str | None:
    """The name under which a change goes on record."""
    account = signed_in()
    return account.name if account else None


def may(endpoint: str) -> bool:
    """Whether a page should offer a route. The gate alone enforces it."""
    account = signed_in()
    return is_allowed(account.role, endpoint) if account else not has_accounts()
