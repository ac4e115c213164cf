"""How corrected.tar.xz was made, with the code of da079dd. Never run this again: add a new fixture instead.

It holds an archive of simulated cases, most of which that release got wrong, and a customer's signed PDF with
its signer's public certificate. The other PDFs are stand-ins, and the key was thrown away.
"""

import shutil
import tarfile
import tempfile
import tomllib
from datetime import UTC, datetime
from pathlib import Path

import tomli_w
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12

from certgen import kinds
from certgen.archive import issuing, queries
from certgen.archive.database import open_archive

HERE = Path(__file__).parent
SOUND = HERE.parents[1] / "archive" / "first-format"
CASES = ("odd-diagonal", "cmm-flatness-corners", "heights-block-as-run", "unit-in-title")


def write_key(key_path, certificate_path):
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Example Metrology")])
    valid = datetime(2026, 1, 1, tzinfo=UTC), datetime(2076, 1, 1, tzinfo=UTC)
    certificate = x509.CertificateBuilder(name, name, key.public_key(), 1, *valid).sign(key, hashes.SHA256())
    certificate_path.write_bytes(certificate.public_bytes(serialization.Encoding.PEM))
    key_path.write_bytes(
        pkcs12.serialize_key_and_certificates(None, key, certificate, None, serialization.NoEncryption())
    )


def evaluated(source, name, folder):
    job = Path(shutil.copytree(source, folder / name), "job.toml")
    document, basis = (tomllib.loads(each.read_text("utf-8")) for each in (job, SOUND / "job.toml"))
    document |= {key: basis[key] for key in ("lab", "customer", "calibration", "equipment")}
    document["item"] = {"description": "Item", **document.get("item", {}), "serial": name}
    document["certificate"] = {"number": name}
    if name == CASES[0]:
        (job.parent / document["measurement"]["readings"]).rename(job.parent / "Meßwerte (1).csv")
        document["measurement"]["readings"] = "Meßwerte (1).csv"
    document.setdefault("evaluation", {})["trials"] = 1000
    job.write_text(tomli_w.dumps(document), "utf-8")
    return kinds.evaluate(kinds.load_job(job))


def stand_in(_, issuance):
    return issuance.number.encode()


with tempfile.TemporaryDirectory() as temporary:
    folder = Path(temporary)
    write_key(folder / "key.p12", folder / "signer.pem")
    with open_archive(folder / "archive.db") as archive:
        first, *others = (evaluated(HERE.parents[1] / "cases" / name, name, folder) for name in CASES)
        record = issuing.issue(archive, first, by="Lab manager", signing_key=folder / "key.p12").record
        (folder / "customer.pdf").write_bytes(queries.stored_pdf(archive, record))
        for evaluation in (*others, evaluated(SOUND, "sound", folder)):
            issuing.issue(archive, evaluation, by="Lab manager", renderer=stand_in)
    with tarfile.open(HERE / "corrected.tar.xz", "w:xz") as tar:
        for name in ("archive.db", "customer.pdf", "signer.pem"):
            tar.add(folder / name, name)
