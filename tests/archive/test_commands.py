"""The commands from end to end, with a real PDF and a real signature."""

import hashlib
import json
from datetime import date
from io import BytesIO
from pathlib import Path

from pypdf import PdfReader, PdfWriter

from certgen.certificate.attachments import read_attachments

PASSWORD = "correct horse"


def test_a_signed_certificate_from_issue_to_the_customer(run, write_job, make_key, tmp_path, monkeypatch):
    make_key(tmp_path, "lab", PASSWORD)
    make_key(tmp_path, "stranger", PASSWORD)
    job = write_job("job", lab={"signing_key": "../lab.p12"}, equipment={"due": date(2025, 1, 1)})
    monkeypatch.setenv("CERTGEN_KEY_PASSWORD", PASSWORD)
    refused = run("issue", job)
    assert (refused.status, refused.out) == (2, "")
    assert "--accept overdue=" in refused.err
    issued = json.loads(run("issue", job, "--json", "--accept", "overdue=Checked in house").out)
    assert (issued["number"], issued["signed"]) == (f"{date.today().year}-0001", True)

    assert issued["pdf_engine"].startswith(("WeasyPrint ", "PlutoPrint ")) and issued["authorised_by"] is None

    out = tmp_path / "out"
    assert run("export", issued["number"], "-o", out).status == 0
    assert run("export", issued["number"], "-o", out).status == 2
    path = out / "certificate.pdf"
    pdf = path.read_bytes()
    assert hashlib.sha256(pdf).hexdigest() == issued["sha256"]
    words = " ".join(word for page in PdfReader(path).pages for word in page.extract_text().split())
    assert issued["number"] in words and "Checked in house" in words and "DRAFT" not in words
    assert (out / "originals" / "job.toml").read_bytes() == job.read_bytes()
    assert json.loads(run("evaluate", out / "job.toml", "--json").out) == json.loads(
        (out / "results.json").read_text()
    )
    stored = (tmp_path / "default-archive.sqlite").read_bytes()
    for secret in (PASSWORD.encode(), (tmp_path / "lab.p12").read_bytes()[100:200], bytes(tmp_path)):
        assert secret not in b"".join([stored, *read_attachments(pdf).values()])

    trust, nowhere = ("--trust", tmp_path / "lab.pem"), ("--archive", tmp_path / "none.db")
    for arguments in [(), trust, (path,), (issued["number"], *trust), (path, *trust, *nowhere)]:
        checked = run("verify", *arguments)
        assert checked.status == 0, checked.out
        assert "still give the stored results." in checked.out
    assert run("verify", path, *nowhere).status == 1
    assert run("verify", "--trust", tmp_path / "stranger.pem").status == 1
    assert not (tmp_path / "none.db").exists()

    updater, updated = PdfWriter(BytesIO(pdf), incremental=True), BytesIO()
    updater.pages[0].replace_contents(updater.pages[1].get_contents())
    updater.write(updated)
    assert updated.getvalue().startswith(pdf)
    middle = len(pdf) // 3
    for forged in (updated.getvalue(), pdf[:middle] + bytes([pdf[middle] ^ 1]) + pdf[middle + 1 :]):
        path.write_bytes(forged)
        assert run("verify", path, *trust).status == run("verify", path, *trust, *nowhere).status == 1


def test_the_password_is_asked_for_and_a_wrong_one_uses_no_number(
    run, write_job, make_key, tmp_path, monkeypatch
):
    blank, pdf = PdfWriter(), BytesIO()
    blank.add_blank_page(100, 100)
    blank.write(pdf)
    monkeypatch.setattr("certgen.certificate.pdf.render_pdf", lambda *_: pdf.getvalue())
    monkeypatch.delenv("CERTGEN_KEY_PASSWORD", raising=False)
    make_key(tmp_path, "lab", PASSWORD)
    job = write_job("job", lab={"signing_key": "../lab.p12"})
    unattended = run("issue", job)
    assert unattended.status == 2 and "CERTGEN_KEY_PASSWORD" in unattended.err
    answers = iter(["wrong", PASSWORD])
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("typer.prompt", lambda *_, **__: next(answers))
    assert run("issue", job).status == 2
    assert "-0001, signed" in run("issue", job).out


def test_a_year_at_the_bench(run, write_job, location, cheap_pdf, tmp_path, monkeypatch):
    monkeypatch.setattr("certgen.certificate.pdf.render_pdf", cheap_pdf)
    monkeypatch.setenv("CERTGEN_ARCHIVE", location)
    monkeypatch.chdir(tmp_path)

    def listed(*arguments):
        return [(each["number"], each["status"]) for each in json.loads(run(*arguments, "--json").out)]

    assert listed("list") == []
    assert run("verify").status == 2
    lab = {"number_pattern": "K/{counter}"}
    first = write_job("first", lab=lab)
    assert "Certificate K/1, not signed" in run("issue", first).out
    assert "Nothing new was stored" in run("issue", first).err
    amended = run(
        "amend", "K/1", write_job("second", lab=lab, customer={"name": "[red]Dies"}), "--reason", "Name"
    )
    assert "Replaces K/1: Name" in amended.out
    run(
        "issue",
        write_job("third", lab=lab, customer={"name": "[red]Dies"}, calibration={"date": date(2026, 3, 1)}),
    )
    everything = [("K/1", "superseded"), ("K/2", "valid"), ("K/3", "valid")]
    assert listed("history", "SP-1", "--trend", "trend.svg", "--wear", "wear.png") == everything
    assert b"<svg" in Path("trend.svg").read_bytes() and Path("wear.png").read_bytes().startswith(b"\x89PNG")
    assert listed("list") == everything[::-1]
    assert listed("trace", "EL-7", "--until", "2025-12-31") == everything[:2]
    assert listed("due", "--before", "2027-12-31") == [("K/3", "valid")]
    assert "[red]Dies" in run("list", "--search", "dies").out
    assert run("label", "K/2").status == 0
    assert "K/2" in PdfReader("label.pdf").pages[0].extract_text()

    assert run("withdraw", "K/2", "--reason", "Wrong plate").status == 0
    checked = run("verify", "K/2")
    assert checked.status == 0 and "Genuine, but withdrawn" in checked.out
    head = run("backup", "copy.db").out.split()[-1]
    assert (
        json.loads(run("verify", "--archive", "copy.db", "--head", head, "--json").out)["head"]["events"] == 4
    )
    for arguments in [
        ("label", "K/2"),
        ("verify", "K/9"),
        ("verify", "absent.pdf"),
        ("verify", "--head", "abc"),
        ("withdraw", "K/3", "--reason", " "),
        ("issue", first, "--accept", "overdue"),
        ("due", "--before", "02/03/2026"),
        ("history", "SP-1", "--wear", "wear.png"),
        ("history", "SP-1", "--trend", "trend.doc"),
        ("history", "SP-1", "--wear", "wear.png", "--between", "K/1", "K/9"),
    ]:
        refused = run(*arguments)
        assert (refused.status, refused.out) == (2, ""), arguments
