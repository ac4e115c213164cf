import re
from datetime import date

from certgen.wording.gettext_language import reference_catalogue
from certgen.wording.phrases import Length, Listed, Number, Phrase
from certgen.wording.translations import translator_for

AMERICAN = translator_for(["en_us"], {}, "certificate.language")
BRITISH = re.compile(
    r"\b\w+(?:our(?:s|ed)?|is(?:e[ds]?|ing|ation)|ys(?:ed?|ing)|tre[sd]?|ell(?:ed|ing)|ogue)\b", re.I
)
BOTH = {
    "contour",
    "four",
    "hour",
    "your",
    "noise",
    "rise",
    "rises",
    "rising",
    "raise",
    "raised",
    "raises",
    "otherwise",
    "precise",
    "clockwise",
    "counterclockwise",
}


def test_no_phrase_keeps_a_british_spelling():
    english = [message.id for message in reference_catalogue() if message.id]
    patterns = [each for forms in english for each in ([forms] if isinstance(forms, str) else forms)]
    said = " ".join(AMERICAN.languages[0].pattern(Phrase(each), None) for each in patterns)
    assert {word.lower() for word in BRITISH.findall(re.sub(r"\{.*?\}", "", said))} <= BOTH


def test_a_users_own_words_stay_as_typed():
    said = AMERICAN.say(Phrase("Colours at the centre of {centre}")(centre="Centre Ltd"))
    assert said == "Colors at the center of Centre Ltd"


def test_dates_lists_and_decimal_inches():
    assert AMERICAN.say(Listed([date(2026, 3, 2), Length(1.27e-6, "in"), Number(5e-5, ".6g")])) == (
        "March 2, 2026, 0.0000500 in, and 0.00005"
    )
