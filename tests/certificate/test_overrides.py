import base64
import io

import lxml.html
import pytest
from PIL import Image

from certgen import InputError
from certgen.certificate.html import render_html

pytestmark = pytest.mark.usefixtures("_drawn_once")


def test_blocks_stack_from_every_kind_to_one_kind(changed, words):
    files = {
        "templates/certificate.html": b"{% block statements %}{{ super() }}Ours, {{ item.serial }}."
        b"{% endblock %}"
        b"{% block end %}{{ show.facts([('Form', 'QF-7')]) }}{% endblock %}",
        "templates/surface-plate.html": b"{% block statements %}{{ super() }} Plates.{% endblock %}",
        "templates/ball-bar.html": b"{% block statements %}Machines.{% endblock %}",
    }
    text = words(render_html(changed(files)))
    assert "conditions stated. Ours, SP-1042. Plates." in text
    assert "Form QF-7" in text
    assert "Machines" not in text


def test_the_documented_examples_work(changed, examples, words):
    page = (examples.parent / "docs" / "templates.md").read_text(encoding="utf-8")
    css, html = (page.split(f"```{language}\n")[1].split("```")[0].encode() for language in ("css", "html"))
    result = render_html(changed({"templates/certificate.css": css, "templates/certificate.html": html}))
    assert "Form QF-7" in words(result)
    assert css.decode().strip() in result


def test_the_stylesheet_comes_last_and_stays_a_stylesheet(changed):
    css = b'h1 > b { content: "</style><script>" }'
    page = lxml.html.fromstring(render_html(changed({"templates/certificate.css": css})))
    assert page.xpath("//style")[-1].text.strip().endswith(r'h1 > b { content: "<\/style><script>" }')
    assert not page.xpath("//script")


@pytest.mark.parametrize(
    ("template", "expected"),
    [
        (
            "\n{% block signatur %}{% endblock %}",
            'line 2: there is no block "signatur". Did you mean "signature"',
        ),
        ("\n\n{% block end %}{{ nothing }}{% endblock %}", "line 3: 'nothing' is undefined"),
        ("{% block end %}", "line 1: Unexpected end"),
        ("{% block end %}{{ 1 | nothing }}{% endblock %}", "nothing"),
        ("Hello", "outside a block"),
        ('{% extends "base.html" %}', "already extends"),
        ("{% block end %}{{ unit.__class__.__mro__ }}{% endblock %}", "unsafe"),
        ("{% block end %}{{ evaluation.job }}{% endblock %}", "undefined"),
        ("{% block end %}{{ issued.today() }}{% endblock %}", "not safely callable"),
        ('{% block end %}{% include "../pyproject.toml" %}{% endblock %}', "pyproject.toml"),
        ("{% block end %}{{ unit * 100000000 }}{% endblock %}", "repetitions"),
    ],
)
def test_a_faulty_template_is_named_with_its_line(changed, template, expected):
    with pytest.raises(InputError, match=expected) as refusal:
        render_html(changed({"templates/certificate.html": template.encode()}))
    assert refusal.value.file == "templates/certificate.html"


def test_a_file_that_would_be_ignored_is_refused(changed):
    with pytest.raises(InputError, match="style.css: would not be used.*certificate.css"):
        render_html(changed({"templates/style.css": b""}))


def test_a_cmyk_logo_becomes_rgb(changed):
    stream = io.BytesIO()
    Image.new("CMYK", (4000, 1000)).save(stream, "JPEG")
    page = lxml.html.fromstring(render_html(changed({"logo.jpg": stream.getvalue()})))
    logo = Image.open(io.BytesIO(base64.b64decode(page.find_class("logo")[0].get("src").partition(",")[2])))
    assert (logo.format, logo.mode, logo.size) == ("PNG", "RGBA", (1300, 325))


@pytest.mark.parametrize("name", ["logo.png", "logo.svg"])
def test_a_logo_that_is_no_picture_is_refused(changed, name):
    with pytest.raises(InputError, match="lab.logo.*PNG, JPEG or SVG"):
        render_html(changed({name: b"<html></html>"}))
