"""Lapping, the next plate, the next calibration and the visit's page."""

import io
import re
import tomllib

import pytest
from pypdf import PdfReader

from certgen.archive.queries import certificates
from certgen.lab.workspace import toml_editing

SIZE = {"item.length": "1000 mm", "item.width": "750 mm"}
LEVEL = {"name": "Level", "serial": "EL-7", "certificate": "NEW-1", "due": "2099-01-31", "unit": "arcsec"}


def scaled(readings, factor):
    return {line: [round(factor * float(text), 2) for text in texts] for line, texts in readings.items()}


def number_of(response):
    assert response.status_code == 303, response.text
    return response.location.rpartition("=")[2]


def faulted(response):
    """The keys of the fields that have an error beside them."""
    return re.findall(r'<p [^>]*?(?:data-error-for|id)="([^"]+?)(?:-about)?"[^>]*>[^<]', response.text)


@pytest.fixture
def plate(technician, plate_files):
    return technician.start("/", plate_files)


def test_several_rounds_of_lapping_keep_the_first_survey_and_its_gauge_as_found(
    technician, plate, plate_files, plate_readings
):
    lapped = f"{plate}/readings/lapped"
    before = technician.files(plate)
    technician.submit(lapped)
    technician.submit(lapped, back="")
    assert technician.files(plate) == before

    technician.submit(lapped)
    job = technician.settings(plate)
    assert (job["as_found"]["readings"], job["as_found"]["repeat_reading"]) == ("readings.csv", "0.8 µm")
    assert "repeat_reading" not in job["measurement"]
    technician.take(plate, scaled(plate_readings, 3))
    technician.type(f"{plate}/readings", {"measurement.repeat_reading": "0.7"})
    assert technician.submit(lapped, back="").status_code == 400

    technician.submit(lapped)
    assert "Lapping map" in technician.text(f"{plate}/readings")
    sheet = technician.sheet(plate)
    assert (sheet.taken, sheet.attempts, len(sheet.record)) == (0, (), 9)
    assert re.search("repeat reading .*0.7 µm", sheet.record[-1])
    assert technician.settings(plate)["as_found"] == job["as_found"]
    assert "repeat_reading" not in technician.settings(plate)["measurement"]

    # The new survey comes in a file of the same name as the first.
    rows = (f"{line},{','.join(map(str, texts))}" for line, texts in scaled(plate_readings, 0.5).items())
    technician.submit(f"{plate}/readings", {"readings.csv": "\n".join(rows).encode()})
    assert technician.files(plate)["readings.csv"] == plate_files["readings.csv"]
    assert "Flatness, as left" in technician.text(f"{plate}/results")


def test_the_next_plate_keeps_the_visit_and_nothing_of_the_last_plate(technician, plate):
    new, form = f"/new?after={plate.split('/')[2]}", SIZE | {"item.serial": "SP-2"}
    assert faulted(technician.submit(new, **form)) == ["confirmed"]
    assert faulted(technician.submit(new, confirmed="", **form)) == ["item.thickness"]
    form |= {"item.thickness": "150 mm", "calibration.temperature": "20.4 °C"}
    first, second = technician.settings(plate), technician.settings(job := technician.start(new, **form))
    assert all(second[table] == first[table] for table in ("customer", "uncertainty"))
    assert [each["serial"] for each in second["equipment"]] == ["EL-7", "RG-3"]
    assert [
        second["calibration"].get(key)
        for key in ("technician", "temperature", "humidity", "condition", "remarks")
    ] == ["Technician 2", "20.4 °C", "45 %", None, None]
    assert "manufacturer" not in second["item"]
    assert "repeat_reading" not in second["measurement"]
    assert "Not ready" not in technician.text(f"{job}/readings")

    technician.type(f"{plate}/details", {"customer.name": "Example Gauging"})
    stray = f"{job.split('/')[2]} {technician.folder(job).read().revision}"
    offer = technician.client.get(f"{plate}/visit").text.partition("/visit/align")[2].partition("</form>")[0]
    assert stray in offer
    technician.submit(f"{plate}/visit/align", job=stray)
    assert technician.settings(job)["customer"]["name"] == "Example Gauging"
    assert re.search(r"SP-2 1000 mm × 750 mm 0 \D+ 62 ", technician.text(f"{plate}/visit"))


def test_a_visit_issues_only_what_its_page_showed(technician, plate, quick_pdf):
    shown = f"{plate.split('/')[2]} {technician.folder(plate).read().revision}"
    technician.type(f"{plate}/details", {"item.serial": "SP-9"})
    assert technician.submit(f"{plate}/visit/issue", job=shown).status_code == 400
    assert certificates.list_records(technician.archive).records == ()


def test_a_customer_and_their_language_are_remembered_and_the_summary_speaks_it(technician, plate, quick_pdf):
    technician.type(f"{plate}/details", {"certificate.language": "de, en"})
    number = number_of(technician.submit(f"{plate}/certificate"))
    (offer,) = technician.client.get("/suggestions?key=customer.name&typed=tool").json
    assert (offer["value"], offer["fills"]["certificate.language"]) == ("Example Tooling", "de, en")
    form = SIZE | {
        "customer.name": "example tooling",
        "measurement.step": "100 mm",
        "measurement.unit": "µrad",
    }
    assert technician.settings(technician.start("/new", **form))["certificate"] == {"language": "de, en"}

    (page,) = PdfReader(io.BytesIO(technician.client.get(f"{plate}/visit/summary.pdf").data)).pages
    assert all(words in page.extract_text() for words in ("SP-1042", number, "Auftraggeber", "Summary"))
    (label,) = PdfReader(io.BytesIO(technician.client.get(f"{plate}/visit/labels.pdf").data)).pages
    assert "SP-1042" in label.extract_text()
    name = technician.client.get(f"/archive/certificate.pdf?number={number}").headers["Content-Disposition"]
    assert name.endswith(f"certificate-{number}-SP-1042.pdf")
    for address in (
        "/archive/trace?serial=EL 7",
        "/archive/history?serial=SP1042",
        "/archive?search=toolling",
    ):
        assert number in technician.text(address).partition("Near spellings")[2]


