"""PAdES signatures: signing with the lab's PKCS#12 key, and checking without the network."""

import asyncio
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
    from pyhanko.sign.general import SigningError
    from pyhanko.sign.validation import KeyUsageConstraints, SignatureCoverageLevel, validate_pdf_signature
    from pyhanko.sign.validation.pdf_embedded import EmbeddedPdfSignature
    from pyhanko.sign.validation.utils import DEFAULT_ALGORITHM_USAGE_POLICY
    from pyhanko_certvalidator import CertificateValidator, ValidationContext
    from pyhanko_certvalidator.errors import PathBuildingError, ValidationError

# pyHanko logs a traceback for each check that fails; SignatureCheck.problems says the same in words.
for _library in ("pyhanko", "pyhanko_certvalidator"):
    logging.getLogger(_library).addHandler(logging.NullHandler())

SIGNING_USAGES = frozenset({"digital_signature", "non_repudiation"})
_NEW_KEY = "Ask whoever issued it for a current key, RSA of 2,048 bits or more or ECDSA, with its whole chain"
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
    try:
        sign_pdf(IncrementalPdfFileWriter(BytesIO(pdf)), metadata, signer=signer, output=signed)
    except SigningError as error:
        raise InputError(f"this key cannot sign ({error})", file=str(key), remedy=_NEW_KEY) from error
    # As a customer would check it who trusts whoever certified the key.
    if problems := _check_pdf(signed.getvalue(), _anchors(signer, key)).problems:
        cause = f"a signature by this key would fail `certgen verify`. {' '.join(problems)}"
        raise InputError(cause, file=str(key), remedy=_NEW_KEY)
    return signed.getvalue()


def check_signature(pdf: bytes, trusted: Sequence[Path]) -> SignatureCheck:
    """Check the first signature. Only the PEM or DER files in `trusted` are trusted, never the system's."""
    return _check_pdf(pdf, [certificate for path in trusted for certificate in _load_certificates(path)])


def _check_pdf(pdf: bytes, roots: list[Any]) -> SignatureCheck:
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
    status = validate_pdf_signature(
        signature,
        _context(signature, roots),
        key_usage_settings=KeyUsageConstraints(key_usage=set()),
        skip_diff=True,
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
        problems.append(f"The signer ({signer}) {_distrust(signature, roots)}.")
    return SignatureCheck(True, intact, trusted, signer, tuple(problems))


def _context(signature: EmbeddedPdfSignature, roots: list[Any]) -> ValidationContext:
    # Judged on the day of signing, so that a calibration certificate outlives the key that signed it.
    return ValidationContext(
        trust_roots=roots, moment=signature.self_reported_timestamp, allow_fetching=False
    )


def _distrust(signature: EmbeddedPdfSignature, roots: list[Any]) -> str:
    """Why an intact signature is not trusted. pyHanko only logs that, so the path is checked again."""
    stranger = "is not vouched for by any of the trusted certificates"
    certificate: Any = signature.signer_cert
    strength = DEFAULT_ALGORITHM_USAGE_POLICY.signature_algorithm_allowed(
        signature.signer_info["signature_algorithm"],
        signature.self_reported_timestamp,
        certificate.public_key,
    )
    if not strength:
        return f"used too weak a key or algorithm ({strength.failure_reason or signature.md_algorithm})"
    validator = CertificateValidator(certificate, signature.other_embedded_certs, _context(signature, roots))
    try:
        asyncio.run(validator.async_validate_path())
    except PathBuildingError:
        return f"{stranger}: none leads to its issuer ({certificate.issuer.human_friendly})"
    except ValidationError as error:
        return f"{stranger}: {error.failure_msg[:1].lower()}{error.failure_msg[1:].rstrip('.')}"
    return stranger if _may_sign(certificate) else "has a certificate that does not allow signing documents"


def _anchors(signer: SimpleSigner, key: Path) -> list[Any]:
    """The tops of the chains in the key's file. A stale certificate beside its renewal does no harm."""
    held: list[Any] = [signer.signing_cert, *signer.cert_registry]
    chain, tops = held[:1], []
    for certificate in chain:
        issuers = [each for each in held if each.subject == certificate.issuer]
        if not issuers or certificate.subject == certificate.issuer:
            tops.append(certificate)
        else:
            chain += [each for each in issuers if not any(each is seen for seen in chain)]
    # A trusted certificate is not checked itself, but customers trust the root above it.
    usable = [
        each
        for each in tops
        if each.subject == each.issuer or each is held[0] or (each.ca and _is_current(each))
    ]
    if tops and not usable:
        name = tops[0].subject.human_friendly
        fault = _period(tops[0]) if tops[0].ca else "is not a CA's, so it may certify no key"
        cause = f"the intermediate certificate ({name}) {fault}"
        raise InputError(cause, file=str(key), remedy=_NEW_KEY)
    return usable or chain[-1:]


def _is_current(certificate: Any) -> bool:
    return bool(certificate.not_valid_before <= datetime.now(UTC) <= certificate.not_valid_after)


def _period(certificate: Any) -> str:
    start, end = certificate.not_valid_before, certificate.not_valid_after
    return f"is valid from {start:%Y-%m-%d} to {end:%Y-%m-%d}, so not today"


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
    if not _is_current(certificate):
        cause = f"the key's certificate {_period(certificate)}"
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
