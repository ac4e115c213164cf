"""Lists in the shapes that labs keep them in. All are made up."""

import csv
import io
from datetime import date

import pytest
import xlsxwriter

from certgen.archive.store import journal
from certgen.archive.store.chain import head
from certgen.archive.store.database import open_archive

LIST = """\
customer,site,asset,serial,manufacturer,size,grade,interval,status,date,due,number,\
flatness (µm),uncertainty (µm)
Müller Werkzeuge,Hall 2,QC-1,001,Example Granite,900 x 600 mm,A,12 months,,2023-03-14,,K-1,3.1,0.5
Müller Werkzeuge,Hall 2,QC-1,001,Example Granite,900 x 600 mm,A,12 months,,2024-03-20,2025-04-30,K-2,3.6,0.5
Müller Werkzeuge,Hall 3,QC-2,001,Example Granite,1200 x 800 mm,B,2.5 years,,2023-01-31,,K-3,5.2,0.7
Sample Dies,,,001,,24 x 36 in,A,90 days,,2024-01-15,,,,
Sample Dies,,,N/A,,12 x 18 in,B,0,,,,,,
Sample Dies,,,N/A,,12 x 18 in,B,0,,,,,,
Sample Dies,,,77,,12 x 18 in,B,1 year,scrapped,2020-02-29,,,,
"""
ROWS = list(csv.reader(io.StringIO(LIST)))
NOTHING = {"customers": 0, "items": 0, "instruments": 0, "results": 0}


def counts(report):
    return {key: report[key] for key in NOTHING}


def events(lab):
    with open_archive(lab.where) as archive, archive.reading() as connection:
        return head(connection).events


def saved(separator, encoding, cell=str, above=""):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator).writerows([ROWS[0], *(map(cell, row) for row in ROWS[1:])])
    return (above + stream.getvalue()).encode(encoding)


def dated(pattern, other=str):
    return lambda text: (
        f"{date.fromisoformat(text):{pattern}}" if text[4:5] == "-" == text[7:8] else other(text)
    )


def workbook():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        book.add_worksheet("Notes").write(0, 0, "Kept by hand")
        sheet = book.add_worksheet("Plates")
        sheet.write(0, 0, "Plates under contract")
        day, padded = (book.add_format({"num_format": code}) for code in ("m/d/yy", "000"))
        for number, row in enumerate(ROWS, 2):
            for at, text in enumerate(row):
                if text[4:5] == "-" == text[7:8]:
                    sheet.write_datetime(number, at, date.fromisoformat(text), day)
                elif text.replace(".", "").isdecimal():
                    sheet.write_number(number, at, float(text), padded if text == "001" else None)
                else:
                    sheet.write_string(number, at, text)
    return stream.getvalue()


