import pytest
from fontTools.ttLib import TTFont

from certgen.drawing import typeface


@pytest.mark.parametrize(("path", "bold"), [(typeface.REGULAR, False), (typeface.SEMIBOLD, True)])
def test_a_text_is_as_wide_as_its_font_says_with_its_outer_spaces(path, bold):
    font, text = TTFont(path), " HMH H "  # no pair of these is kerned
    units = sum(font["hmtx"][font.getBestCmap()[ord(each)]][0] for each in text)
    expected = units / font["head"].unitsPerEm * 9 * 25.4 / 72
    assert typeface.text_width(text, 9, bold=bold) == pytest.approx(expected, rel=0.005)


def test_what_the_fonts_lack_is_square_and_marks_of_direction_take_no_room(recwarn):
    assert typeface.text_width("\u2068花子\u2069", 72) == pytest.approx(2 * 25.4)
    assert not recwarn
