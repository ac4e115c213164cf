"""Packages of format 1 are received by every later release. package-1/make.py says what they hold."""

import json
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from tests.on_the_road import Site, members

FOLDER = Path(__file__).parent / "package-1"


@pytest.mark.parametrize("name", ["to-laptop.certgen", "to-office.certgen"])
def test_the_signature_is_as_the_manual_describes_it(name):
    whole, header = (FOLDER / name).read_bytes(), json.loads(members(FOLDER / name)["package.json"])
    signer = Ed25519PublicKey.from_public_bytes(bytes.fromhex(header["signer"]))
    signer.verify(bytes.fromhex(whole[-128:].decode()), whole[:-128])
    assert header["format"] == 1


def test_it_sets_a_laptop_up(tmp_path):
    van = Site(tmp_path / "van")
    assert van.receive(FOLDER / "to-laptop.certgen") == {"certificates": 0, "jobs": 1, "conflicts": []}
    assert [(each["number"], each["decision"]) for each in van.ask("history", "P-1")] == [
        ("2026-0001", "pass")
    ]
    with van.lab() as lab:
        assert lab.people.identify("ann", "granite and steel 47")
    assert van.verifies()


def test_the_office_takes_it_in(tmp_path, location, monkeypatch):
    monkeypatch.setattr("certgen.lab.field.keys.new_secret", iter(("01" * 32, "02" * 32)).__next__)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    monkeypatch.setenv("CERTGEN_USER_PASSWORD", "granite and steel 47")
    office = Site(tmp_path, location)
    office.run("user", "add", "ann", "--role", "technician")
    office.run("field", "add", "VAN", "--person", "ann")
    assert office.receive(FOLDER / "to-office.certgen") == {"certificates": 3, "jobs": 1, "conflicts": []}
    statuses = ("superseded", "valid", "withdrawn")
    assert office.standing() == {f"VAN-2026-000{count}": each for count, each in enumerate(statuses, 1)}
    assert office.pdf("VAN-2026-0002") in members(FOLDER / "to-office.certgen").values()
    with office.lab() as lab:
        (job,) = lab.workspace.jobs()
        assert job.measurers() == ["ann"] and job.unbroken_seal()
    assert office.verifies()
