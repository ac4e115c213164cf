"""Who makes this request, as the gate found."""

from flask import abort, g, has_request_context

from certgen.lab.accounts.roster import Account
from certgen.web.access.permissions import NEED_ACCOUNTS, is_allowed


def has_accounts() -> bool:
    """True until the gate has found otherwise, so that an early refusal shows nothing."""
    return bool(g.get("has_accounts", True))


def signed_in() -> Account | None:
    """None where the archive has no accounts, and on the sign-in page."""
    return g.get("account") if has_request_context() else None


def required_account() -> Account:
    return signed_in() or abort(404, "This archive has no accounts, so nobody submits or approves a job.")


def may(endpoint: str) -> bool:
    """Whether a page should offer a route. The gate alone enforces it."""
    account = signed_in()
    if account:
        return is_allowed(account.role, endpoint)
    return not has_accounts() and endpoint.partition(".")[0] not in NEED_ACCOUNTS
