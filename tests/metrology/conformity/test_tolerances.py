"""The listed sizes themselves are in certgen/validation, and are run by its tests."""

from importlib import resources

import pytest
from hypothesis import given
from hypothesis import strategies as st

from certgen.errors import InputError
from certgen.job.files import SourceFile
from certgen.job.quantities.parsing import parse_quantity
from certgen.metrology.conformity.standard import find_standard, standards
from certgen.metrology.conformity.tolerances import (
    PlateSize,
    excluded_border,
    flatness_tolerance,
    repeat_reading_tolerance,
)

ASME, GGG, ISO, DIN = "ASME B89.3.7", "GGG-P-463c", "ISO 8512-2", "DIN 876"
SUPPLIED = (resources.files("certgen.metrology.conformity") / "standards/asme-b89.3.7.toml").read_text(
    "utf-8"
)


def size(sides):
    return PlateSize.of(*(parse_quantity(side, "length") for side in sides.split("×")))


def lab_file(old="", new="", name="asme-b89.3.7.toml"):
    assert old in SUPPLIED
    return {f"standards/{name}": SourceFile(name, SUPPLIED.replace(old, new, 1).encode())}


@pytest.mark.parametrize(
    ("standard", "grade", "sides", "expected", "origin"),
    [
        (ASME, "AA", "72 in × 48 in", "350 µin", "table row 48 × 72 in"),
        (ASME, "AA", "4 ft × 6 ft", "350 µin", "table row 48 × 72 in"),
        # Exactly 5 % from 24 × 36 on both sides, and just past that: 40 + 2064/25 = 122.6.
        (ASME, "AA", "25.2 in × 34.2 in", "100 µin", "table row 24 × 36 in"),
        (ASME, "AA", "25.21 in × 37.8 in", "125 µin", "formula 40 + 0.04 D² µin"),
        # 40 + 1402/25 = 96.08, rounded up before it is doubled.
        (ASME, "A", "21 in × 31 in", "200 µin", "rounded up to a multiple of 25 µin, times 2"),
        (GGG, "A", "21 in × 31 in", "192.16 µin", "formula 40 + 0.04 D² µin"),
        # Exactly on a rounding step: 40 + 250/25 = 50, and 1 + 1.6 × 1.25 = 3.
        (ASME, "AA", "9 in × 13 in", "50 µin", "formula"),
        (ASME, "AA", "500 mm × 1000 mm", "3 µm", "formula 1 + 1.6 D² µm"),
        (ASME, "A", "900 mm × 700 mm", "7 µm", "D = 1.1402 m"),
        (ASME, "A", "900 mm × 600 mm", "200 µin", "table row 24 × 36 in"),
        (GGG, "A", "914.4 mm × 609.6 mm", "5.7 µm", "table row 600 × 900 mm"),
        (GGG, "A", "900 mm × 700 mm", "6.16 µm", "formula"),
        (GGG, "AA", "30 in × 48 in", "168.16 µin", "formula"),
        # A diagonal of exactly 1000 mm is not rounded up; one a hair longer is.
        (ISO, "3", "0.6 m × 0.8 m", "44 µm", "D = 1000 mm"),
        (ISO, "3", "600 mm × 800.001 mm", "46 µm", "D = 1100 mm"),
        (ISO, "1", "24 in × 36 in", "12 µm", "D = 1100 mm"),
        (DIN, "0", "400 mm × 630 mm", "6.52 µm", "L = 630 mm"),
    ],
)
def test_flatness(standard, grade, sides, expected, origin):
    tolerance = flatness_tolerance(find_standard(standard, {}), grade, size(sides))
    assert tolerance.value == pytest.approx(parse_quantity(expected, "length").si, rel=1e-12, abs=0)
    assert origin in str(tolerance.source)
    assert tolerance.is_borrowed == (sides == "900 mm × 600 mm")


