"""What a lab stored with the first release opens whole, and its signed PDFs still verify."""

import json


def test_the_archive_verifies_with_its_signatures(released_lab, run):
    archive = ("--archive", released_lab / "archive.db")
    outcome = run("verify", "--trust", released_lab / "signer.pem", *archive)
    assert outcome.status == 0, outcome.out + outcome.err
    listed = json.loads(run("list", "--json", *archive).out)
    assert {each["number"]: each["status"] for each in listed} == {
        "2026-0001": "superseded",
        "2026-0002": "valid",
        "2026-0003": "withdrawn",
    }


def test_a_customers_copy_verifies(released_lab, run, tmp_path):
    archive = ("--archive", released_lab / "archive.db")
    assert run("export", "2026-0002", "-o", tmp_path / "out", *archive).status == 0
    outcome = run(
        "verify", tmp_path / "out" / "certificate.pdf", "--trust", released_lab / "signer.pem", *archive
    )
    assert outcome.status == 0, outcome.out + outcome.err
    assert "Example Metrology" in outcome.out
