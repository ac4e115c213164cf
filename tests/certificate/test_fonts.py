"""Any text prints, or is refused by name."""

import base64
import io
import re
import unicodedata

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont
from pypdf import PdfReader

from certgen import InputError, kinds
from certgen.certificate import engines
from certgen.certificate.attachments import read_attachments
from certgen.certificate.page.fonts import left_to_the_system, with_fonts
from certgen.certificate.pdf import html_to_pdf, render_pdf
from certgen.job.files import SourceFile

FAMILIES = '"Certificate", "Certificate Fallback", sans-serif'
PAGE = f'<style id="fonts"></style><style>* {{ font-family: {FAMILIES} }}</style>'
# From the plane for private use, so that no system has a font for them.
OWN, OTHER = "\U00100001", "\U00100002"


def made_font(name, character):
    pen, builder = TTGlyphPen(None), FontBuilder(1000)
    pen.moveTo((100, 0))
    for corner in ((500, 700), (900, 0)):
        pen.lineTo(corner)
    pen.closePath()
    builder.setupGlyphOrder([".notdef", "space", "own"])
    builder.setupCharacterMap({32: "space", ord(character): "own"})
    builder.setupGlyf(
        {"own": pen.glyph()} | {each: TTGlyphPen(None).glyph() for each in (".notdef", "space")}
    )
    builder.setupHorizontalMetrics({".notdef": (500, 0), "space": (250, 0), "own": (1000, 100)})
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": name, "styleName": "Regular", "psName": name})
    builder.setupOS2()
    builder.setupPost()
    builder.save(stream := io.BytesIO())
    return {f"fonts/{name}.ttf": SourceFile(f"{name}.ttf", stream.getvalue())}


@pytest.fixture(params=engines.ENGINES)
def printed(request, monkeypatch):
    """The text of a printed page."""
    monkeypatch.setenv(engines.VARIABLE, request.param)
    try:
        engines.chosen()
    except InputError as error:
        pytest.skip(error.cause)

    def print_page(text, lab_files=None):
        (page,) = PdfReader(io.BytesIO(html_to_pdf(with_fonts(PAGE + text, lab_files)))).pages
        return page.extract_text()

    return print_page


@pytest.mark.parametrize("name", ["שלום עולם", "شركة الخليج", "Şişli Łódź Жук Việt Αθήνα", "Հայաստան ✕"])
def test_the_supplied_fonts_print_every_letter(printed, name):
    assert left_to_the_system(with_fonts(PAGE + name)) == []
    text = printed(f"{name} <b>\u2068{name}\u2069</b>")
    assert set(name) <= set(unicodedata.normalize("NFKC", text))


def test_the_embedded_font_still_joins_arabic():
    found = re.findall('Fallback[^}]*base64,([^"]+)', with_fonts(PAGE + "ببب"))
    assert len(found) == 2  # one for each weight
    for font in (TTFont(io.BytesIO(base64.b64decode(each))) for each in found):
        features = {each.FeatureTag for each in font["GSUB"].table.FeatureList.FeatureRecord}
        assert features >= {"init", "medi", "fina"}


def test_words_can_be_searched_for_since_no_letters_are_tied(printed):
    assert printed("left office <b>left office</b> <i>left office</i>").count("left office") == 3


def test_a_page_is_the_same_each_time_and_needs_no_other_file():
    page = with_fonts(PAGE + "שלום")
    assert page == with_fonts(PAGE + "שלום")
    assert set(re.findall(r'url\("(\w+):', page)) == {"data"}


def test_a_labs_fonts_print_what_is_otherwise_refused(printed):
    with pytest.raises(InputError, match="U.100001"):
        printed(f"A {OWN}")
    first, second = made_font("First", OWN), made_font("Second", OTHER)
    with pytest.raises(InputError, match="U.100002"):
        printed(f"{OWN} {OTHER}", first)
    text = printed(f"{OWN} {OTHER} שלום <b>{OWN} {OTHER}</b> <i>{OWN}</i>", first | second)
    assert (text.count(OWN), text.count(OTHER), text.count("ש")) == (3, 2, 1)


@pytest.mark.parametrize("content", [b"", b"not a font", made_font("Cut", OWN)["fonts/Cut.ttf"].content[:90]])
def test_a_damaged_font_is_named(content):
    with pytest.raises(InputError, match="own.ttf.*damaged"):
        with_fonts(PAGE, {"fonts/own.ttf": SourceFile("own.ttf", content)})


def test_a_labs_font_prints_its_certificate_but_does_not_travel_in_it(example_copy, monkeypatch):
    pytest.importorskip("plutoprint")
    monkeypatch.setenv(engines.VARIABLE, "plutoprint")
    job, lab = example_copy / "plate-level-metric" / "job.toml", example_copy / "lab.toml"
    job.write_text(job.read_text("utf-8").replace("Example Tooling", f"Example {OWN}"), "utf-8")
    lab.write_text(re.sub("(?m)^name =", 'fonts = "fonts"\nname =', lab.read_text("utf-8")), "utf-8")
    (example_copy / "fonts").mkdir()
    for name, file in made_font("Own", OWN).items():
        (example_copy / name).write_bytes(file.content)
    pdf = render_pdf(kinds.evaluate(kinds.load_job(job)))
    assert OWN in PdfReader(io.BytesIO(pdf)).pages[0].extract_text()
    assert set(files := read_attachments(pdf)) == {"job.toml", "originals.json", "results.json", "dcc.xml"}
    assert OWN in kinds.load_bundle(files).settings.customer.name
