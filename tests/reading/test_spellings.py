"""Names reach the certificate as they were typed, or a warning shows what became of them."""

import io
import tomllib
import zipfile

import pytest

from certgen import kinds
from certgen.job.files import JobFiles, Memory
from certgen.job.loaded_job import free_name

JOB = """kind = "straightness"
[customer]
name = "{name}"
[item]
serial = {serial}
[measurement]
readings = "{file}"
unit = "mm"
point_uncertainty = {{x = "1 um", y = "1 um"}}
[evaluation]
trials = 1_000
"""


def load(name="Example", serial="1", file="edge.csv", encoding="utf-8"):
    job = JOB.format(name=name, serial=serial, file=file).encode(encoding)
    return kinds.load_bundle({"job.toml": job, file: b"x,y\n0,0\n50,0.002\n100,0\n"})


@pytest.mark.parametrize("serial", ["1_042", "0x1F", "0o17", "0b101", "+42", "-0", "1042"])
def test_an_unquoted_serial_keeps_its_spelling_in_the_record_too(serial):
    job = load(serial=serial)
    assert job.settings.item.serial == kinds.load_bundle(job.bundle()).settings.item.serial == serial
    assert str(job.settings.evaluation.trials) == "1000"


@pytest.mark.parametrize(
    ("name", "encoding"), [("Şişli", "cp1254"), ("Dvořák", "cp1250"), ("Šiaulių", "cp1257"), ("Ян", "cp1251")]
)
def test_a_guessed_code_page_shows_the_name_as_it_was_read(name, encoding):
    job = load(name, encoding=encoding)
    [warning] = [each for each in kinds.evaluate(job).warnings if each.code == "encoding"]
    assert job.settings.customer.name in warning.message and "UTF-8" in warning.message


@pytest.mark.parametrize(("name", "encoding"), [("Müller, 20 °C, 3 µm", "cp1252"), ("Şişli", "utf-16")])
def test_no_warning_where_nothing_is_guessed(name, encoding):
    job = load(name, encoding=encoding)
    assert (job.settings.customer.name, job.cell_report.warnings) == (name, [])


@pytest.mark.parametrize(
    ("name", "encoding", "is_guess"),
    [("Meßwerte.csv", "cp850", True), ("Плита.csv", "cp866", True), ("Şişli.csv", "utf-8", False)],
)
def test_names_inside_a_zip_file(name, encoding, is_guess):
    spelt, stream = name.encode(encoding), io.BytesIO()
    with zipfile.ZipFile(stream, "w") as packed:
        packed.writestr("q" * len(spelt), "1")
    files = JobFiles(Memory({"in.zip": stream.getvalue().replace(b"q" * len(spelt), spelt)}))
    assert [source.base_name for source in files.read_folder("key", "in.zip", (".csv",))] == [name]
    assert [name in warning.message for warning in files.cell_report.warnings] == [True] * is_guess


@pytest.mark.parametrize(
    ("name", "free"),
    [("COM1.tar.gz", "COM1_.tar.gz"), ("nul", "nul_"), ("a.csv. ", "a.csv"), ("auxiliary.csv",) * 2],
)
def test_names_that_windows_refuses_are_changed(name, free):
    assert free_name(name, []) == free


def test_a_record_holds_no_name_that_windows_reserves():
    job = load(file="aux.csv")
    assert list(job.bundle()) == list(job.originals()) == ["job.toml", "aux_.csv"]
    assert tomllib.loads(job.bundle()["job.toml"].decode())["measurement"]["readings"] == "aux_.csv"
