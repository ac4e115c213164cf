import tomllib
from datetime import UTC, datetime, timedelta
from pathlib import Path
from types import SimpleNamespace

import pytest
import tomli_w
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12
from sqlalchemy import text

from certgen import kinds
from certgen.archive.issuing import transactions
from certgen.archive.store.database import open_archive
from certgen.archive.store.schema import UNCHANGEABLE


@pytest.fixture
def write_job(job_files, tmp_path):
    def write(name, **changes):
        (tmp_path / name).mkdir()
        for file, content in job_files(**changes).items():
            (tmp_path / name / file).write_bytes(content)
        return tmp_path / name / "job.toml"

    return write


@pytest.fixture
def no_pages(monkeypatch, cheap_pdf):
    """The commands issue stand-ins for PDFs."""
    monkeypatch.setattr("certgen.archive.issuing.preparation.render_pdf", cheap_pdf)


@pytest.fixture
def archive(location):
    with open_archive(location) as opened:
        yield opened


@pytest.fixture(scope="session")
def job_files():
    """A small simulated survey's files. `job_files(item={"serial": "X"})` changes keys; None removes one."""
    folder = Path(__file__).parent / "first-format"

    def make(readings=None, **changes):
        document = tomllib.loads((folder / "job.toml").read_text("utf-8"))
        for section, keys in changes.items():
            table = document[section][0] if section == "equipment" else document.setdefault(section, {})
            table.update(keys)
            for key in [key for key, value in keys.items() if value is None]:
                del table[key]
        content = (folder / "readings.csv").read_bytes()
        return {
            "job.toml": tomli_w.dumps(document).encode(),
            "readings.csv": readings(content) if readings else content,
        }

    return make


@pytest.fixture(scope="session")
def evaluated(job_files):
    known = {}

    def evaluate(**changes):
        files = job_files(**changes)
        key = tuple(files.values())
        if key not in known:
            known[key] = kinds.evaluate(kinds.load_bundle(files))
        return known[key]

    return evaluate


@pytest.fixture(scope="session")
def cheap_pdf():
    """Stands in for the renderer where the look of the pages is not the point."""
    return lambda evaluation, issuance: f"%PDF {issuance!r} {evaluation.job.settings.item.serial}".encode()


@pytest.fixture
def bench(archive, evaluated, cheap_pdf):
    """Issues into `archive`, with changes to the job as `job_files` takes them."""

    def issue(serial="SP-1", accept=None, **changes):
        evaluation = evaluated(**{"item": {"serial": serial}} | changes)
        return transactions.issue(archive, evaluation, accept=accept, renderer=cheap_pdf).record

    def amend(record, **changes):
        evaluation = evaluated(**{"item": {"serial": record.serial}} | changes)
        return transactions.amend(
            archive, record.number, evaluation, reason="A slip", renderer=cheap_pdf
        ).record

    def withdraw(record):
        return transactions.withdraw(archive, record.number, reason="Wrong item", by="Lab manager")

    return SimpleNamespace(issue=issue, amend=amend, withdraw=withdraw)


@pytest.fixture
def tamper(archive):
    """Runs SQL as the database's owner could: with the guards off, and put back afterwards."""

    def run_unguarded(statement, **values):
        with archive.engine.begin() as connection:
            if archive.is_sqlite:
                guards = connection.execute(
                    text("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
                ).all()
                off = ["PRAGMA foreign_keys = OFF", "PRAGMA synchronous = OFF", "BEGIN"]
                off += [f"DROP TRIGGER {name}" for name, _ in guards]
                on = [sql for _, sql in guards]
            else:
                off, on = (
                    [f"ALTER TABLE {table.name} {switch} TRIGGER ALL" for table in UNCHANGEABLE]
                    for switch in ("DISABLE", "ENABLE")
                )
            for each in off:
                connection.exec_driver_sql(each)
            assert connection.execute(text(statement), values).rowcount > 0
            for each in on:
                connection.exec_driver_sql(each)

    return run_unguarded


@pytest.fixture(scope="session")
def make_key():
    """Writes NAME.p12 and its self-signed NAME.pem into a folder."""

    def make(folder, name, password):
        key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
        subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, f"Example {name}")])
        validity = (now - timedelta(days=1), now + timedelta(days=1))
        certificate = x509.CertificateBuilder(subject, subject, key.public_key(), 1, *validity).sign(
            key, hashes.SHA256()
        )
        encryption = serialization.BestAvailableEncryption(password.encode())
        (folder / f"{name}.p12").write_bytes(
            pkcs12.serialize_key_and_certificates(None, key, certificate, None, encryption)
        )
        (folder / f"{name}.pem").write_bytes(certificate.public_bytes(serialization.Encoding.PEM))

    return make
