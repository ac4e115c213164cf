from datetime import date

import lxml.html
import pytest

from certgen.certificate.page.pagination import paginated
from certgen.certificate.page.templates import environment, render_template
from certgen.wording.language import ENGLISH, Language
from certgen.wording.phrases import Numeral, Phrase, Translator


class Reversed(Language):
    code, decimal_mark = "xx", ","

    def pattern(self, phrase, count):
        return " ".join(reversed(super().pattern(phrase, count).split()))


def filled(template, **context):
    return render_template(environment().from_string(template), Translator((Reversed(), ENGLISH)), **context)


def test_the_second_language_stands_under_the_first_and_users_text_stays_text():
    assert filled('{{ _("{U} of {name}", name=name) }}', name="<i>1.5") == (
        "&lt;i&gt;1.5 of <i>U</i> <small class=second lang=en><i>U</i> of &lt;i&gt;1.5</small>"
    )


def test_a_number_and_a_date_stand_once():
    assert (
        filled("{{ rows[0] }} {{ day }}", rows=[Numeral("1.5")], day=date(2026, 3, 2)) == "1,5 2 March 2026"
    )


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("words | upper", "TWO ONE"),
        ("words.split()[0]", "two"),
        ('words == "two One"', "True"),
        ('"two" in words', "True"),
        ("words | length", "7"),
        ("(words ~ '!') | first_language", "two One !"),
    ],
)
def test_a_finding_is_text_to_a_labs_template(expression, expected):
    assert filled("{{ " + expression + " }}", words=Phrase("One two")()) == expected


def test_right_to_left_text_is_isolated_wherever_it_stands():
    assert filled("{{ name }}, 7", name="פלס") == "\u2068פלס\u2069, 7"
    assert filled('{{ _("{name} 7", name=name) }}', name="פלס").count("\u2068פלס\u2069") == 2


def test_a_margins_text_cannot_leave_its_string():
    assert filled("{{ name | margin_text }}", name='"}</style>') == r'"\000022 }\00003c /style\00003e "'


def test_a_long_last_table_keeps_its_end_together_and_loses_no_row():
    rows = "".join(f"<tr><td>{number}</td></tr>" for number in range(200))
    table = f"<table><thead><tr><th>Step</th></tr></thead><tbody>{rows}</tbody></table>"
    page = lxml.html.fromstring(paginated(f"<h2>Readings</h2>{table}<p>End</p>"))
    assert page.xpath("//td/text()") == [str(number) for number in range(200)]
    assert list(page[-1].itertext())[:2] == ["Step", "184"]
    assert page[-1].get("class") == "keep"
    assert page[-1][-1].text == "End"
