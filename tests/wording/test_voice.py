import pickle
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from certgen.errors import InputError
from certgen.wording.phrases import (
    PLAIN,
    Distance,
    Key,
    Length,
    Listed,
    Number,
    Numeral,
    Paragraph,
    Phrase,
    Translator,
    keys_named,
)
from certgen.wording.translations import translator_for

RUNS = Phrase("{count} run of {line}", "{count} runs of {line}")
OVERDUE = Phrase("{instrument} was overdue on {day}: it was due on {due}.")


def translator(*codes, **files):
    return translator_for(codes, {f"{code}.po": text for code, text in files.items()}, "certificate.language")


@pytest.mark.parametrize(
    ("code", "length", "day", "lines"),
    [
        ("en", "−3.18 µm", "2 March 2026", "AH, CG and DE"),
        ("de", "−3,18 µm", "2. März 2026", "AH, CG und DE"),
        ("fr", "−3,18 µm", "2 mars 2026", "AH, CG et DE"),
        ("es", "−3,18 µm", "2 de marzo de 2026", "AH, CG y DE"),
    ],
)
def test_numbers_dates_and_lists_follow_the_language(code, length, day, lines):
    values = (Length(-3.18e-6, "µm"), date(2026, 3, 2), Listed(["AH", "CG", "DE"]))
    assert [translator(code).say(value) for value in values] == [length, day, lines]


@given(st.floats(-1, 1), st.integers(0, 10**7), st.sampled_from(["de", "fr", "es"]))
def test_the_digits_are_the_same_in_every_language(metres, count, code):
    for value in (Length(metres, "µin"), Distance(metres, "mm"), Number(metres * 1e6, ",.2f"), count):
        assert translator(code).say(value).replace(",", ".") == PLAIN.say(value)


def test_a_users_text_is_said_as_given():
    said = translator("de").say(Phrase("{name} {size}")(name="Rev. 1.5 {size}", size=Numeral("1.5 mm")))
    assert said == "Rev. 1.5 {size} 1,5 mm"


def test_in_a_pair_the_first_governs_and_a_number_stands_once():
    pair = translator("de", "en")
    assert pair.versions(Length(1.5e-6, "µm")) == {"de": "1,50 µm"}
    assert pair.versions(Listed([Number(1.5), Number(2.5)])) == {"de": "1,5 und 2,5", "en": "1,5 and 2,5"}


def test_one_finding_names_a_key_or_a_field():
    advice = Paragraph(Phrase("Give {key:uncertainty.drift} or {other}.")(other=Key("item.width")))
    assert str(advice) == "Give drift under [uncertainty] or width under [item]."
    assert Translator(name_key={"uncertainty.drift": "Drift", "item.width": "Width"}.get).say(advice) == (
        "Give Drift or Width."
    )
    assert keys_named(advice) == ["uncertainty.drift", "item.width"]


def test_a_lab_adds_a_language_with_its_own_plurals():
    polish = translator(
        "pl",
        pl='msgid ""\nmsgstr "Language: pl\\n"\n\nmsgid "{count} run of {line}"\n'
        'msgid_plural "{count} runs of {line}"\nmsgstr[0] "jeden przebieg {line}"\n'
        'msgstr[1] "{count} przebiegi {line}"\nmsgstr[2] "{count} przebiegów {line}"\n',
    )
    said = [pickle.loads(pickle.dumps(polish)).say(RUNS(count=count, line="AH")) for count in (1, 3, 5)]
    assert said == ["jeden przebieg AH", "3 przebiegi AH", "5 przebiegów AH"]
    assert polish.languages[0].untranslated and polish.languages[0].unused == (RUNS.english,)


def test_a_lab_corrects_a_term_and_names_its_region():
    header = 'msgid ""\r\nmsgstr "Language: es_MX\\n"\r\n\r\n'
    mexican = translator("es", es=f'{header}msgid "An instrument"\r\nmsgstr "Un patrón"\r\n')
    assert mexican.say(Phrase("An instrument")()) == "Un patrón"
    assert mexican.say(Length(1.5e-6, "µm")) == "1.50 µm"
    assert mexican.languages[0].pattern(OVERDUE, None) == translator("es").languages[0].pattern(OVERDUE, None)
    english = translator(en='msgid "An instrument"\nmsgstr "A standard"\n')
    assert english.say(Phrase("An instrument")()) == "A standard"


@pytest.mark.parametrize(
    ("translation", "said"),
    [
        ('"{instrument} am {day}"', "line 2: the translation of .* does not have the places"),
        ('"{instrument.__class__} {day} {due}"', "does not have the places"),
        ('"{instrument:>9999999} {day} {due}"', "does not have the places"),
        ('"{instrument {day} {due}"', "brace"),
        ("„{instrument} {day} {due}“", "line 3: .* straight quotes"),
    ],
)
def test_a_faulty_translation_is_refused_with_its_place(translation, said):
    with pytest.raises(InputError, match=f"de.po, .*{said}" if "line" not in said else f"de.po, {said}"):
        translator("de", de=f'# Ours\nmsgid "{OVERDUE.english}"\nmsgstr {translation}\n')


def test_an_unknown_language_lists_the_known():
    with pytest.raises(InputError, match='Did you mean "de".*en, en-US, de, es, fr, it'):
        translator("deutsch", it="")
    with pytest.raises(InputError, match="named twice"):
        translator("de", "DE")


@pytest.mark.parametrize("code", ["de", "it"])
def test_the_catalogue_that_a_lab_starts_from_loads(run, tmp_path, code):
    assert run("language", code, "-o", tmp_path).status == 0
    (language,) = translator(code, **{code: (tmp_path / f"{code}.po").read_text("utf-8")}).languages
    assert language.decimal_mark == "," and not language.unused
    assert run("language", code, "-o", tmp_path).status == 2
