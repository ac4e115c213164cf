import pytest

from certgen.wording.rounding import format_distance, format_length


@pytest.mark.parametrize(
    ("metres", "unit", "decimals", "text"),
    [
        (3.184e-6, "µm", None, "3.18"),
        (2.675e-6, "µm", 2, "2.68"),
        (9.996e-6, "µm", None, "10.0"),
        (-13.575 * 2.54e-8, "µin", None, "−13.6"),
        (1198.592 * 2.54e-8, "µin", None, "1199"),
        (1198.592 * 2.54e-8, "µin", -1, "1200"),
        (-0.004e-6, "µm", 2, "0.00"),
        (-3e-22, "µm", None, "0"),
        (1e4, "µin", 20, "393700787401.6" + "0" * 19),
    ],
)
def test_format_length(metres, unit, decimals, text):
    assert format_length(metres, unit, decimals) == text


@pytest.mark.parametrize(
    ("metres", "unit", "text"),
    [(0.8, "mm", "800"), (0.0853749, "mm", "85.37"), (0.130175, "in", "5.125"), (-1e-17, "in", "0")],
)
def test_format_distance(metres, unit, text):
    assert format_distance(metres, unit) == text
