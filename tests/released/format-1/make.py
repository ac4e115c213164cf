"""How lab.tar.xz was made, with the code of da079dd. Never run this again: add a new fixture instead.

It holds an archive of signed PDFs with an amendment and a withdrawal, the workspace beside it, and the
signer's public certificate. The key was thrown away. All readings are simulated.
"""

import io
import tarfile
import tempfile
from datetime import UTC, datetime
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12

from certgen.archive.database import open_archive
from certgen.archive.issuing import withdraw
from certgen.web.app import create_app, workspace_for
from certgen.web.store import Workspace

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[2] / "examples"
PASSWORD = "thrown away"


def write_key(key_path, certificate_path):
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Example Metrology")])
    valid = datetime(2026, 1, 1, tzinfo=UTC), datetime(2076, 1, 1, tzinfo=UTC)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number(), *valid)
        .add_extension(x509.BasicConstraints(ca=True, path_length=None), critical=True)
        .sign(key, hashes.SHA256())
    )
    certificate_path.write_bytes(certificate.public_bytes(serialization.Encoding.PEM))
    encryption = serialization.BestAvailableEncryption(PASSWORD.encode())
    key_path.write_bytes(pkcs12.serialize_key_and_certificates(None, key, certificate, None, encryption))


def work(archive):
    client, workspace = create_app(archive).test_client(), Workspace(workspace_for(archive))

    def revision(url):
        return (workspace.lab if url == "/lab" else workspace.job(url.split("/")[2])).read().revision

    def type_in(url, changes):
        response = client.patch(url, json={"revision": revision(url), "changes": changes})
        assert response.status_code == 200 and not response.json["errors"], response.text

    def submit(url, **form):
        if url.startswith("/jobs/"):
            form["revision"] = revision(url)
        response = client.post(url, data=form)
        assert response.status_code == 303, response.text
        return response.location.rpartition("/")[0]

    def drop(example):
        job = (EXAMPLES / example / "job.toml").read_text("utf-8").partition("[certificate]")[0]
        paths = [EXAMPLES / example / "readings.csv", EXAMPLES / "lab.toml"]
        files = {"job.toml": job.encode(), **{path.name: path.read_bytes() for path in paths}}
        return submit("/", files=[(io.BytesIO(content), name) for name, content in files.items()])

    type_in("/lab", {"lab.name": "Example Metrology", "lab.address": "1 Example Street, Exampletown"})
    type_in("/lab", {"lab.signatory": "Lab manager", "lab.signing_key": "key.p12"})
    level = {"name": "Electronic level", "serial": "EL-7", "certificate": "NMI-2026-118", "unit": "µrad"}
    level |= {"step": "115 mm", "repeatability": "1.2 µrad"}
    type_in("/lab", {f"instrument[1].{key}": text for key, text in level.items()})
    write_key(workspace.lab.path / "key.p12", workspace.path.parent / "signer.pem")

    metric = drop("plate-level-metric")
    submit(f"{metric}/certificate", password=PASSWORD)
    type_in(f"{metric}/details", {"customer.address": "2 Example Road, Beispielstädt"})
    submit(f"{metric}/certificate", password=PASSWORD, reason="The customer's address")
    inch = drop("plate-autocollimator-inch")
    submit(f"{inch}/certificate", password=PASSWORD)
    withdraw(archive, workspace.job(inch.split("/")[2]).note("issued").split()[1], reason="Wrong plate")

    # A survey that is still being typed, with a line set aside and another turned round.
    size = {"item.length": "1000 mm", "item.width": "750 mm", "item.serial": "SP-77"}
    typed = submit("/new", instrument="1", **size)
    type_in(f"{typed}/readings", {f"AH {step}": f"{step}.5" for step in range(1, 11)})
    submit(f"{typed}/readings/again", line="AH")
    submit(f"{typed}/readings/again", line="GH", turn="1")
    type_in(f"{typed}/readings", {"AH 1": "1.0", "AH 2": "2.25", "HG 1": "-3"})
    (workspace.lab.path / "key.p12").unlink()


with tempfile.TemporaryDirectory() as folder:
    with open_archive(Path(folder, "archive.db")) as opened:
        work(opened)
    with tarfile.open(HERE / "lab.tar.xz", "w:xz") as tar:
        for path in sorted(Path(folder).iterdir()):
            tar.add(path, path.name)
