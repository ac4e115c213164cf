"""A job that states its code page, and the guesses where it does not."""

import pytest

from certgen import kinds
from certgen.errors import InputError
from certgen.job.encoding import decode
from certgen.job.files import SourceFile, pack

JOB = """kind = "straightness"
encoding = "{encoding}"
lab = "lab.toml"
[customer]
name = "{name}"
[measurement]
readings = "edge.csv"
unit = "mm"
point_uncertainty = {{x = "1 um", y = "1 um"}}
"""
NAMES = [
    ("Dvořák", "cp1250"),
    ("Şişli", "Windows-1254"),
    ("Ян", "cp1251"),
    ("表ソ", "shift-jis"),
    ("Peña", "cp850"),
]


def files(name, encoding, saved_as=None):
    texts = {"job.toml": JOB.format(name=name, encoding=encoding), "lab.toml": f'name = "{name}"'}
    texts["edge.csv"] = f"{name}\nx,y\n0,0\n50,0.002\n100,0\n"
    return {file: text.encode(saved_as or encoding) for file, text in texts.items()}


@pytest.mark.parametrize("saved_as", [None, "utf-8", "utf-16"])
@pytest.mark.parametrize(("name", "encoding"), NAMES)
def test_a_stated_code_page_is_no_guess_and_leaves_unicode_alone(name, encoding, saved_as):
    loaded = kinds.load_bundle(files(name, encoding, saved_as))
    for job in (loaded, kinds.load_bundle(loaded.bundle())):
        assert (job.settings.customer.name, job.settings.lab.name) == (name, name)
        assert decode(job.files.single["measurement.readings"]).startswith(name)
        assert "encoding" not in {each.code for each in job.cell_report.warnings}
    assert "encoding" not in loaded.resolved_document()


def test_it_reaches_the_files_in_a_folder():
    given = files("Dvořák", "cp1250")
    given["lab.toml"] += b'\ntemplates = "own.zip"'
    given["own.zip"] = pack((SourceFile("own.css", "/* Plzeň */".encode("cp1250")),))
    assert decode(kinds.load_bundle(given).lab_files["templates/own.css"]) == "/* Plzeň */"


@pytest.mark.parametrize("encoding", ["ANSI or so", "rot13", "unicode_escape", ""])
def test_a_name_that_is_no_code_page_is_refused(encoding):
    with pytest.raises(InputError) as refusal:
        kinds.load_bundle(files("Müller", encoding, "cp1252"))
    assert refusal.value.key == "encoding"


def test_a_file_that_is_not_as_stated_is_refused_at_its_line():
    with pytest.raises(InputError) as refusal:
        kinds.load_bundle(files("Müller", "utf-8", "cp1252"))
    assert refusal.value.place == "line 5"


@pytest.mark.parametrize(
    ("title", "encoding"),
    [
        *((title, "cp1252") for title in ("Peña y Muñoz", "Università di Forlì", "Crème Frères", "µm")),
        ("Завод Калибр, µm", "cp1251"),
        ("", "utf-16-be"),
    ],
)
def test_one_name_among_numbers_is_guessed_rightly(title, encoding):
    text = f"{title}\n" + "26.5,20.2,25.0\n" * 10
    assert decode(SourceFile("readings.csv", text.encode(encoding))) == text
