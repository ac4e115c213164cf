"""All that the customer receives is in the job's language, with the same digits in each."""

import base64
import dataclasses
import html
import re
import runpy
from pathlib import Path

import lxml.etree
import lxml.html
import pytest

from certgen import kinds
from certgen.certificate.dcc import render_dcc
from certgen.certificate.html import render_html
from certgen.wording.gettext_language import identity, places, supplied_catalogue
from certgen.wording.phrases import Translator
from certgen.wording.translations import supplied_catalogues, translator_for

ROOT = Path(__file__).parents[2]
JOBS = sorted(ROOT.glob("examples/*/job.toml"))
CASES = ("wide-border", "grid-common-drift", "points-tilted", "one-station-off", "no-grade-undecided")
CASES += ("heights-block-as-run", "ball-bar-one-run", "cmm-flatness-corners", "straightness-45deg")
# Units and symbols, which are the same in every language. Names in capitals are passed over too.
SYMBOLS = {"arcsec", "µrad", "mrad", "µin", "rad", "ppm", "certgen", "FLTt", "STRt", "eff", "GPa"}
CITED = {"Zhu", "Meas", "Sci", "Technol", "Jakubiec", "owucha", "Advances", "Manufacturing", "Science"}
CITED |= {"Technology"}


@pytest.fixture(scope="module")
def phrases():
    return runpy.run_path(str(ROOT / "scripts" / "catalogues.py"))["phrases"]()


@pytest.mark.parametrize("code", supplied_catalogues())
def test_a_catalogue_has_every_phrase_with_its_places(code, phrases):
    entries = {identity(message): message for message in supplied_catalogue(code) if message.id}
    assert entries.keys() == {(each.context, each.english) for each in phrases}, "run scripts/catalogues.py"
    for phrase in phrases:
        entry = entries[phrase.context, phrase.english]
        first, *others = entry.string if phrase.plural else [entry.string]
        assert first and not entry.fuzzy and places(first) == places(phrase.english), phrase
        assert all(places(other) == places(phrase.plural) for other in others), phrase
        assert sorted(re.findall(r"\d+", first)) == sorted(re.findall(r"\d+", phrase.english)), phrase


def test_phrases_stand_only_where_they_are_looked_for():
    strays = [
        path.name
        for path in ROOT.glob("certgen/**/*.py")
        if "sentences" not in path.as_posix() and re.search(r"(?<!class )\bPhrase\(", path.read_text("utf-8"))
    ]
    # That one makes phrases of a template's texts.
    assert strays == ["template_text.py"]


def evaluated(path, translator):
    job = kinds.load_job(path)
    few = job.settings.evaluation.model_copy(update={"trials": 1000})
    settings = job.settings.model_copy(update={"evaluation": few})
    return kinds.evaluate(dataclasses.replace(job, settings=settings, translator=translator))


def seen(page):
    """A page's words, its figures' and their descriptions. matplotlib keeps its words in comments."""
    tree = lxml.html.fromstring(page)
    texts = [*tree.body.itertext(), *tree.xpath("//title/text() | //img/@alt")]
    for encoded in re.findall(r"data:image/svg\+xml;base64,([\w+/=]+)", page):
        figure = base64.b64decode(encoded).decode()
        texts += map(html.unescape, re.findall(r"<!-- (.*?) -->", figure))
        texts += lxml.etree.fromstring(figure.encode()).xpath("//*[local-name()='text']//text()")
    return " ".join(texts)


def latin(text):
    return {word for word in re.findall(r"[A-Za-zµ]{3,}", text) if not word.isupper()}


def typed(job):
    """The words of the user's own texts and files, without the job's keys and choices."""

    def texts(value):
        if isinstance(value, dict):
            chosen = ("kind", "instrument", "distribution", "rule", "pattern", "model", "method")
            return " ".join(texts(each) for key, each in value.items() if key not in chosen)
        return " ".join(map(texts, value)) if isinstance(value, list) else str(value)

    return latin(texts(dict(job.document))) | latin(" ".join([*job.bundle(), *job.settings.fields]))


@pytest.mark.parametrize(
    "path",
    [*JOBS, *(ROOT / "tests" / "cases" / name for name in CASES)],
    ids=lambda path: (path if path.is_dir() else path.parent).name,
)
def test_no_english_is_left(path, pseudo_language):
    evaluation = evaluated(path, Translator((pseudo_language,)))
    allowed = SYMBOLS | typed(evaluation.job) | CITED
    page = render_html(evaluation)
    assert 'lang="ru"' in page and re.search("[а-я]{5}", seen(page))
    assert latin(seen(page)) - allowed == set()
    contents = lxml.etree.fromstring(render_dcc(evaluation)).xpath("//*[local-name()='content']/text()")
    # A program finds a warning in the DCC by its code.
    codes = latin(" ".join(notice.code for notice in evaluation.warnings))
    assert latin(" ".join(contents)) - allowed - codes == set()


@pytest.mark.parametrize("path", JOBS, ids=lambda path: path.parent.name)
def test_the_digits_and_the_json_are_the_same_in_german(path):
    english, german = (evaluated(path, translator_for([code], {}, "")) for code in ("en", "de"))
    assert german.to_dict() == english.to_dict()

    def numbers(evaluation):
        cells = lxml.html.fromstring(render_html(evaluation)).xpath(
            "//td//text() | //*[contains(@class, 'limit')]/text()"
        )
        return [text for cell in cells if re.fullmatch(r"[−±]?[\d.,]+", text := cell.strip())]

    assert numbers(german) == [number.replace(".", ",") for number in numbers(english)] != []
