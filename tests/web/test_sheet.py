import pytest
from hypothesis import given
from hypothesis import strategies as st

from certgen import kinds
from certgen.errors import InputError
from certgen.inputs.quantities import parse_unit
from certgen.web.sheet import checked_reading, empty_sheet, parse_sheet

JOB = b'kind = "surface-plate"\n[measurement]\nreadings = "r.csv"\nunit = "arcsec"\nstep = "4 in"\n'
ARCSEC = parse_unit("arcsec")


@pytest.mark.parametrize(
    ("typed", "kept"),
    [("6.50", "6.50"), (" −1,5", "-1.5"), ("5:03.2", "303.2"), (".5", "0.5"), ("1.234", "1.234"), ("", "")],
)
def test_a_typed_reading_is_kept_as_a_plain_number(typed, kept):
    assert checked_reading(typed, ARCSEC) == kept


@pytest.mark.parametrize("typed", ["nan", "1.2.3", "1,234", "-", "=1+1", "5:61", "1\n2"])
def test_what_is_not_surely_one_number_is_refused(typed):
    with pytest.raises(InputError):
        checked_reading(typed, ARCSEC)


@given(st.data(), st.tuples(*[st.integers(2, 5)] * 3))
def test_the_commands_read_what_was_typed_and_not_what_was_set_aside(data, counts):
    sheet = empty_sheet(dict(zip(("length", "width", "diagonal"), counts, strict=True)))
    sheet = sheet.with_readings({("AC", 2): "999"}).set_aside("AC")
    assert parse_sheet(sheet.to_bytes()) == sheet

    numbers = st.decimals(-2000, 2000, places=3).map(str)
    typed = {
        (line, step): data.draw(numbers)
        for line, cells in sheet.lines.items()
        for step in range(1, len(cells) + 1)
    }
    content = sheet.with_readings(
        {cell: checked_reading(text, ARCSEC) for cell, text in typed.items()}
    ).to_bytes()
    lines = kinds.load_bundle({"job.toml": JOB, "r.csv": content}).data.as_left.survey.lines
    read = {
        (line, step): value for line, (run,) in lines.items() for step, value in enumerate(run.readings, 1)
    }
    assert read == {cell: float(text) for cell, text in typed.items()}
    assert b"from line AC: - 999" in content


def test_a_sheet_that_was_changed_elsewhere_is_left_to_the_readers():
    content = empty_sheet({"length": 2, "width": 2, "diagonal": 3}).to_bytes()
    assert parse_sheet(content.replace(b"AH,CG", b"CG,AH")) is None
    assert parse_sheet(content + b"1,2\n") is None


def test_turning_a_line_sets_its_readings_aside_and_outlasts_a_change_of_steps():
    sheet = empty_sheet({"length": 2, "width": 2, "diagonal": 3}).with_readings({("AC", 1): "7"})
    turned = sheet.turned("AC").resized({"length": 3, "width": 2, "diagonal": 3})
    assert turned.lines["CA"] == ("", "", "")
    assert [(attempt.line, attempt.readings) for attempt in turned.attempts] == [("AC", ("7", "-"))]
    assert parse_sheet(turned.to_bytes()) == turned


def test_fewer_steps_lose_no_reading():
    sheet = empty_sheet({"length": 3, "width": 3, "diagonal": 4}).with_readings(
        {("AC", 3): "7", ("GH", 1): "8"}
    )
    shorter = sheet.resized({"length": 2, "width": 4, "diagonal": 4})
    assert [(attempt.line, attempt.readings) for attempt in shorter.attempts] == [("AC", ("-", "-", "7"))]
    assert (shorter.lines["GH"], shorter.lines["AG"]) == (("8", ""), ("",) * 4)