SAVED = {
    "plain": LIST.encode(),
    "american": saved(",", "utf-8-sig", dated("%m/%d/%Y"), "Plates under contract,,\r\n\r\n"),
    "german": saved(";", "cp1252", dated("%d.%m.%Y", lambda text: text.replace(".", ","))),
    "unicode text": saved("\t", "utf-16", dated("%Y%m%d")),
    "declared": saved(
        "|", "utf-8", dated("%d-%b-%y", lambda text: f'="{text}"' if text == "001" else text), "sep=|\n"
    ),
    "workbook": workbook(),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_list_gives_the_same_however_it_was_saved(lab, form):
    report = lab.take(SAVED[form])
    assert (counts(report), report["skipped"]) == (NOTHING | {"customers": 2, "items": 6, "results": 5}, [])
    keys = ("customer", "asset", "serial", "size", "interval", "due", "status")
    assert [tuple(each[key] for key in keys) for each in lab.entries("items")] == [
        ("Müller Werkzeuge", "QC-1", "001", "900 mm × 600 mm", "12 months", "2025-04-30", "active"),
        ("Müller Werkzeuge", "QC-2", "001", "1200 mm × 800 mm", "30 months", "2025-07-31", "active"),
        ("Sample Dies", None, "001", "36 in × 24 in", "90 days", "2024-04-14", "active"),
        *[("Sample Dies", None, "N/A", "18 in × 12 in", None, None, "active")] * 2,
        ("Sample Dies", None, "77", "18 in × 12 in", "12 months", "2021-02-28", "retired"),
    ]
    past = lab.ask("history", "001", "--customer", "müller werkzeuge")
    assert [(each["status"], each["results"][0]["value_um"]) for each in past] == [
        ("imported", 5.2),
        ("imported", 3.1),
        ("imported", 3.6),
    ]
    before = events(lab)
    assert counts(lab.take(SAVED["plain"])) == NOTHING
    assert events(lab) == before


def test_an_import_is_listed_due_backed_up_and_undone(lab, location, tmp_path, run):
    assert lab.take(LIST, "--dry-run")["items"] == 6
    assert lab.entries("items") == []
    step = lab.take(LIST)["step"]
    assert [each["due"] for each in lab.ask("due")] == ["2024-04-14", "2025-04-30", "2025-07-31"]
    assert [
        each["asset"] for each in lab.ask("due", "--customer", "Müller Werkzeuge", "--site", "hall 3")
    ] == ["QC-2"]
    assert lab.run("due", "--site", "Hal 3").status == 2
    assert lab.ask("due", "--site", "Hall 3", "--before", "2020-01-01") == []
    assert [each["number"] for each in lab.ask("history", "qc-2", "--customer", "Müller Werkzeuge")] == [
        "K-3"
    ]
    assert lab.ask("list") == []
    assert [each["number"] for each in lab.ask("list", "--status", "imported", "--search", "qc-1")] == [
        "K-2",
        "K-1",
    ]
    assert [each["asset"] for each in lab.ask("register", "list", "items", "--search", "mull 1200")] == [
        "QC-2"
    ]
    assert lab.run("export", "K-1", "-o", tmp_path / "out").status == 2

    assert lab.run("backup", tmp_path / "copy.db").status == 0
    copied = run("register", "list", "items", "--json", "--archive", tmp_path / "copy.db")
    assert copied.out == lab.run("register", "list", "items", "--json").out

    issued = lab.issue(customer={"name": "Sample Dies"}, item={"serial": "001"})
    imported, valid = lab.ask("history", issued.item_id)
    assert (imported["status"], valid["status"], imported.keys()) == ("imported", "valid", valid.keys())
    undone = lab.run("register", "undo", step)
    assert undone.status == 0 and "001 stays" in undone.err
    assert [(each["customer"], each["id"]) for each in lab.entries("items")] == [
        ("Sample Dies", issued.item_id)
    ]
    assert [each["status"] for each in lab.ask("history", "001")] == ["valid"]
    assert lab.run("register", "undo", step).status == 2
    assert counts(lab.take(LIST)) == NOTHING | {"customers": 1, "items": 5, "results": 5}
    assert lab.ask("verify", "--quick")["ok"]


@pytest.mark.parametrize(
    ("content", "cause", "options", "key", "value"),
    [
        ("customer,serial,date\nA,1,03/04/2024\n", "--dates", ("--dates", "dmy"), "date", "2024-04-03"),
        ("customer,serial,date\nA,1,24-06-15\n", "--dates", ("--dates", "dmy"), "date", "2015-06-24"),
        (
            "customer,serial,date\nA,1,03/04/2024\nA,2,13/04/2024\nA,3,04/13/2024\n",
            "two orders",
            ("--dates", "mdy"),
            "date",
            "2024-03-04",
        ),
        ("customer,serial,FREQ\nA,1,12\n", "no unit", ("--unit", "interval=weeks"), "interval", "84 days"),
        ("customer,serial,size\nA,1,24x36\n", "no unit", ("--unit", "size=in"), "length", "36 in"),
        (
            "SERNUM,Calibration Cycle [Years]\n1,2\n",
            "--customer",
            ("--customer", "A"),
            "interval",
            "24 months",
        ),
        ("A,7\n", "--column", ("--column", "customer=1", "--column", "serial=2"), "serial", "7"),
        ("customer,S/N,Serial No.\nA,1,2\n", "may each", ("--column", "serial=Serial No."), "serial", "2"),
    ],
)
def test_what_is_open_is_asked(lab, content, cause, options, key, value):
    refused = lab.run("import", lab.file(content))
    assert refused.status == 2 and cause in refused.err and "list.csv" in refused.err
    assert not lab.where.exists()
    lab.take(content, *options)
    assert lab.entries("items")[0][key] == value


def test_a_bad_row_is_named_and_leaves_no_trace(lab):
    bad = {
        "B,,2.02E+15,,,": "lost digits",
        "B,,5,,31/02/2024,": "no date",
        "B,,5,,2090-01-01,": "future",
        "B,,5,24 x 36,,": "no unit",
        "B,,5,1.200 x 0.800 mm,,": "decimal mark",
        "B,,5,,,3 µm": "no date of calibration for its flatness",
        ",,5,,,": "no customer",
        "Total,,,,,": "no item",
        "B,Total:,,,,": "a total",
        "B,,5,,44999,": "count of days",
        "B, Inc.,,5,,,3 µm": "more cells",
        "A,X-1,9,,,": "has the serial 1",
        "A,,1,12 x 18 in,,": "give asset numbers",
        "A,X-1,1,,2024-01-05,4 µm": "another result",
        "B,,\x07,,,": "control character",
    }
    rows = ["customer,asset,serial,size,date,flatness", "A,X-1,1,24 x 36 in,2024-01-05,3.5 µm", *bad]
    report = lab.take("\n".join(rows))
    assert counts(report) == NOTHING | {"customers": 1, "items": 1, "results": 1}
    assert [each["row"] for each in report["skipped"]] == list(range(3, len(rows) + 1))
    for skipped, cause in zip(report["skipped"], bad.values(), strict=True):
        assert cause in skipped["reason"]


def test_a_failed_import_changes_nothing(lab, monkeypatch):
    lab.take(LIST)
    before, record, calls = events(lab), journal.record, []

    def failing(*arguments, **keys):
        if calls:
            raise KeyboardInterrupt
        calls.append(record(*arguments, **keys))

    monkeypatch.setattr(journal, "record", failing)
    long = "customer,serial\n" + "".join(f"C,{number}\n" for number in range(1, 300))
    assert lab.run("import", lab.file(long)).status != 0
    assert (len(calls), events(lab), len(lab.entries("items"))) == (1, before, 6)
    unclosed = lab.run("import", lab.file('customer,serial\nC,1\n"C,2\nC,3\n'))
    assert unclosed.status == 2 and "row 3" in unclosed.err


def test_a_known_entry_only_gains_what_it_lacks(lab):
    lab.take("customer,serial,grade\nSample Dies,1,A\n")
    report = lab.take("customer,serial,grade,model\nSample Dies,1,B,M-2\nSample Dies Inc.,1,B,\n")
    assert [each["row"] for each in report["joined"]] == [2]
    assert all(words in " ".join(report["notes"]) for words in ("keeps 'A'", "looks like 'Sample Dies'"))
    assert [(each["grade"], each["model"]) for each in lab.entries("items")] == [("A", "M-2"), ("B", None)]


def test_a_cell_may_hold_two_things(lab):
    rows = ["customer,serial,grade,date,flatness (µm)", "A,1,din876/00,2024-01-05,3.2 ± 0.5"]
    lab.take("\n".join([*rows, "A,2,Grade A (Inspection),2024-01-06,100 +/- 20 µin"]))
    assert [(each["standard"], each["grade"]) for each in lab.entries("items")] == [
        ("DIN 876", "00"),
        (None, "A"),
    ]
    results = [lab.ask("history", serial)[0]["results"][0] for serial in "12"]
    assert [(each["value_um"], each["expanded_uncertainty_um"]) for each in results] == [
        (3.2, 0.5),
        (2.54, 0.508),
    ]


@pytest.mark.parametrize("heading", ["Scale correction (%)", "Correction in ppm", "Korrektur Prozent"])
def test_a_per_cent_is_not_taken_for_the_factor(lab, heading):
    listed = lab.file(f"Serial,Name,{heading}\nEL-1,Level,0.8\n")
    outcome = lab.run("import", listed, "--what", "instruments", "--column", "scale_correction=3")
    assert outcome.status == 2 and "1.008" in outcome.err


@pytest.mark.parametrize("size", ["36 x 24 x 6 in", "24 x 36 x 6 in", "6 x 24 x 36 in"])
def test_the_thickness_may_come_first(lab, size):
    lab.take(f"Customer,Serial,Size\nSample Dies,1,{size}\n")
    (item,) = lab.entries("items")
    assert (item["length"], item["width"], item["thickness"]) == ("36 in", "24 in", "6 in")


def test_a_past_result_each_way_is_not_taken_for_the_range(lab):
    rows = "".join(
        f"Sample Dies,{serial},2024-01-15,{flatness},±20\n"
        for serial, flatness in enumerate(("±100", "200"), 1)
    )
    report = lab.take(f"Customer,Serial,Date,Flatness (µin),Uncertainty (µin)\n{rows}")
    assert ([each["row"] for each in report["skipped"]], report["results"]) == ([2], 1)


def test_an_instruments_bare_figures_take_the_unit_of_its_row(lab):
    rows = "Level,EL-1,µm/m,1\nGauge,RG-1,µm,0.1\nThermometer,TH-1,°C,0.1\nOther,X-1,,2\n"
    report = lab.take(f"Instrument,Serial No,Units,Resolution\n{rows}", "--what", "instruments")
    found = {each["name"]: each.get("resolution") or None for each in lab.entries("instruments")}
    assert found == {"Level": "1 µm/m", "Gauge": "0.1 µm", "Thermometer": None}
    assert [each["row"] for each in report["skipped"]] == [5]


def test_a_headings_unit_goes_before_that_of_the_row(lab):
    lab.take("Serial,Unit,Resolution (arcsec)\nEL-1,mm/m,0.2\n", "--what", "instruments")
    assert lab.entries("instruments")[0]["resolution"] == "0.2 arcsec"


def test_a_lists_notes_can_be_kept_as_remarks(lab):
    lab.take("Client,Tag No.,Notes\nSample Dies,QC-1,chip at a corner\n", "--column", "remarks=Notes")
    (item,) = lab.entries("items")
    assert (item["asset"], item["remarks"]) == ("QC-1", "chip at a corner")
