import re
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from certgen.drawing import palette, typeface
from certgen.drawing.histogram import histogram
from certgen.drawing.lettering import Line, fitted, name_or_number
from certgen.drawing.outlines import outline
from certgen.drawing.scales import round_levels
from certgen.drawing.sheet import Sheet
from certgen.uncertainty.monte_carlo import summarise
from certgen.wording.language import ENGLISH
from certgen.wording.phrases import Length, Phrase
from certgen.wording.voice import Voice


def labels(sheet):
    """Each label's left, bottom, right and top, in millimetres."""
    found = {}
    for text, path in re.findall(r'<!-- (.*) -->\n<path d="([^"]*)"', sheet.svg().decode()):
        points = np.array(re.findall(r"-?\d+", path), float).reshape(-1, 2) / 200 * [1, -1] + [
            0,
            sheet.height,
        ]
        found[text] = (*points.min(axis=0), *points.max(axis=0))
    return found


def test_a_label_stands_where_it_is_put_at_its_size():
    sheet = Sheet(50, 20)
    sheet.write(30, 5, "HH", side="right", level="bottom", size=20)
    _, bottom, right, top = labels(sheet)["HH"]
    # Source Sans's capitals are 0.656 em high, and H has 0.09 em beside it.
    em = 20 * 25.4 / 72
    assert (bottom, right, top) == pytest.approx((5, 30 - 0.09 * em, 5 + 0.656 * em), abs=0.03)


def test_a_label_stays_text():
    sheet = Sheet(50, 20)
    sheet.write(25, 10, "---> <script>%d & --")
    assert [child.tag.rpartition("}")[2] for child in ElementTree.fromstring(sheet.svg())] == ["path"]


def test_hebrew_runs_from_right_to_left_and_its_numbers_do_not():
    one, two, alef, bet = (
        outline(f"{each}ת", False)[0].replace(outline("ת", False)[0], "") for each in "12אב"
    )
    assert outline("אב 12", False)[0] == one + two + bet + alef
    assert outline("12 אב", False)[0] == bet + alef + one + two


def test_arabic_is_joined():
    font = typeface.supplied(typeface.FALLBACK)
    assert len({glyph for glyph, *_ in font.shaped("ببب")}) == 3


def test_the_second_language_goes_under_beside_or_away(pseudo_language):
    voice, text = Voice((pseudo_language, ENGLISH)), Phrase("Highest")()
    first, value = voice.say(text), Length(2.5e-6, "µm", 1)
    assert fitted(voice, text, 30, lines=2, after=value) == [
        Line(f"{first} 2,5\u00a0µm"),
        Line("Highest", True),
    ]
    assert fitted(voice, text, 60, after=value) == [Line(f"{first} / Highest 2,5\u00a0µm")]
    assert fitted(voice, text, 5, after=value) == [Line(f"{first} 2,5\u00a0µm")]


def test_a_name_that_the_figures_fonts_lack_becomes_its_number():
    assert [name_or_number(name, 3, 6) for name in ("花子", "שלום", "a\nvery long name")] == [
        "#3",
        "שלום",
        "a ver…",
    ]


@given(st.floats(1e-4, 1e5), st.integers(2, 12))
def test_round_levels_just_cover_the_top(top, most):
    levels = round_levels(top, most)
    assert levels[0] == 0
    assert len(levels) <= most + 1
    assert levels[-2] < top <= levels[-1] * (1 + 1e-8)
    assert f"{levels[1]:.3e}"[:5] in ("1.000", "2.000", "2.500", "5.000")


@pytest.mark.parametrize("colours", [palette.HEIGHT_SCALE, palette.EXCESS_SCALE])
def test_a_scale_keeps_its_order_in_greyscale(colours):
    luma = colours.at(np.linspace(0, 1, 13)) / 255 @ [0.299, 0.587, 0.114]
    assert abs(np.sign(np.diff(luma)).sum()) == 12
    assert np.abs(np.diff(luma)).min() > 0.02


def test_a_histogram_shows_a_value_outside_the_trials_and_says_that_it_is_noise():
    summary = summarise(np.random.default_rng(1).normal(5e-6, 0.1e-6, 2000))
    sheet = histogram(summary, 0.0, "µm", "Flatness")
    found = labels(sheet)
    assert {"0", "5", "Measured", "95 % of trials, noise alone"} <= found.keys()
    assert all(0 <= left < right <= sheet.width for left, _, right, _ in found.values())