@pytest.mark.parametrize(
    ("sides", "expected", "origin"),
    [
        ("1.5 ft × 2 ft", "35 µin", "diagonals up to 30 in"),
        ("18 in × 24.001 in", "45 µin", "over 30 in and up to 60 in"),
        ("0.9 m × 120 cm", "1.2 µm", "up to 1500 mm"),
        ("900 mm × 1200.001 mm", "1.5 µm", "over 1500 mm"),
        ("90 in × 120.001 in", "100 µin", "diagonals over 150 in"),
    ],
)
def test_repeat_reading_at_a_bands_limit(sides, expected, origin):
    tolerance = repeat_reading_tolerance(find_standard(ASME, {}), "AA", size(sides))
    assert tolerance.value == pytest.approx(parse_quantity(expected, "length").si, rel=1e-12, abs=0)
    assert origin in str(tolerance.source)


def test_gggs_metric_rows_follow_the_formula_but_for_three():
    others = [
        tuple(row.size)
        for row in find_standard(GGG, {}).data.metric.table
        for base in [1 + 1.6 * float(row.size[0] ** 2 + row.size[1] ** 2) / 1e6]
        if list(map(float, row.tolerance)) != [round(base * factor, 1) for factor in (1, 2, 4)]
    ]
    assert others == [(1200, 1800), (1200, 2400), (1500, 3000)]


def test_borders():
    assert excluded_border(find_standard(ISO, {}), size("630 mm × 400 mm")) == pytest.approx((0.008, 0.008))
    assert excluded_border(find_standard(ISO, {}), size("2500 mm × 1600 mm")) == pytest.approx((0.02, 0.02))
    assert excluded_border(find_standard(GGG, {}), size("24 in × 36 in")) == pytest.approx((0.0254, 0.0381))


@given(st.integers(4, 4000), st.integers(4, 4000), st.sampled_from(["in", "mm"]))
def test_a_worse_grade_is_looser_whichever_side_comes_first(first, second, unit):
    for standard in standards({}):
        one, other = (
            [flatness_tolerance(standard, grade, size(sides)).value for grade in standard.data.grades]
            for sides in (f"{first} {unit} × {second} {unit}", f"{second} {unit} × {first} {unit}")
        )
        assert one == other == sorted(set(one))


@pytest.mark.parametrize("name", ["asme b89.3.7", "ASME-B89.3.7-2013", "ASME  B89 3 7"])
def test_a_name_may_be_spelt_loosely(name):
    assert find_standard(name, {}).data.name == ASME


def test_another_edition_is_not_taken_for_this_one():
    with pytest.raises(InputError, match='Did you mean "ASME B89.3.7"'):
        find_standard("ASME B89.3.7-2023", {})


def test_the_labs_file_replaces_the_supplied_one_and_is_named():
    files = lab_file("table = []", "table = [{size = [600, 900], tolerance = [2.4, 4.8, 9.6]}]")
    tolerance = flatness_tolerance(find_standard(ASME, files), "A", size("900 mm × 600 mm"))
    assert (tolerance.value, tolerance.is_borrowed) == (4.8e-6, False)
    assert str(tolerance.source).endswith(
        "row 600 × 900 mm, from the laboratory's own file asme-b89.3.7.toml"
    )


def test_a_file_of_another_name_adds_a_standard():
    files = lab_file('name = "ASME B89.3.7"', 'name = "House rule"', "house.toml")
    assert find_standard("house rule", files).lab_file == "house.toml"
    assert find_standard(ASME, files).lab_file is None


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (lab_file(name="asme.toml"), "call this one asme-b89.3.7.toml"),
        (lab_file("[50, 100, 200]", "[50, 100]"), r"inch.table\[1\] does not fit the grades"),
        (lab_file("[50, 100, 200]", "[500, 100, 200]"), "the tightest first"),
        (lab_file("[50, 100, 200]", "[nan, 100, 200]"), "finite"),
        (lab_file("[12, 18]", "[12, 12]"), "lists a size twice"),
        (lab_file("diagonal = 60", "diagonal = 20"), "out of order"),
        (lab_file("quadratic = 0.04", "quadratic = 1e300"), "out of range"),
        (lab_file("round_up = 25", "roundup = 25"), 'Did you mean "round_up"'),
        (lab_file("[method]", "[method"), "not valid TOML"),
    ],
)
def test_a_faulty_lab_file_is_refused_by_name(files, message):
    with pytest.raises(InputError, match=message) as refusal:
        find_standard(ASME, files)
    assert refusal.value.file.startswith("asme")
