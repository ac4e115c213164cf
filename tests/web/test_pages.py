import io
import json
import re
import zipfile
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12
from pypdf import PdfWriter

from certgen.archive.queries import certificates
from certgen.archive.store.database import open_archive
from certgen.reading.typed_sheet.text import parse_sheet
from certgen.web.app import create_app


def cells(readings):
    return {f"{line} {step}": text for line, texts in readings.items() for step, text in enumerate(texts, 1)}


def test_a_typed_job_downloads_as_files_that_give_the_same_numbers(
    technician, new_survey, plate_readings, run, tmp_path
):
    technician.type(f"{new_survey}/readings", cells(plate_readings))
    zipfile.ZipFile(io.BytesIO(technician.client.get(f"{new_survey}/files.zip").data)).extractall(
        tmp_path / "job"
    )
    (result,) = json.loads(run("evaluate", tmp_path / "job" / "job.toml", "--json").out)["results"]
    shown = technician.text(f"{new_survey}/results").split(" µm")[0].split()
    assert float(shown[-3]) == pytest.approx(result["value_um"], abs=0.051)
    assert float(shown[-1]) == pytest.approx(result["expanded_uncertainty_um"], abs=0.1)


def test_a_job_that_named_other_folders_runs_from_its_download(technician, plate_files, run, tmp_path):
    download = technician.client.get(f"{technician.start('/', plate_files)}/files.zip")
    zipfile.ZipFile(io.BytesIO(download.data)).extractall(tmp_path / "job")
    assert run("evaluate", tmp_path / "job" / "job.toml").status == 0


def test_a_survey_that_stops_short_on_every_line_is_not_evaluated(technician, new_survey, plate_readings):
    technician.type(
        f"{new_survey}/readings", cells({line: texts[:-2] for line, texts in plate_readings.items()})
    )
    assert re.search(r" 46 \D+ 62 ", technician.text(f"{new_survey}/results"))
    assert technician.submit(f"{new_survey}/certificate").status_code == 400


def test_a_profile_is_the_height_above_the_chord(technician, new_survey):
    # Up 10 µrad and down 10 µrad over 115 mm, on any tilt, is a ridge of 1.15 µm.
    answer = technician.type(f"{new_survey}/readings", {"AC 1": "13", "AC 2": "-7"}).json
    assert answer["profiles"]["AC"]["profile"] == pytest.approx([0, 1.15, 0])


def test_a_mistyped_reading_does_not_leave_its_first_digits_behind(technician, new_survey):
    technician.type(f"{new_survey}/readings", {"AH 1": "12"})
    answer = technician.type(f"{new_survey}/readings", {"AH 1": "12x"}).json
    assert "12x" in answer["errors"]["AH 1"]
    assert parse_sheet(technician.files(new_survey)["readings.csv"]).taken == 0


def test_errors_stand_beside_their_field_in_the_commands_words(technician, new_survey, run):
    answer = technician.type(
        f"{new_survey}/details", {"item.thickness": "5 kg", "calibration.date": "2/3/2026"}
    )
    errors = answer.json["errors"]
    assert set(errors) == {"item.thickness", "calibration.date"}
    refusal = run("evaluate", technician.folder(new_survey).path / "job.toml").err
    assert all(message in refusal for message in errors.values())


def test_a_plan_that_cannot_be_made_says_why_and_starts_nothing(technician):
    form = {"item.length": "300 mm", "item.width": "200 mm", "measurement.unit": "arcsec"}
    for step, shown in (("", ""), ("150 mm", "150 mm")):
        page = technician.submit("/new", **form, **{"measurement.step": step}).text
        (error,) = re.findall(r'data-error-for="measurement.step"[^>]*>([^<]+)', page)
        assert shown in error
    assert technician.workspace.jobs() == []


