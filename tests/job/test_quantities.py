import math
from datetime import date

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter

from certgen.job.quantities import units
from certgen.job.quantities.dates import parse_date
from certgen.job.quantities.parsing import Interval, Length, parse_quantity, parse_unit

ARCSEC = math.pi / 648_000


@pytest.mark.parametrize(
    ("kind", "si", "spellings"),
    [
        ("length", 0.1016, ['4"', "4″", "4''", "4 IN", "4 inches", "101,6 mm", "101.6mm", " 10.16 cm "]),
        ("length", 5.125 * 0.0254, ["5 1/8 in", "5-1/8 in", '5⅛"', "41/8 in"]),
        ("length", 1.2, ["1 200 mm", "1\u202f200 mm", "1,200.0 mm", "1.200,0 mm", "1.2e3 mm", "1,2 m"]),
        ("length", 75 * 0.0254, ["6' 3\"", "6 ft 3 in"]),
        ("length", 2e-6, ["2 um", "2 \u00b5m", "2 \u03bcm", "2 microns", "2 micrometres"]),
        ("length", 5.08e-5, ["2 mil", "2 thou", "2000 uin", "2000 microinches", ".002 in"]),
        ("signed length", -1e-3, ["-1 mm", "−1 mm"]),
        ("angle or length", 0.2 * ARCSEC, ["0.2″", '0,2"', "0.2 arcsec", "0.2 arc sec", "0.2 seconds"]),
        ("angle", 303.2 * ARCSEC, ["5′03.2″"]),
        ("angle", 2e-5, ["20 urad", "0.02 mm/m", "20 µin/in", "0.0002 in/10 in"]),
        ("ratio", 0.005, ["0.5 %", "5000 ppm", "5 mm/m"]),
        ("temperature", 293.15, ["68 °F", "20 °C", "20ºC", "20 degC", "20 C", "20 ℃", "293.15 K"]),
        ("temperature difference", 0.5, ["0.5 °C", "0.9 °F", "±0.5 K"]),
        ("humidity", 0.45, ["45 %", "45% RH"]),
        ("expansion", 9e-6, ["9e-6/K", "9 × 10⁻⁶ K⁻¹", "9 µm/(m·K)", "9 ppm/°C", "5 µin/in/°F"]),
    ],
)
def test_quantities_as_people_type_them(kind, si, spellings):
    assert [parse_quantity(text, kind).si for text in spellings] == pytest.approx([si] * len(spellings))


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        (80, "length", "no unit"),
        ("80 kg", "length", "not a length"),
        ("2 %", "angle", "not an angle"),
        ("1,000 mm", "length", "1.000 or 1000"),
        ("1.2.3 mm", "length", "one decimal mark"),
        ("0 mm", "length", "greater than zero"),
        ("-1 µm", "small length", "negative"),
        ("nan mm", "length", "number"),
        ("1e999 mm", "length", "out of range"),
        ("1/0 in", "length", "not a length"),
        ("120 %", "humidity", "out of range"),
        ('0.0001"', "angle or length", "inches or arc seconds"),
    ],
)
def test_bad_quantities_are_refused(text, kind, message):
    with pytest.raises(ValueError, match=message):
        parse_quantity(text, kind)


@given(st.integers(1, 999_999), st.sampled_from(".,"), st.sampled_from(["", " ", "\u00a0"]))
def test_either_decimal_mark_gives_the_same_length(hundredths, mark, space):
    text = f"{hundredths // 100}{mark}{hundredths % 100:02}{space}mm"
    assert parse_quantity(text, "length").si == pytest.approx(hundredths * 1e-5)


def test_a_quantity_keeps_its_text_and_a_unit_its_kind():
    length = TypeAdapter(Length)
    quantity = length.validate_python("5 1/8 in")
    assert (length.dump_python(quantity), quantity.is_inch, quantity.is_angle) == ("5 1/8 in", True, False)
    assert (parse_unit("um/m").is_angle, parse_unit("UIN").is_angle) == (True, False)


