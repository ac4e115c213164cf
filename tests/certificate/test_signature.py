import shutil
import socket
import subprocess
from datetime import UTC, datetime, timedelta
from io import BytesIO

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from hypothesis import given, settings
from hypothesis import strategies as st
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pypdf import PdfReader, PdfWriter

from certgen import kinds
from certgen.certificate import signature
from certgen.certificate.attachments import read_attachments
from certgen.certificate.pdf import html_to_pdf, render_pdf
from certgen.certificate.signature import check_signature, sign
from certgen.errors import InputError

PASSWORD = "grün granite"


class Key:
    """A throwaway key in NAME.p12 with its certificate in NAME.pem."""

    def __init__(
        self, folder, name, issuer=None, days=(-1, 30), extension=None, private=None, chain=(), is_ca=False
    ):
        self.private = private or ec.generate_private_key(ec.SECP256R1())
        self.name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
        start, end = (datetime.now(UTC) + timedelta(days=each) for each in days)
        builder = x509.CertificateBuilder(
            (issuer or self).name,
            self.name,
            self.private.public_key(),
            x509.random_serial_number(),
            start,
            end,
        ).add_extension(x509.BasicConstraints(ca=is_ca or issuer is None, path_length=None), critical=True)
        if extension:
            builder = builder.add_extension(extension, critical=False)
        self.certificate = builder.sign((issuer or self).private, hashes.SHA256())
        self.p12, self.pem = folder / f"{name}.p12", folder / f"{name}.pem"
        self.pem.write_bytes(self.certificate.public_bytes(serialization.Encoding.PEM))
        encryption = serialization.BestAvailableEncryption(PASSWORD.encode())
        self.p12.write_bytes(
            pkcs12.serialize_key_and_certificates(
                None, self.private, self.certificate, [each.certificate for each in chain] or None, encryption
            )
        )


@pytest.fixture(scope="module")
def authority(tmp_path_factory):
    return Key(tmp_path_factory.mktemp("keys"), "Example Authority", days=(-900, 900))


@pytest.fixture(scope="module")
def lab(authority):
    return Key(authority.pem.parent, "Example Metrology", authority)


@pytest.fixture(scope="module")
def unsigned():
    writer, stream = PdfWriter(), BytesIO()
    writer.add_blank_page(200, 200)
    writer.add_attachment("job.toml", b"seed = 1\n")
    writer.write(stream)
    return stream.getvalue()


@pytest.fixture(scope="module")
def signed(unsigned, lab):
    return sign(unsigned, lab.p12, PASSWORD)


def updated(pdf, change):
    writer, stream = IncrementalPdfFileWriter(BytesIO(pdf)), BytesIO()
    change(writer)
    writer.write(stream)
    assert stream.getvalue().startswith(pdf)
    return stream.getvalue()


def replace_page(writer):
    page = writer.find_page_for_modification(0)[0].get_object()
    page["/Contents"] = writer.add_object(generic.StreamObject(stream_data=b"0 0 99 99 re f"))
    writer.update_container(page)


def remove_signature(writer):
    del writer.root["/AcroForm"]
    writer.update_root()


def test_signature_is_pades_and_trusted_through_the_authority_or_directly(signed, authority, lab):
    assert PdfReader(BytesIO(signed)).get_fields()["Laboratory"]["/V"]["/SubFilter"] == "/ETSI.CAdES.detached"
    for root in (authority, lab):
        check = check_signature(signed, [root.pem])
        assert (check.signed, check.intact, check.trusted, check.problems) == (True, True, True, ())
        assert "Example Metrology" in check.signer


def test_nothing_is_trusted_unless_named(signed, tmp_path):
    check = check_signature(signed, [])
    assert (check.intact, check.trusted, check.problems) == (True, False, ())
    check = check_signature(signed, [Key(tmp_path, "Example Authority").pem])
    assert (check.intact, check.trusted) == (True, False)
    assert "not vouched for" in check.problems[0]


def test_unsigned_pdf(unsigned, lab):
    check = check_signature(unsigned, [lab.pem])
    assert (check.signed, check.intact, check.trusted) == (False, False, False)


@pytest.mark.parametrize(("change", "words"), [(replace_page, "appended"), (remove_signature, "removed")])
def test_appended_update_is_noticed(signed, authority, change, words):
    check = check_signature(updated(signed, change), [authority.pem])
    assert (check.signed, check.intact, check.trusted) == (True, False, False)
    assert words in check.problems[0]


def test_appended_bytes_are_noticed(signed, authority):
    assert not check_signature(signed + b"\n", [authority.pem]).intact


@settings(max_examples=40, deadline=None)
@given(data=st.data())
def test_any_changed_byte_is_noticed(unsigned, signed, authority, data):
    changed = bytearray(signed)
    changed[data.draw(st.integers(0, len(unsigned) - 1))] ^= data.draw(st.integers(1, 255))
    check = check_signature(bytes(changed), [authority.pem])
    assert (check.signed, check.intact, check.trusted) == (True, False, False)
    assert check.problems