def test_a_new_job_takes_the_lab_and_the_instrument_but_not_the_key(technician, tmp_path):
    level = {"name": "Level", "serial": "EL-7", "unit": "arcsec", "step": "4 in", "sign": "-1"}
    (tmp_path / "key.p12").write_bytes(b"key")
    lab = {"lab.name": "Example Metrology", "lab.signing_key": str(tmp_path / "key.p12")}
    assert (
        technician.type("/lab", lab | {f"instrument[1].{key}": text for key, text in level.items()}).json[
            "errors"
        ]
        == {}
    )
    job = technician.settings(
        technician.start("/new", instrument="1", **{"item.length": "36 in", "item.width": "24 in"}),
    )
    assert job["lab"] == {"name": "Example Metrology", "strict": True}
    assert job["equipment"] == [{"name": "Level", "serial": "EL-7"}]
    assert job["measurement"] == {
        "readings": "readings.csv",
        "unit": "arcsec",
        "step": "4 in",
        "sign": -1,
        "diagonal_placement": "centred",
    }

    technician.submit("/lab", remove="instrument[1]")
    assert "EL-7 is removed" in technician.text("/lab")
    assert "EL-7" not in technician.text("/new")


def test_the_labs_logo_is_checked_and_goes_into_new_jobs(technician, request):
    logo = b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'
    assert technician.submit("/lab/logo", {"mark.png": b"no picture"}).status_code == 400
    technician.submit("/lab/logo", {"mark.svg": logo})
    job = request.getfixturevalue("new_survey")
    assert technician.files(job)[technician.settings(job)["lab"]["logo"]] == logo


def test_a_dropped_file_replaces_typed_readings_without_losing_them(technician, new_survey, plate_files):
    technician.type(f"{new_survey}/readings", {"AH 1": "4.2"})
    technician.submit(f"{new_survey}/readings", {"readings.csv": b"not readings"})
    assert f"{new_survey}/readings/typed" in technician.client.get(f"{new_survey}/readings").text
    technician.submit(f"{new_survey}/readings/steps", length="8", width="6", diagonal="10")
    assert 'value="4.2"' in technician.client.get(f"{new_survey}/readings").text

    dropped = technician.submit(f"{new_survey}/readings", {"level.csv": plate_files["readings.csv"]})
    assert "Contour map" in technician.text(f"{dropped.location}/pictures")


def test_a_first_attempt_reaches_the_archive(technician, plate_files, plate_readings, quick_pdf):
    job = technician.start("/", plate_files)
    technician.submit(f"{job}/readings/again", line="DE")
    assert "Finish DE" in technician.text(f"{job}/results")
    technician.type(f"{job}/readings", cells({"DE": plate_readings["DE"]}))
    assert technician.submit(f"{job}/certificate").status_code == 303
    (record,) = certificates.list_records(technician.archive).records
    stored = certificates.stored_bundle(technician.archive, record)["typed-readings.csv"].decode()
    assert [float(text) for text in stored.splitlines()[1].split("from line DE:")[1].split()] == [
        float(text) for text in plate_readings["DE"]
    ]


def test_a_line_walked_the_other_way_gives_the_same_result(technician, plate_files, plate_readings):
    job = technician.start("/", plate_files)
    forward = technician.text(f"{job}/results").partition("Statement")[0]
    turned = technician.submit(f"{job}/readings/again", line="CG", turn="")
    assert turned.location.endswith("line=GC")
    # What was uphill is now downhill, and comes in the opposite order.
    back = [str(-float(text)) for text in reversed(plate_readings["CG"])]
    technician.type(f"{job}/readings", cells({"GC": back}))
    assert technician.text(f"{job}/results").partition("Statement")[0] == forward


