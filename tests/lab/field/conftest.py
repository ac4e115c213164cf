import pytest

from tests.on_the_road import Site, plain_pdf


@pytest.fixture(autouse=True)
def _on_one_computer(monkeypatch, tmp_path):
    monkeypatch.setattr("certgen.archive.issuing.preparation.render_pdf", plain_pdf)
    monkeypatch.setattr("certgen.certificate.pdf.render_pdf", plain_pdf)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "office"))
    monkeypatch.setenv("CERTGEN_USER_PASSWORD", "granite and steel 47")


@pytest.fixture
def office(tmp_path, location):
    """On SQLite, and on PostgreSQL."""
    return Site(tmp_path / "office", location if "://" in location else None)


@pytest.fixture
def small_office(tmp_path):
    return Site(tmp_path / "office")


@pytest.fixture
def van(office):
    return office.enrol("VAN")
