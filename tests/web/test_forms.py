"""Fields, the advice that names them, and the file that they are saved in."""

import re
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from certgen import kinds
from certgen.job.document import flatten
from certgen.lab.workspace import job_keys, toml_editing
from certgen.lab.workspace.transfers import zipped

PLATE = kinds.find("surface-plate").settings


def links(technician, url):
    return dict(re.findall(r'<a href="[^"]*?/(\w+#[^"]+)">([^<]+)</a>', technician.client.get(url).text))


def test_advice_names_the_field_and_links_to_it(technician, new_survey, plate_readings):
    technician.take(new_survey, plate_readings)
    assert (
        links(technician, f"{new_survey}/results")["details#uncertainty.thermal_gradient"]
        == "Thermal gradient"
    )
    assert not re.search(r"\w_\w|under \[", technician.text(f"{new_survey}/results"))


@pytest.mark.parametrize(
    ("typed", "wrong"),
    [
        ({"uncertainty.thermal_gradient": "0.1 K"}, "item.thickness"),
        ({"calibration.received": "2099-01-01"}, "calibration.received"),
        ({"conformity.guard_band": "1,5"}, "conformity.guard_band"),
        ({"evaluation.trials": "12"}, "evaluation.trials"),
        ({"equipment[1].due": "soon"}, "equipment[1].due"),
        ({"uncertainty.contribution[1].source": "Feet"}, "uncertainty.contribution[1].value"),
    ],
)
def test_go_there_leads_to_the_field_that_is_wrong(technician, new_survey, typed, wrong):
    assert list(technician.type(f"{new_survey}/details", typed).json["errors"]) == [wrong]
    anchor = wrong.replace("[", "%5B").replace("]", "%5D")
    assert links(technician, f"{new_survey}/readings")[f"details#{anchor}"] == "Go there"
    assert not re.search(r"\w_\w|under \[|job\.toml", technician.text(f"{new_survey}/readings"))


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("measurement.sign", "-1", -1),
        ("measurement.drift_check", "true", True),
        ("item.serial", "0042", "0042"),
        ("calibration.interval", "12", "12"),
        ("measurement.ignore", "Temp °C, Heights", ["Temp °C", "Heights"]),
        ("measurement.ignore", '"a, b", "c"', ["a, b", "c"]),
        ("measurement.columns", "x = Table X, z = 3", {"x": "Table X", "z": 3}),
        ("measurement.order", '{line = "AH", steps = 10}', [{"line": "AH", "steps": 10}]),
    ],
)
def test_a_field_stores_the_type_that_its_key_has_and_shows_it_again(key, text, value):
    assert job_keys.stored(PLATE, key, text) == value
    table, name = key.split(".")
    assert job_keys.stored(PLATE, key, toml_editing.shown({table: {name: value}})[key]) == value


PARTS = [
    '[item]\nserial = "1" # the plate',
    '[[equipment]]\nname = "A"',
    "[customer]\n# nobody",
    '[[equipment]]\nname = "B"',
]


@given(st.permutations(PARTS), st.sampled_from(["", "\n", "\r\n"]), st.sampled_from(["", 'lab.name = "L"\n']))
def test_an_edited_file_holds_its_old_values_and_the_new_however_it_ended(parts, ending, start):
    text = f'kind = "x"\n{start}' + "\n".join(parts) + ending
    changes = {"equipment[3].name": "C", "customer.name": "D", "lab.address": "E"}
    edited = toml_editing.edit({"job.toml": text.encode()}, "job.toml", changes).decode()
    assert flatten(tomllib.loads(edited)) == flatten(tomllib.loads(text)) | changes


def test_text_that_does_not_parse_is_not_saved(technician, new_survey):
    before = technician.files(new_survey)
    answer = technician.type(f"{new_survey}/files", {"job.toml": 'kind = "surface'}).json
    assert "Not saved" in answer["errors"]["job.toml"]
    assert technician.files(new_survey) == before


def test_a_name_in_a_zip_file_from_windows_is_read_in_its_code_page(technician, plate_files):
    files = {"job.toml": plate_files["job.toml"].replace(b"readings.csv", "Замер.csv".encode())}
    files |= {"lab.toml": plate_files["lab.toml"], "#####.csv": plate_files["readings.csv"]}
    job = technician.start("/", {"job.zip": zipped(files).replace(b"#####", "Замер".encode("cp866"))})
    assert "Замер.csv" in technician.files(job)


@pytest.mark.parametrize(
    ("typed", "key", "said"),
    [
        ({"measurement.step": "100"}, "measurement.step", "100 has no unit"),
        ({"measurement.step": ""}, "measurement.step", "This is missing. Add it, as in 80 mm."),
        ({"measurement.unit": "div"}, "measurement.unit", "as in “0.02 mm/m” under “Size of a division”."),
        ({"evaluation.method": "common-reference"}, "evaluation.method", "if not, remove this."),
        ({"evaluation.trials": "x y"}, "evaluation.trials", "Give a whole number."),
        ({"lab.country": "x y"}, "lab.country", "Give two capital letters"),
        ({"conformity.standard": "ASME B89.3.7", "conformity.grade": "1"}, "conformity.grade", "AA, A, B."),
        ({"measurement.pattern": "points"}, "measurement.step", "Points have no steps"),
    ],
)
def test_an_error_beside_a_field_speaks_of_the_form(technician, new_survey, typed, key, said):
    assert said in technician.type(f"{new_survey}/details", typed).json["errors"][key]


def test_of_two_runs_that_disagree_neither_is_offered_for_emptying(technician, new_survey, plate_readings):
    technician.type(f"{new_survey}/details", {"measurement.repeatability": "1.2 µrad"})
    technician.submit(f"{new_survey}/readings/runs", line="DE", change="repeat")
    again = [
        float(text) + 0.4 * (-1) ** step + 60 * (step == 2) for step, text in enumerate(plate_readings["DE"])
    ]
    technician.take(new_survey, plate_readings | {"DE (2)": again})
    page = technician.client.get(f"{new_survey}/results").text
    assert "Add a third run of DE" in page
    assert not re.search(r'<option value="\w[^>]*selected', page)


def test_a_blunder_as_found_does_not_offer_a_line_as_left(technician, new_survey, plate_readings):
    def offered():
        return re.findall(
            r'<option value="(\w+)"[^>]*selected', technician.client.get(f"{new_survey}/results").text
        )

    technician.take(
        new_survey, plate_readings | {"DE": [*plate_readings["DE"][:2], 212, *plate_readings["DE"][3:]]}
    )
    assert offered() == ["DE"]
    technician.submit(f"{new_survey}/readings/lapped")
    technician.take(new_survey, plate_readings)
    assert offered() == []


@pytest.mark.parametrize(
    ("key", "text", "said"),
    [
        ("instrument[1].step", "115", "115 has no unit"),
        ("lab.language", "german", "is no known language"),
        ("lab.number_pattern", "{yr}-1", "is no pattern for numbers"),
    ],
)
def test_the_lab_page_catches_a_slip_before_jobs_copy_it(technician, key, text, said):
    assert said in technician.type("/lab", {key: text}).json["errors"][key]
    assert said in technician.text("/lab")


def test_the_lab_page_knows_the_labs_own_language(technician):
    folder = technician.workspace.lab
    folder.write(folder.read().revision, {"languages/it.po": b'msgid "Customer"\nmsgstr "Cliente"\n'})
    assert technician.type("/lab", {"lab.language": "it, en"}).json["errors"] == {}
