"""How lab.tar.xz and examples.json.xz were made, with the code of f29a0c6. Never run this again.

lab.tar.xz holds an archive, the workspace beside it, the signer's public certificate, a customer's copy of
a signed PDF, and contents.json, which says which job and which certificate is which. The key was thrown
away. Every account has the password below. All readings are simulated.

examples.json.xz holds the files of each example of that release, and what it made of them.
"""

import io
import json
import lzma
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from datetime import UTC, datetime
from pathlib import Path

import openpyxl
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12

import certgen
from certgen.archive.database import open_archive
from certgen.web.app import create_app, workspace_for
from certgen.web.store import Workspace

HERE = Path(__file__).resolve().parent
EXAMPLES = Path(certgen.__file__).parents[1] / "examples"
PASSWORD = "granite and steel"
METRIC = EXAMPLES / "plate-level-metric"
JOB = (METRIC / "job.toml").read_text("utf-8").partition("[certificate]")[0] + "[evaluation]\ntrials = 1000\n"
HEADER, *ROWS = (row.split(",") for row in (METRIC / "readings.csv").read_text("utf-8").split())


def command(*arguments):
    program = [sys.executable, "-c", "from certgen.cli.main import main; main()", *arguments]
    settings = {"CERTGEN_USER_PASSWORD": PASSWORD, "CERTGEN_ARCHIVE": "archive.db", "LOGNAME": "lab"}
    return subprocess.run(program, env=os.environ | settings, check=True, stdout=subprocess.PIPE).stdout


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


def scaled(factor):
    return [[round(factor * float(text), 1) if text else None for text in row] for row in ROWS]


def cells(factor, lines=HEADER):
    return {
        f"{line} {step}": str(reading)
        for step, row in enumerate(scaled(factor), 1)
        for line, reading in zip(HEADER, row, strict=True)
        if reading is not None and line in lines
    }


class Person:
    def __init__(self, app, workspace, name):
        self.client, self.workspace = app.test_client(), workspace
        self.open("/sign-in")
        self.submit("/sign-in", name=name, password=PASSWORD)
        self.open("/")

    def open(self, url):
        self.token = re.search('name="csrf_token" value="([^"]+)"', self.client.get(url).text)[1]

    def revision(self, url):
        folder = self.workspace.lab if url.startswith("/lab") else self.workspace.job(url.split("/")[2])
        return folder.read().revision

    def type(self, url, changes):
        body = {"revision": self.revision(url), "changes": changes}
        response = self.client.patch(url, json=body, headers={"X-CSRFToken": self.token})
        assert response.status_code == 200 and not response.json["errors"], response.text

    def submit(self, url, **form):
        if url.startswith("/jobs/"):
            form["revision"] = self.revision(url)
        response = self.client.post(url, data=form | {"csrf_token": self.token})
        assert response.status_code == 303, " ".join(re.sub("<[^>]+>", " ", response.text).split())
        return response.location

    def start(self, url, **form):
        return self.submit(url, **form).rpartition("/")[0]

    def issue(self, job, **form):
        return self.submit(f"{job}/approve?issue=1", password=PASSWORD, **form).rpartition("=")[2]