def test_signature_outlives_its_key(unsigned, authority, tmp_path, monkeypatch):
    class LastYear(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.now(tz) - timedelta(days=365)

    expired = Key(tmp_path, "Old key", authority, days=(-400, -300))
    with pytest.raises(InputError, match="so not today"):
        sign(unsigned, expired.p12, PASSWORD)
    with monkeypatch.context() as patch:
        patch.setattr(signature, "datetime", LastYear)
        patch.setattr("pyhanko.sign.signers.pdf_signer.datetime", LastYear)
        old = sign(unsigned, expired.p12, PASSWORD)
    assert check_signature(old, [authority.pem]).trusted


def test_revocation_list_is_not_fetched(unsigned, authority, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = x509.UniformResourceIdentifier(f"http://127.0.0.1:{server.getsockname()[1]}/list.crl")
        points = x509.CRLDistributionPoints([x509.DistributionPoint([address], None, None, None)])
        key = Key(tmp_path, "Listed", authority, extension=points)
        assert check_signature(sign(unsigned, key.p12, PASSWORD), [authority.pem]).trusted
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize("password", ["wrong", None])
def test_wrong_password(unsigned, lab, password):
    with pytest.raises(InputError, match="Example Metrology.p12.*Check the password"):
        sign(unsigned, lab.p12, password)


def test_unusable_keys_and_certificates(unsigned, signed, lab, tmp_path):
    keyless = tmp_path / "keyless.p12"
    keyless.write_bytes(
        pkcs12.serialize_key_and_certificates(None, None, lab.certificate, None, serialization.NoEncryption())
    )
    with pytest.raises(InputError, match="both the private key and its certificate"):
        sign(unsigned, keyless, None)
    with pytest.raises(InputError, match="cannot read the signing key"):
        sign(unsigned, tmp_path / "absent.p12", None)
    only_encrypts = x509.KeyUsage(False, False, True, False, False, False, False, False, False)
    with pytest.raises(InputError, match="does not allow signing"):
        sign(unsigned, Key(tmp_path, "Mail", extension=only_encrypts).p12, PASSWORD)
    with pytest.raises(InputError, match="no X.509 certificate"):
        check_signature(signed, [lab.p12])


def signed_unchecked(pdf, key):
    """As the first release signed."""
    signer = signature.SimpleSigner.load_pkcs12(key.p12, passphrase=PASSWORD.encode())
    metadata = signature.PdfSignatureMetadata(field_name="Laboratory")
    return signature.sign_pdf(IncrementalPdfFileWriter(BytesIO(pdf)), metadata, signer=signer).getvalue()


@pytest.mark.parametrize("with_root", [True, False])
@pytest.mark.parametrize(
    ("middle", "leaf", "refusal", "cause"),
    [
        ({"days": (-90, -9)}, {}, "expired|not today", "expired"),
        ({"days": (9, 90)}, {}, "not valid until|not today", "not valid until"),
        ({}, {"private": 1024}, "1024", "1024"),
        ({"private": 1024}, {}, "1024", "1024"),
        ({"is_ca": False}, {}, "not a CA", "not a CA"),
    ],
    ids=["expired", "not yet valid", "weak key", "weak intermediate", "no authority"],
)
def test_a_key_that_cannot_verify_is_refused_and_verify_says_why(
    unsigned, authority, tmp_path, middle, leaf, refusal, cause, with_root
):
    middle, leaf = (
        each | {"private": rsa.generate_private_key(65537, 1024)} if "private" in each else each
        for each in (middle, leaf)
    )
    intermediate = Key(tmp_path, "Middle", authority, **{"is_ca": True} | middle)
    key = Key(tmp_path, "Lab", intermediate, chain=[intermediate, authority][: 1 + with_root], **leaf)
    with pytest.raises(InputError, match=refusal):
        sign(unsigned, key.p12, PASSWORD)
    check = check_signature(signed_unchecked(unsigned, key), [authority.pem])
    assert not check.trusted
    assert cause in check.problems[0]


def test_a_sound_chain_signs_with_a_stale_certificate_beside_it(unsigned, authority, tmp_path):
    stale = Key(tmp_path, "Middle", authority, days=(-90, -9), is_ca=True)
    renewed = Key(tmp_path, "Middle", authority, private=stale.private, is_ca=True)
    for chain in ([renewed], [stale, renewed], [stale, renewed, authority]):
        key = Key(tmp_path, "Lab", renewed, chain=chain)
        assert check_signature(sign(unsigned, key.p12, PASSWORD), [authority.pem]).trusted


def test_attachments_keep_their_names():
    names = ["Meßwerte (1).csv", "Meßwerte.csv", "mesures é.csv", "測定.csv", "a (1).csv", "Şişli).csv"]
    files = {name: name.encode() for name in names}
    assert read_attachments(html_to_pdf("<title>A</title><p>A</p>", sources=files)) == files


@pytest.fixture(scope="module", params=["weasyprint", "plutoprint"])
def certificate(request, examples, lab):
    """An example's evaluation and its signed PDF."""
    evaluation = kinds.evaluate(kinds.load_job(examples / "plate-level-metric"))
    pytest.importorskip(request.param)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CERTGEN_PDF_ENGINE", request.param)
        return evaluation, sign(render_pdf(evaluation), lab.p12, PASSWORD)


def test_signed_certificate_alone_gives_the_same_results(certificate, authority):
    evaluation, pdf = certificate
    assert check_signature(pdf, [authority.pem]).trusted
    assert not check_signature(updated(pdf, replace_page), [authority.pem]).intact
    attachments = read_attachments(pdf)
    assert attachments.keys() == {"results.json", "dcc.xml", "job.toml", "originals.json"}
    assert kinds.evaluate(kinds.load_bundle(attachments)).to_dict() == evaluation.to_dict()


@pytest.mark.skipif(not shutil.which("java"), reason="veraPDF needs Java")
def test_signed_certificate_is_still_pdfa(certificate, shared_data, tmp_path):
    (path := tmp_path / "signed.pdf").write_bytes(certificate[1])
    check = subprocess.run(["bash", shared_data.parent / "tools" / "check-pdfa", path], capture_output=True)
    assert check.returncode == 0, check.stdout + check.stderr


def test_attachments_of_something_else():
    with pytest.raises(InputError, match="not a PDF"):
        read_attachments(b"kind = 'surface-plate'")