@pytest.mark.parametrize("pattern", ["grid", "points"])
def test_every_pattern_can_be_calibrated_again(technician, plate_files, quick_pdf, pattern):
    job = tomllib.loads(plate_files["job.toml"].decode())
    changes = {"measurement.pattern": pattern, "conformity": "", "uncertainty": ""}
    if pattern == "grid":
        rows = [f"{family}{number},1,{2 + number / 10},2.9,4" for family in "XY" for number in (1, 2, 3)]
        rows.append("X2 return,-4,-3.1,-2,-1")
        changes |= {"measurement.common_reference": True, "measurement.repeatability": "1 µrad"}
    else:
        rows = [
            "x,y,z",
            *(f"{x},{y},{(x * 7 + y * y) % 11 / 10}" for x in (50, 500, 950) for y in (50, 375, 700)),
        ]
        changes |= {f"measurement.{key}": "" for key in job["measurement"] if key != "readings"}
        changes |= {
            "measurement.unit": "µm",
            "measurement.position_unit": "mm",
            "measurement.repeatability": "0.1 µm",
        }
    files = {
        "readings.csv": "\n".join(rows).encode(),
        "job.toml": toml_editing.edit(plate_files, "job.toml", changes),
    }
    first = technician.start("/", plate_files | files)
    number = number_of(technician.submit(f"{first}/certificate", **{"accept-closure": "Made-up readings"}))
    again = technician.start("/repeat", number=number)
    if pattern == "grid":
        assert list(technician.sheet(again).runs) == ["X1", "X2", "X3", "Y1", "Y2", "Y3", "X2 return"]
    else:
        assert "Drop their file" in technician.text(f"{again}/readings")
    technician.submit(f"{again}/readings", {"readings.csv": files["readings.csv"]})
    assert number in technician.text(f"{again}/results").partition("Last time")[2]
    assert 'src="data:image' in technician.client.get(f"{again}/results/wear").text


def test_an_instrument_can_be_picked_at_any_time_and_its_new_certificate_taken_up(technician, plate):
    other = {"name": "Autocollimator", "serial": "AC-1", "unit": "arcsec", "step": "115 mm", "scale": "0.2 %"}
    lab = {f"instrument[1].{key}": text for key, text in LEVEL.items()}
    technician.type("/lab", lab)
    assert (
        technician.type("/lab?entries=2", {f"instrument[2].{key}": text for key, text in other.items()}).json[
            "errors"
        ]
        == {}
    )
    assert re.search("EL-7[^.]*NEW-1", technician.text(f"{plate}/readings"))
    technician.submit(f"{plate}/instrument", renew="")
    assert technician.settings(plate)["equipment"][0]["certificate"] == "NEW-1"
    assert 'name="renew"' not in technician.client.get(f"{plate}/details").text

    technician.submit(f"{plate}/instrument", instrument="2")
    job = technician.settings(plate)
    assert [each["serial"] for each in job["equipment"]] == ["AC-1", "RG-3"]
    assert (job["measurement"]["unit"], job["uncertainty"]["scale"]) == ("arcsec", "0.2 %")
    # The level's own figures must not pass for the autocollimator's.
    assert not {"repeatability", "resolution"} & job["measurement"].keys()
    assert "drift" not in job["uncertainty"]


def test_the_description_that_is_filled_in_speaks_the_certificates_language(technician):
    form = SIZE | {"measurement.step": "100 mm", "measurement.unit": "µrad", "certificate.language": "de, en"}
    job = technician.start("/new", **form)
    assert technician.settings(job)["item"]["description"] == "Messplatte"
    for typed, description in (
        ({"certificate.language": "f"}, "Surface plate"),
        ({"certificate.language": "fr"}, "Marbre"),
        ({"item.description": "Marbre noir"}, "Marbre noir"),
        ({"certificate.language": "es"}, "Marbre noir"),
    ):
        technician.type(f"{job}/details", typed)
        assert technician.settings(job)["item"]["description"] == description


def test_a_replacement_tells_the_customer_what_changed_in_their_words(technician, plate, quick_pdf):
    technician.type(f"{plate}/readings", {"AH 2": "23.2"})
    technician.type(f"{plate}/details", {"certificate.language": "de"})
    number_of(technician.submit(f"{plate}/certificate"))
    technician.type(f"{plate}/readings", {"AH 2": "23.3"})
    technician.type(f"{plate}/details", {"customer.address": "Weg 3", "equipment[2].serial": "RG-4"})

    def check_page():
        page = technician.text(f"{plate}/preview?revision={technician.folder(plate).read().revision}")
        assert re.search("Ablesung 2 [^.]*AH [^.]*23,2 [^.]*23,3", page)
        assert re.search("Anschrift [^.]*2 Example Road[^.]*Weg 3", page)
        assert re.search("Messgerät 2 [^.]*RG-3[^.]*RG-4", page)

    check_page()
    number = number_of(technician.submit(f"{plate}/certificate", reason="Slips"))
    check_page()
    address, serial, reading = certificates.find_record(technician.archive, number).changes[-3:]
    assert re.search(r"customer\.address .*2 Example Road.*Weg 3", address)
    assert re.search(r"equipment\[2\]\.serial .*RG-3.*RG-4", serial)
    assert re.search(r" 2 .*AH .*23\.2 .*23\.3", reading)
