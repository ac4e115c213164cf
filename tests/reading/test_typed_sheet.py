import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from certgen import kinds
from certgen.errors import InputError
from certgen.job.quantities.parsing import parse_unit
from certgen.reading.typed_sheet.entries import checked_reading, copied_sheet
from certgen.reading.typed_sheet.model import Cell, empty_sheet
from certgen.reading.typed_sheet.record import Stamp, after_rework, keeping_cells, keeping_runs, one_line
from certgen.reading.typed_sheet.text import is_simulated, parse_sheet, sheet_bytes
from certgen.reading.typed_sheet.walks import turned

ARCSEC = parse_unit("arcsec")
PLATE = kinds.find("surface-plate").entry
STAMP = Stamp("Technician: 2")


def steps(length, width, diagonal, pattern=""):
    counts = {"length": length, "width": width, "diagonal": diagonal}
    return PLATE.counted({"measurement.pattern": pattern}, counts)


def typed(sheet, **lines):
    cells = {
        f"{line} {step}": Cell(text) for line, texts in lines.items() for step, text in enumerate(texts, 1)
    }
    return keeping_cells(sheet, sheet.with_cells(cells), STAMP)


def changed(sheet, change):
    return keeping_runs(sheet, change(sheet), Stamp())


@pytest.mark.parametrize(
    ("text", "kept"),
    [("6.50", "6.50"), (" −1,5", "-1.5"), ("5:03.2", "303.2"), (".5", "0.5"), ("1.234", "1.234"), ("", "")],
)
def test_a_typed_reading_is_kept_as_a_plain_number(text, kept):
    assert checked_reading(text, ARCSEC) == kept


@pytest.mark.parametrize("text", ["nan", "1.2.3", "1,234", "-", "=1+1", "5:61", "1\n2"])
def test_what_is_not_surely_one_number_is_refused(text):
    with pytest.raises(InputError):
        checked_reading(text, ARCSEC)


@settings(max_examples=12)
@given(st.data(), st.sampled_from(["union-jack", "grid", "edge"]), st.randoms(use_true_random=True))
def test_the_commands_read_what_was_typed_and_nothing_of_the_record(data, pattern, random):
    counts = data.draw(st.tuples(*[st.integers(3, 5)] * 2))
    job = 'kind = "surface-plate"\n[measurement]\nreadings = "r.csv"\nunit = "arcsec"\nstep = "4 in"\n'
    if pattern == "edge":
        job, layout = job.replace("surface-plate", "straightedge"), {"AB": counts[0]}
    else:
        job, layout = f'{job}pattern = "{pattern}"\n', steps(*counts, round(abs(complex(*counts))), pattern)
    lines = data.draw(st.lists(st.sampled_from(list(layout)), max_size=3))
    sheet = empty_sheet(layout).with_runs(
        turned(line) if data.draw(st.booleans()) else line for line in lines
    )
    note = one_line(data.draw(st.text()) + ' AH, CG; "µrad" 9 9 9')
    for _ in range(2):
        cells = {
            f"{name} {step}": Cell(f"{random.uniform(-20, 20):.3f}", random.choice(["", note]))
            for name, run in sheet.runs.items()
            for step in range(1, len(run.cells) + 1)
        }
        sheet = keeping_cells(sheet, sheet.with_cells(cells), STAMP)
    sheet = typed(sheet, **{next(iter(layout)): ["7.25"]})
    assert sheet.attempts
    assert sheet.record
    assert parse_sheet(sheet_bytes(sheet)) == sheet

    loaded = kinds.load_bundle({"job.toml": job.encode(), "r.csv": sheet_bytes(sheet)})
    read = copied_sheet(kinds.find(loaded.kind).entry.surveys(loaded)["measurement"])
    assert [(run.walk, [*map(float, run.readings)]) for run in read.columns] == [
        (run.walk, [*map(float, run.readings)]) for run in sheet.columns
    ]


def test_a_sheet_that_was_changed_elsewhere_is_left_to_the_readers():
    content = sheet_bytes(empty_sheet(steps(2, 2, 3)))
    for old, new in ((b"AH,", b"AZ,"), (b"\n,,", b"\n1;,,"), (b"width=2 ", b""), (b"\n", b"\r\n")):
        assert parse_sheet(content.replace(old, new, 1)) is None
    assert parse_sheet(content + b"1,2\n") is None


def test_turning_a_line_sets_its_readings_aside_and_outlasts_a_change_of_steps():
    sheet = changed(typed(empty_sheet(steps(2, 2, 3)), AC="7"), lambda each: each.emptied("AC", turn=True))
    sheet = changed(sheet, lambda each: each.resized(steps(3, 2, 3)))
    assert sheet.runs["CA"].readings == ("", "", "")
    assert [(each.column.walk, each.column.readings) for each in sheet.attempts] == [("AC", ("7", ""))]


def test_fewer_steps_lose_no_reading():
    sheet = typed(empty_sheet(steps(3, 3, 4)), AC=["", "", "7"], GH="8")
    shorter = changed(sheet, lambda each: each.resized(steps(2, 4, 4)))
    assert [(each.column.walk, each.column.readings) for each in shorter.attempts] == [("AC", ("", "", "7"))]
    assert (shorter.runs["GH"].readings, shorter.runs["AG"].readings) == (("8", ""), ("",) * 4)


def test_going_back_to_a_layout_restores_its_runs_in_their_order():
    first = typed(empty_sheet(steps(2, 2, 3)).with_runs(["CA"]), AH="123", AC="45", CA="67")
    other = changed(first, lambda each: each.laid_out(steps(3, 2, 4)))
    assert other.is_empty
    other = parse_sheet(sheet_bytes(typed(other, AH="9")))
    back = changed(other, lambda each: each.laid_out(steps(2, 2, 3)))
    assert back.columns == first.columns
    assert back.attempts[-1].column.readings == ("9", "", "", "")


def test_a_simulated_reading_marks_the_file_only_while_it_counts():
    sheet = empty_sheet(steps(2, 2, 3)).with_cells({"AC 1": Cell("1", "Simulated level"), "AC 2": Cell("2")})
    assert is_simulated(sheet_bytes(sheet))
    for gone in (typed(sheet, AC="5"), after_rework(sheet, STAMP)):
        assert b"[Simulated level]" in sheet_bytes(gone)
        assert not is_simulated(sheet_bytes(gone))
    aside = parse_sheet(sheet_bytes(changed(sheet, lambda each: each.emptied("AC"))))
    assert not is_simulated(sheet_bytes(aside))
    assert is_simulated(sheet_bytes(aside.restored(aside.attempts[0], as_run=True)))