def in_the_workbench(archive):
    app, workspace = create_app(archive), Workspace(workspace_for(archive))
    tess, sam, ada = (Person(app, workspace, name) for name in ("tess", "sam", "ada"))
    ada.type("/lab", {"lab.name": "Example Metrology", "lab.address": "1 Example Street, Exampletown"})
    ada.type("/lab", {"lab.signatory": "Lab manager", "lab.signing_key": "key.p12"})
    level = {"name": "Electronic level", "serial": "EL-7", "certificate": "NMI-2026-118", "unit": "µrad"}
    level |= {"step": "115 mm", "repeatability": "1.2 µrad", "due": "2075-01-31"}
    gauge = {"name": "Repeat reading gauge", "serial": "RG-3", "certificate": "NMI-2026-119"}
    gauge |= {"due": "2075-01-31", "repeat_reading_uncertainty": "0.1 µm"}
    for number, instrument in enumerate((level, gauge), 1):
        typed = {f"instrument[{number}].{key}": text for key, text in instrument.items()}
        ada.type(f"/lab?entries={number}", typed)
    write_key(workspace.lab.path / "key.p12", Path("signer.pem"))

    files = {"job.toml": JOB.encode()}
    files |= {path.name: path.read_bytes() for path in (METRIC / "readings.csv", EXAMPLES / "lab.toml")}
    first = tess.start("/", files=[(io.BytesIO(content), name) for name, content in files.items()])
    tess.submit(f"{first}/submit", note="Ready")
    numbers = {"superseded": sam.issue(first)}
    amendment = sam.start("/amend", number=numbers["superseded"])
    sam.type(f"{amendment}/details", {"customer.address": "2 Example Road, Beispielstädt"})
    numbers["amendment"] = sam.issue(amendment, reason="The customer's address")
    ada.submit(f"/archive/withdraw?number={numbers['amendment']}", reason="Wrong plate")
    ada.submit(f"/archive/reinstate?number={numbers['amendment']}", reason="It was the right plate")

    # The other plates of that visit.
    jobs = {"issued": first, "amendment": amendment}
    for count, state in enumerate(("waiting", "returned", "approved", "lapped"), 1):
        form = {"item.length": "1000 mm", "item.width": "750 mm", "item.thickness": "150 mm"}
        form |= {"item.serial": f"SP-{count}", "calibration.temperature": "20.2 °C", "confirmed": ""}
        job = jobs[state] = tess.start(f"/new?after={first.split('/')[2]}", **form)
        tess.type(f"{job}/details", {"evaluation.trials": "1000"})
        readings = cells(4 if state == "lapped" else 1 - count / 10)
        tess.type(f"{job}/readings", readings | {"measurement.repeat_reading": "0.7"})
        if state != "lapped":
            tess.submit(f"{job}/submit", note=f"Plate {count} of the visit")
    sam.submit(f"{jobs['returned']}/return", note="Check the first step")
    sam.submit(f"{jobs['approved']}/approve")
    tess.submit(f"{jobs['lapped']}/readings/lapped")
    tess.type(f"{jobs['lapped']}/readings", cells(0.3, HEADER[:2]))
    (workspace.lab.path / "key.p12").unlink()
    return {state: url.split("/")[2] for state, url in jobs.items()}, numbers


def at_the_terminal(folder):
    """Another customer's plate of the same serial, from a workbook that also holds a third customer's."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for customer, factor in (("Sample Gauging", 1.1), ("Third Party Castings", 2.5)):
        sheet = book.create_sheet(customer)
        for row in (HEADER, *scaled(factor)):
            sheet.append(row)
    book.save(folder / "plates.xlsx")
    shutil.copy(EXAMPLES / "lab.toml", folder)
    job = JOB.replace("../lab.toml", "lab.toml").replace("Example Tooling", "Sample Gauging")
    job = job.replace('"readings.csv"', '"plates.xlsx"\nsheet = "Sample Gauging"')
    (folder / "job.toml").write_text(job, "utf-8")
    numbers = {"workbook": json.loads(command("issue", folder / "job.toml", "--json"))["number"]}

    shutil.copytree(EXAMPLES / "straightedge", folder / "straightedge")
    job = folder / "straightedge" / "job.toml"
    job.write_text(job.read_text("utf-8").partition("[certificate]")[0], "utf-8")
    numbers["withdrawn"] = json.loads(command("issue", job, "--json"))["number"]
    command("withdraw", numbers["withdrawn"], "--reason", "The straightedge was dropped")
    return numbers


def anonymous(entry):
    entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
    return entry


def write_lab():
    for name, full_name, role in (
        ("ada", "Ada Admin", "admin"),
        ("sam", "Sam Signatory", "signatory"),
        ("tess", "Tess Technician", "technician"),
    ):
        command("user", "add", name, "--role", role, "--full-name", full_name)
    with open_archive("archive.db") as archive:
        jobs, numbers = in_the_workbench(archive)
    Path("desk").mkdir()
    numbers |= at_the_terminal(Path("desk"))
    command("export", numbers["amendment"], "-o", "desk/out")
    shutil.copy("desk/out/certificate.pdf", "customer.pdf")
    shutil.rmtree("desk")
    contents = {"jobs": jobs, "numbers": numbers, "listed": json.loads(command("list", "--json"))}
    contents["log"] = json.loads(command("user", "log", "--json"))
    Path("contents.json").write_text(json.dumps(contents, indent=1), "utf-8")
    with tarfile.open(HERE / "lab.tar.xz", "w:xz") as tar:
        for path in sorted(Path().iterdir()):
            tar.add(path, filter=anonymous)


def write_examples():
    paths = sorted(path for path in EXAMPLES.rglob("*") if path.suffix in (".toml", ".csv"))
    files = {path.relative_to(EXAMPLES).as_posix(): path.read_bytes().decode() for path in paths}
    results = {
        path.parent.name: json.loads(command("evaluate", path, "--json"))
        for path in paths
        if path.name == "job.toml"
    }
    text = json.dumps({"files": files, "results": results})
    (HERE / "examples.json.xz").write_bytes(lzma.compress(text.encode()))


with tempfile.TemporaryDirectory() as temporary:
    os.chdir(temporary)
    write_lab()
    write_examples()
