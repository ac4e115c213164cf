from certgen.drawing.labels import Line, fitted, name_or_number
from certgen.wording.language import ENGLISH
from certgen.wording.phrases import Length, Phrase, Translator


def test_the_second_language_goes_under_beside_or_away(pseudo_language):
    translator, text = Translator((pseudo_language, ENGLISH)), Phrase("Highest")()
    first, value = translator.say(text), Length(2.5e-6, "µm", 1)
    assert fitted(translator, text, 30, lines=2, after=value) == [
        Line(f"{first} 2,5\u00a0µm"),
        Line("Highest", True),
    ]
    assert fitted(translator, text, 60, after=value) == [Line(f"{first} / Highest 2,5\u00a0µm")]
    assert fitted(translator, text, 5, after=value) == [Line(f"{first} 2,5\u00a0µm")]


def test_a_name_that_the_figures_fonts_lack_becomes_its_number():
    assert [name_or_number(name, 3, 6) for name in ("花子", "שלום", "a\nvery long name")] == [
        "#3",
        "שלום",
        "a ver…",
    ]
