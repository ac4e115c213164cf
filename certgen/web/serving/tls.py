"""The certificate and key that the lab gives, checked before a browser meets them."""

import ssl
from datetime import UTC, datetime
from pathlib import Path

from cryptography import x509

from certgen.errors import InputError


def certified_names(certificate: Path, key: Path) -> tuple[str, ...]:
    """The names and addresses that the certificate is for. Refuses a pair that no browser would take."""
    content = _read(certificate)
    _read(key)
    try:
        own = x509.load_pem_x509_certificates(content)[0]
    except ValueError as error:
        raise InputError(
            "this is no certificate in PEM form",
            file=str(certificate),
            remedy="Give the text file that starts with -----BEGIN CERTIFICATE-----",
        ) from error
    if not own.not_valid_before_utc <= datetime.now(UTC) <= own.not_valid_after_utc:
        raise InputError(
            f"the certificate is valid only from {own.not_valid_before_utc:%Y-%m-%d} "
            f"to {own.not_valid_after_utc:%Y-%m-%d}",
            file=str(certificate),
            remedy="Renew it, or set this computer's clock",
        )
    _check_key(certificate, key)
    names = [
        str(name).lower()
        for extension in own.extensions
        if isinstance(listed := extension.value, x509.SubjectAlternativeName)
        for name in (*listed.get_values_for_type(x509.DNSName), *listed.get_values_for_type(x509.IPAddress))
    ]
    if not names:
        raise InputError(
            "the certificate has no subject alternative name, so browsers refuse it",
            file=str(certificate),
            remedy="Make one that lists this computer's name under subjectAltName",
        )
    return tuple(names)


def _check_key(certificate: Path, key: Path) -> None:
    def refuse_password() -> str:
        raise InputError(
            "the key is locked with a password",
            file=str(key),
            remedy="Give a copy without one, which only the server's user may read",
        )

    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, refuse_password)
    except ssl.SSLError as error:
        if "TOO_" in (error.reason or ""):
            cause, remedy = "the key or its certificate is too weak for TLS", "Make a new pair"
        else:
            cause = f"this is not the key of the first certificate in {certificate.name}"
            remedy = "Give the PEM file that was made with it, and put the server's own certificate first"
        raise InputError(cause, file=str(key), remedy=remedy) from error


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"cannot be read ({error.strerror})",
            file=str(path),
            remedy="Check the path and your rights to it",
        ) from error