def test_a_pass_on_doubtful_readings_is_never_green(technician, plate_files, plate_readings, quick_pdf):
    job = technician.start("/", plate_files)
    technician.type(
        f"{job}/details",
        {
            "conformity.standard": "",
            "conformity.grade": "",
            "conformity.tolerance": "40 µm",
            "conformity.specification": "Order 1",
        },
    )
    assert 'class="verdict pass"' in technician.client.get(f"{job}/results").text
    technician.submit(f"{job}/readings/again")
    technician.type(f"{job}/readings", cells({"DE": [str(-float(text)) for text in plate_readings["DE"]]}))
    issued = technician.submit(f"{job}/certificate", **{"accept-closure": "Agreed with the customer"})
    for page in (f"{job}/results", issued.location):
        assert re.search(r"Warning sign, closure[a-z, ]* Result in doubt", technician.text(page))
    assert "pass, in doubt sign, closure" in technician.text("/archive")
    assert "in doubt sign, closure" in technician.text(f"{job}/visit")
    for page in (f"{job}/results", f"{job}/visit", issued.location, "/archive"):
        assert ' pass"' not in technician.client.get(page).text


def test_the_plate_as_found_is_shown_apart_from_the_plate_as_left(technician, plate_files, plate_readings):
    worn = [
        f"{line},{','.join(str(4 * float(text)) for text in texts)}" for line, texts in plate_readings.items()
    ]
    job_file = plate_files["job.toml"] + b'[as_found]\nreadings = "worn.csv"\n'
    job = technician.start("/", plate_files | {"job.toml": job_file, "worn.csv": "\n".join(worn).encode()})
    left, found = (technician.text(f"{job}/results{query}") for query in ("", "?survey=as-found"))
    left_value = left.partition("Flatness, as left")[2].split()[5]
    found_value = found.partition("Flatness, as found")[2].split()[5]
    assert float(found_value) == pytest.approx(4 * float(left_value), rel=0.02)
    assert f"As found Flatness {found_value} ±" in left
    assert "Measure again" not in found


def test_a_quantity_may_be_typed_in_the_quotes_that_an_error_asks_for(technician, new_survey):
    typed = {"item.thickness": '"150 mm"', "item.description": '"Big" plate, 36"'}
    assert technician.type(f"{new_survey}/details", typed).json["errors"] == {}
    item = technician.settings(new_survey)["item"]
    assert (item["thickness"], item["description"]) == ("150 mm", '"Big" plate, 36"')


def test_verify_trusts_the_signers_that_the_server_was_given(technician, plate_files, tmp_path, monkeypatch):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Example Metrology")])
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
    certificate = builder.sign(key, hashes.SHA256())
    (tmp_path / "lab.pem").write_bytes(certificate.public_bytes(serialization.Encoding.PEM))
    (tmp_path / "lab.p12").write_bytes(
        pkcs12.serialize_key_and_certificates(None, key, certificate, None, serialization.NoEncryption())
    )
    writer, blank = PdfWriter(), io.BytesIO()
    writer.add_blank_page(200, 200)
    writer.write(blank)
    monkeypatch.setattr("certgen.certificate.pdf.render_pdf", lambda *_: blank.getvalue())
    technician.type("/lab", {"lab.signing_key": str(tmp_path / "lab.p12")})
    issued = technician.submit(f"{technician.start('/', plate_files)}/certificate").location
    check = issued.replace("certificate", "verify")
    assert "certgen serve --trust" in technician.text(check)

    technician.client = create_app(technician.archive, [tmp_path / "lab.pem"]).test_client()
    assert "its signer is trusted" in technician.text(check)
    pdf = technician.client.get(issued.replace("certificate", "certificate.pdf")).data
    assert "its signer is trusted" in technician.submit("/archive/verify", {"a.pdf": pdf}).text


def test_only_the_previewed_state_is_issued(technician, plate_files):
    job = technician.start("/", plate_files)
    previewed = technician.folder(job).read().revision
    technician.type(f"{job}/details", {"item.serial": "SP-2"})
    assert technician.submit(f"{job}/certificate", revision=previewed).status_code == 409
    assert certificates.list_records(technician.archive).records == ()


def test_an_overdue_instrument_needs_a_reason(technician, plate_files, quick_pdf):
    job = technician.start("/", plate_files)
    technician.type(f"{job}/details", {"equipment[1].due": "2026-01-01"})
    assert 'name="accept-overdue"' in technician.client.get(f"{job}/certificate").text
    assert technician.submit(f"{job}/certificate").status_code == 400
    issued = technician.submit(f"{job}/certificate", **{"accept-overdue": "Found in tolerance since"})
    assert "overdue Found in tolerance since" in technician.text(issued.location)


