import io
import zipfile

import pytest

from certgen.lab.workspace.transfers import zipped
from certgen.web.guards import UPLOAD_LIMIT

MARKUP = '<img src=x onerror="alert(1)">{{7*7}}</script>'


@pytest.mark.parametrize("host", ["lab.example", "127.0.0.1.example:8017", "localhost:80@lab.example"])
def test_a_foreign_host_is_refused(technician, host):
    for path in ("/", "/static/page.js", "/nowhere"):
        assert technician.client.get(path, headers={"Host": host}).status_code == 400


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://lab.example"},
        {"Origin": "null"},
        {"Origin": "http://localhost:9"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_another_site_can_neither_write_nor_read(technician, plate_files, headers):
    upload = {"files": (io.BytesIO(plate_files["job.toml"]), "job.toml")}
    assert technician.client.post("/", data=upload, headers=headers).status_code == 403
    assert technician.client.get("/archive", headers=headers).status_code == 403
    assert technician.workspace.jobs() == []


def test_every_answer_forbids_inline_and_outside_code(technician):
    for path in ("/", "/nowhere", "/static/icon.svg"):
        with technician.client.get(path) as response:
            policy = response.headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy
        assert "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy


def test_an_upload_past_the_limit_is_refused_by_its_stated_length(technician):
    response = technician.client.post(
        "/",
        content_type="multipart/form-data; boundary=x",
        environ_overrides={"CONTENT_LENGTH": str(UPLOAD_LIMIT + 1)},
    )
    assert response.status_code == 413
    assert "50 MB" in response.text


def test_a_zip_that_unpacks_past_the_limit_is_refused(technician):
    response = technician.submit("/", {"job.zip": zipped({"job.toml": bytes(UPLOAD_LIMIT + 1)})})
    assert "50 MB" in response.text
    assert technician.workspace.jobs() == []


@pytest.mark.parametrize(
    "name", ["../outside.csv", "a/../../outside.csv", "C:/outside.csv", "nul.csv", "lab.p12"]
)
def test_a_zip_cannot_place_a_file_elsewhere_or_bring_a_key(technician, plate_files, name, tmp_path):
    response = technician.submit("/", {"job.zip": zipped(plate_files | {name: b"1"})})
    assert response.status_code == 400
    assert technician.workspace.jobs() == []
    assert list(tmp_path.rglob("outside.csv")) == []


def test_a_job_reaches_only_the_files_uploaded_with_it(technician, plate_files, tmp_path):
    elsewhere = tmp_path / "elsewhere.csv"
    elsewhere.write_bytes(plate_files.pop("readings.csv"))
    for reference in (elsewhere.as_posix(), "../../../elsewhere.csv", elsewhere.as_uri()):
        text = plate_files["job.toml"].replace(b"readings.csv", reference.encode())
        job = technician.start("/", plate_files | {"job.toml": text})
        assert "is not among the job's files" in technician.text(f"{job}/results")


def test_only_the_labs_own_templates_run(technician, plate_files):
    style = {"templates/certificate.css": b"h1 { color: teal }"}
    files = plate_files | style | {"lab.toml": b'name = "Example Metrology"\ntemplates = "templates"\n'}
    files["job.toml"] = files["job.toml"].replace(b"../lab.toml", b"lab.toml")
    job = technician.start("/", {"job.zip": zipped(files)})
    for page in ("results", "certificate", "preview"):
        assert "cannot bring templates" in technician.text(f"{job}/{page}")
    assert technician.submit(f"{job}/certificate").status_code == 400

    technician.workspace.lab.write(technician.workspace.lab.read().revision, style)
    assert "Contour map" in technician.text(f"{job}/results/pictures")


def test_a_job_cannot_choose_the_signing_key(technician, plate_files, tmp_path):
    lab = plate_files["lab.toml"] + f'\nsigning_key = "{(tmp_path / "key.p12").as_posix()}"\n'.encode()
    job = technician.start("/", plate_files | {"lab.toml": lab})
    assert "cannot be reached from here" in technician.submit(f"{job}/certificate").text
    refused = technician.type(f"{job}/details", {"lab.signing_key": "key.p12"})
    assert refused.status_code == 400


def test_the_labs_key_signs_whatever_key_the_job_names(technician, plate_files, quick_pdf, monkeypatch):
    used = []
    monkeypatch.setattr("certgen.archive.issuing.preparation.sign", lambda pdf, *key: used.append(key) or pdf)
    technician.type("/lab", {"lab.signing_key": "own.p12"})
    job = technician.start(
        "/", plate_files | {"lab.toml": plate_files["lab.toml"] + b'\nsigning_key = "a.p12"'}
    )
    assert technician.submit(f"{job}/certificate", password="secret").status_code == 303
    assert used == [(technician.workspace.lab.path / "own.p12", "secret")]


def test_users_text_stays_text(technician, new_survey):
    technician.type("/lab", {"lab.name": MARKUP, "instrument[1].name": MARKUP})
    technician.type(
        f"{new_survey}/details", {"item.serial": f"../{MARKUP}\r\nX: 1", "item.thickness": MARKUP}
    )
    pages = [f"{new_survey}/{page}" for page in ("details", "readings", "results", "files")]
    for page in ("/", "/lab", "/new", f"/archive/history?serial={MARKUP}", *pages):
        html = technician.client.get(page).text
        assert "&lt;img src=x" in html
        assert "<img src=x" not in html
        assert "{{7*7}}" in html

    download = technician.client.get(f"{new_survey}/files.zip")
    name = "job-img-src-x-onerror-alert-1-7-7-script-X-1.zip"
    assert download.headers["Content-Disposition"] == f"attachment; filename={name}"
    assert zipfile.ZipFile(io.BytesIO(download.data)).namelist() == ["job.toml", "readings.csv"]


@pytest.mark.parametrize(
    "body", [[], {"changes": {}}, {"revision": "x", "changes": []}, {"revision": "x", "changes": {"AH 1": 1}}]
)
def test_a_malformed_change_is_refused(technician, new_survey, body):
    assert technician.client.patch(f"{new_survey}/readings", json=body).status_code == 400


@pytest.mark.parametrize(
    "path", ["/jobs/../details", "/jobs/20260101-000000/details", "/archive/certificate?number=1"]
)
def test_what_does_not_exist_is_not_found(technician, path):
    assert technician.client.get(path).status_code == 404