def test_intervals_are_whole_months():
    interval = TypeAdapter(Interval)
    assert [interval.validate_python(text) for text in ("6 months", "1 year", "1,5 Years")] == [6, 12, 18]
    with pytest.raises(ValueError, match="whole number of months"):
        interval.validate_python("10 days")


@given(st.dates(date(1950, 1, 1), date(2200, 1, 1)))
def test_unambiguous_dates_are_read(day):
    spellings = ["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d %B %Y", "%a, %b %d, %Y", "%d-%b-%Y", "%Y-%m-%dT09:30"]
    spellings += ["%d.%m.%Y", "%m/%d/%Y"] if day.day > 12 else []
    assert {parse_date(day.strftime(spelling)) for spelling in spellings} == {day}


@pytest.mark.parametrize(
    ("text", "message"),
    [("02/03/2026", "2026-02-03 or 2026-03-02"), ("2026-02-30", "not a date"), ("13/3/26", "not a date")],
)
def test_doubtful_dates_are_refused(text, message):
    with pytest.raises(ValueError, match=message):
        parse_date(text)


@pytest.mark.parametrize(
    "spelling",
    ["milli-inch", "milliinches", "Milli inch", "millinch", "milli-in", "minch", "m in", "m-in", "mil"],
)
def test_a_thousandth_of_an_inch_is_never_an_arc_minute(spelling):
    unit = parse_unit(spelling)
    assert (unit.is_angle, unit.si) == (False, pytest.approx(25.4e-6))


def test_minutes_are_still_an_angle():
    assert {parse_unit(text).symbol for text in ("min", "mins", "Minutes", "arc min", "′")} == {"arcmin"}


@pytest.mark.parametrize(("text", "kind"), [("2 milli", "length"), ("20 centi", "temperature")])
def test_a_prefix_alone_is_no_unit(text, kind):
    with pytest.raises(ValueError, match="is not one of"):
        parse_quantity(text, kind)


@pytest.fixture(scope="module")
def registry():
    return pint.UnitRegistry()


@pytest.mark.parametrize(
    ("table", "sizes"),
    [
        (units.LENGTHS, {"in": 0.0254, "µin": 2.54e-8, "ft": 0.3048, "thou": 2.54e-5, "nm": 1e-9}),
        (units.ANGLES, {"arcsec": math.pi / 648000, "arcmin": math.pi / 10800, "deg": math.pi / 180}),
        (units.ANGLES, {"µm/mm": 1e-3, "in/ft": 1 / 12, "µin/ft": 1 / 12e6, "in/10in": 0.1, "mrad": 1e-3}),
        (units.TEMPERATURE_DIFFERENCES, {"°C": 1, "°F": 5 / 9, "mK": 1e-3}),
        (units.EXPANSIONS, {"1/°C": 1, "1/°F": 1.8, "µin/in/°F": 1.8e-6, "ppm/K": 1e-6}),
    ],
)
def test_each_symbol_means_to_pint_what_it_means_in_a_lab(table, sizes):
    """The definitions of NIST SP 811, appendix B."""
    assert {symbol: table[symbol] for symbol in sizes} == pytest.approx(sizes, rel=1e-15, abs=0)


def test_pint_refuses_a_unit_of_another_dimension():
    with pytest.raises(pint.DimensionalityError):
        units.convert(1, "mm", "rad")


def test_a_prefixed_name_is_read_as_pint_reads_it_or_not_at_all(registry):
    read = 0
    for prefix in ("", "nano", "micro", "milli", "centi", "deci", "kilo"):
        for name in ("meter", "inch", "foot", "radian", "degree", "arcsecond", "arcminute", "micron"):
            expected = registry(prefix + name).to_base_units()
            for gap in ("", "-", " "):
                if unit := units.find_unit(f"{prefix}{gap}{name}"):
                    read += 1
                    assert unit.si == pytest.approx(expected.magnitude), prefix + name
                    assert unit.is_angle == expected.dimensionless
    assert read >= 40