def test_a_certificates_life(technician, plate_files, plate_readings, quick_pdf):
    first = technician.submit(f"{technician.start('/', plate_files)}/certificate").location
    number = first.rpartition("=")[2]
    for page in ("/archive?search=tooling", "/archive/due?before=2027-06-01", "/archive/trace?serial=EL-7"):
        assert number in technician.text(page)
    assert number not in technician.text("/archive?search=nobody")

    amendment = technician.start("/amend", number=number)
    technician.type(f"{amendment}/details", {"customer.name": "Example Gauging"})
    second = technician.submit(f"{amendment}/certificate", reason="Wrong customer").location
    assert "Superseded by" in technician.text(first)
    assert f"Replaces {number} : Wrong customer" in technician.text(second)

    technician.type(
        "/lab",
        {"instrument[1].serial": "EL-7", "instrument[1].name": "Level", "instrument[1].certificate": "NEW"},
    )
    again = technician.start("/repeat", number=second.rpartition("=")[2])
    job = technician.settings(again)
    assert job["customer"]["name"] == "Example Gauging"
    assert job["equipment"][0] == {"name": "Level", "serial": "EL-7", "certificate": "NEW"}
    assert "temperature" not in job["calibration"]
    assert "repeat_reading" not in job["measurement"]
    technician.type(f"{again}/readings", cells(plate_readings))
    assert "Still missing The temperature" in technician.text(f"{again}/certificate")
    technician.type(f"{again}/details", {"calibration.temperature": "20 °C", "equipment[2].due": ""})
    third = technician.submit(f"{again}/certificate").location
    assert technician.client.get("/archive/history?serial=SP-1042").text.count('src="data:image') == 2

    technician.submit(third.replace("certificate", "withdraw"), reason="Plate was dropped")
    assert "Plate was dropped" in technician.text(third)
    technician.submit(
        third.replace("certificate", "reinstate"),
        reason="It was another plate",
        **{"accept-duplicate": "Measured again"},
    )
    assert re.search("Reinstated on .*: It was another plate", technician.text(third))


def test_a_restored_copy_says_so(technician, run, tmp_path):
    assert "restored" not in technician.text("/")
    assert run("backup", tmp_path / "copy.db", "--archive", technician.archive.name).status == 0
    with open_archive(tmp_path / "copy.db") as copy:
        assert all("restored" in type(technician)(copy).text(page) for page in ("/", "/archive"))


@pytest.mark.parametrize("kind", ["straightness", "cmm-deviation", "ball-bar"])
def test_any_kind_of_job_can_be_uploaded(technician, examples, kind):
    paths = [examples / "lab.toml", *(examples / kind).glob("*.toml"), *(examples / kind).glob("*.csv")]
    job = technician.start("/", {path.name: path.read_bytes() for path in paths})
    assert "read without fault" in technician.text(f"{job}/readings")
    assert "Customer's name" in technician.text(f"{job}/details")
    page = technician.client.get(f"{job}/results").text
    assert "data:image" not in page  # The verdict does not wait for a picture.
    assert f'data-loads="{job}/results/pictures"' in page
    assert 'src="data:image/svg' in technician.client.get(f"{job}/results/pictures").text


@pytest.mark.parametrize(
    "text", ["kind = ", "kind = 3", 'kind = "surface-plate"\nitem = 3\nequipment = 4\nmeasurement = 5']
)
def test_a_broken_job_file_can_be_seen_and_mended(technician, plate_files, text):
    job = technician.start("/", plate_files | {"job.toml": text.encode()})
    for page in ("details", "readings", "results", "certificate", "files"):
        assert "job.toml" in technician.text(f"{job}/{page}") or page == "details"
    assert "Unnamed job" in technician.text("/")
    assert (
        technician.type(f"{job}/files", {"job.toml": plate_files["job.toml"].decode()}).json["errors"] == {}
    )
