"""PAdES signatures: signing with the lab's PKCS#12 key, and checking without the network."""

import logging
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from io import BytesIO
from pathlib import Path
from typing import Any

from certgen.errors import InputError

with warnings.catch_warnings():
    # pyHanko imports cryptography's DSA classes, which warn on standard error.
    warnings.simplefilter("ignore")
    from pyhanko.keys import load_certs_from_pemder_data
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign import PdfSignatureMetadata, SimpleSigner, sign_pdf
    from pyhanko.sign.fields import SigSeedSubFilter
    from pyhanko.sign.validation import KeyUsageConstraints, SignatureCoverageLevel, validate_pdf_signature
    from pyhanko.sign.validation.pdf_embedded import EmbeddedPdfSignature
    from pyhanko_certvalidator import ValidationContext

# pyHanko logs a traceback for each check that fails; SignatureCheck.problems says the same in words.
for _library in ("pyhanko", "pyhanko_certvalidator"):
    logging.getLogger(_library).addHandler(logging.NullHandler())

SIGNING_USAGES = frozenset({"digital_signature", "non_repudiation"})
SIGNATURE_MARK = re.compile(rb"/ByteRange\s*\[")


@dataclass(frozen=True)
class SignatureCheck:
    """`intact`: every byte is as signed. `trusted`: also, the signer chains to a certificate given."""

    signed: bool
    intact: bool
    trusted: bool
    signer: str | None
    problems: tuple[str, ...]


def sign(pdf: bytes, key: Path, password: str | None) -> bytes:
    """Append a PAdES B-B signature. It is invisible, so it adds no font or colour that PDF/A forbids."""
    metadata = PdfSignatureMetadata(field_name="Laboratory", subfilter=SigSeedSubFilter.PADES)
    signer = _load_signer(key, password)
    signed = BytesIO()
    sign_pdf(IncrementalPdfFileWriter(BytesIO(pdf)), metadata, signer=signer, output=signed)
    return signed.getvalue()


def check_signature(pdf: bytes, trusted: Sequence[Path]) -> SignatureCheck:
    """Check the first signature. Only the PEM or DER files in `trusted` are trusted, never the system's."""
    roots = [certificate for path in trusted for certificate in _load_certificates(path)]
    try:
        signatures = PdfFileReader(BytesIO(pdf)).embedded_regular_signatures
        if signatures:
            return _check(signatures[0], roots)
        problem = "The PDF was signed, and its signature has been removed."
    except Exception:  # A changed byte can surface as any error of the PDF or ASN.1 parsers.
        problem = "The PDF or its signature is damaged and cannot be read."
    if SIGNATURE_MARK.search(pdf):
        return SignatureCheck(signed=True, intact=False, trusted=False, signer=None, problems=(problem,))
    return SignatureCheck(signed=False, intact=False, trusted=False, signer=None, problems=())


def _check(signature: EmbeddedPdfSignature, roots: list[Any]) -> SignatureCheck:
    # Judged on the day of signing, so that a calibration certificate outlives the key that signed it.
    context = ValidationContext(
        trust_roots=roots, moment=signature.self_reported_timestamp, allow_fetching=False
    )
    status = validate_pdf_signature(
        signature, context, key_usage_settings=KeyUsageConstraints(key_usage=set()), skip_diff=True
    )
    problems = []
    if not (status.intact and status.valid):
        problems.append("The PDF has changed since it was signed.")
    # Stricter than PAdES, which allows some updates: nothing is ever added to an issued certificate.
    if status.coverage != SignatureCoverageLevel.ENTIRE_FILE:
        problems.append("Something was appended to the PDF after it was signed.")
    intact = not problems
    trusted = intact and status.bottom_line and _may_sign(status.signing_cert)
    signer = status.signing_cert.subject.human_friendly
    if intact and roots and not trusted:
        problems.append(f"The signer ({signer}) is not vouched for by any of the trusted certificates.")
    return SignatureCheck(True, intact, trusted, signer, tuple(problems))


def _may_sign(certificate: Any) -> bool:
    usage = certificate.key_usage_value
    return usage is None or not SIGNING_USAGES.isdisjoint(usage.native)


def _load_signer(key: Path, password: str | None) -> SimpleSigner:
    content = _read(key, "signing key")
    try:
        signer: SimpleSigner = SimpleSigner.load_pkcs12_data(
            content, other_certs=(), passphrase=password.encode() if password else None
        )
    except (
        ValueError,
        AttributeError,
    ) as error:  # AttributeError: the file lacks the key or its certificate.
        raise InputError(
            "the signing key cannot be opened",
            file=str(key),
            remedy="Check the password, and that this is a PKCS#12 file (.p12 or .pfx) that holds "
            "both the private key and its certificate",
        ) from error
    certificate: Any = signer.signing_cert
    start, end = certificate.not_valid_before, certificate.not_valid_after
    if not start <= datetime.now(UTC) <= end:
        cause = f"the key's certificate is valid from {start:%Y-%m-%d} to {end:%Y-%m-%d}, so not today"
        raise InputError(cause, file=str(key), remedy="Sign with a current key")
    if not _may_sign(certificate):
        cause = "the key's certificate does not allow signing documents"
        raise InputError(cause, file=str(key), remedy="Use a key that was issued for signing")
    return signer


def _load_certificates(path: Path) -> list[Any]:
    content = _read(path, "trusted certificate")
    try:
        # Parsing is lazy: asking for the subject brings a fault to light here.
        certificates = [each for each in load_certs_from_pemder_data(content) if each.subject.native]
    except (ValueError, TypeError):
        certificates = []
    if not certificates:
        raise InputError("holds no X.509 certificate", file=str(path), remedy="Give one in PEM or DER form")
    return certificates


def _read(path: Path, what: str) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        cause = f"cannot read the {what} ({error.strerror})"
        raise InputError(cause, file=str(path), remedy="Check the path") from error
