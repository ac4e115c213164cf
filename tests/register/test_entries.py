"""Which certificates are one item's, and changes to the register."""

import csv
import io
import math
import sqlite3
import tarfile
import tomllib
from contextlib import closing
from datetime import date
from pathlib import Path

import pytest
from sqlalchemy import text

from certgen.archive.issuing.refusals import examine
from certgen.archive.queries.instruments import instrument_on
from certgen.archive.queries.items import due_items, earlier_results
from certgen.archive.store.database import open_archive
from certgen.archive.store.register_view import RegisterView
from certgen.register import listing

LEVELS = """\
serial,name,unit,resolution,repeatability (µrad),feet,certificate,date,due
EL-7,Level,µrad,1 µrad,2,120 mm,N-2,2025-02-01,2026-01-31
EL-7,Level,µrad,1 µrad,1,120 mm,N-1,2024-01-10,2025-01-09
"""


def on(year, month=3):
    return {"date": date(year, month, 3)}


def earlier(lab, **changes):
    with open_archive(lab.where) as archive, archive.reading() as connection:
        return [each.number for each in earlier_results(connection, lab.evaluated(**changes).job.settings)]


@pytest.mark.parametrize("serial", ["001", "N/A"])
def test_two_customers_share_no_past(lab, serial):
    item, dies = {"serial": serial}, {"name": "Sample Dies"}
    first = lab.issue(item=item, calibration=on(2024))
    assert earlier(lab, item=item, customer=dies) == []
    assert earlier(lab, item=item) == [first.number] * (serial == "001")
    second = lab.issue(1.3, item=item, customer=dies, calibration=on(2025))
    assert [each["number"] for each in lab.ask("due")] == [first.number, second.number]
    assert [each["number"] for each in lab.ask("history", serial, "--customer", "Sample Dies")] == [
        second.number
    ]
    assert "two valid certificates" in lab.run("history", serial, "--wear", lab.file("", "wear.png")).err
    assert "one item" in lab.run("compare", first.number, second.number).err
    with open_archive(lab.where) as archive:
        slips = examine(
            archive, lab.evaluated(1.7, item=item, customer={"name": "Third"}, calibration=on(2023))
        ).slips
    assert not any(each.number in str(slip.finding) for slip in slips for each in (first, second))


def test_an_item_is_found_by_asset_then_serial_then_the_id_that_its_job_has(lab):
    lab.take("customer,asset,serial,due\nExample Tooling,A,1,2024-01-01\nExample Tooling,B,1,2024-01-01\n")
    unmarked = lab.ask(
        "register", "add", "item", "customer=Example Tooling", "serial=none", "due=2024-01-01"
    )["id"]
    ids = {each["asset"]: each["id"] for each in lab.entries("items")}
    assert lab.issue(item={"asset": "b", "serial": "retyped"}).item_id == ids["B"]
    assert lab.issue(1.1, item={"serial": "1"}).item_id not in ids.values()
    assert lab.issue(1.2, item={"serial": "N/A", "register_id": unmarked}).item_id == unmarked
    elsewhere = {"customer": {"name": "Sample Dies"}, "item": {"serial": "N/A", "register_id": unmarked}}
    assert lab.issue(1.3, **elsewhere).item_id != unmarked
    assert [each["asset"] for each in lab.ask("due", "--before", "2024-12-31")] == ["A"]


def test_a_new_spelling_splits_no_history_and_a_join_can_be_undone(lab, location):
    first = lab.issue(calibration=on(2023))
    (customer,) = lab.entries("customers")
    lab.ask("register", "change", customer["id"], "name=Example Tools")
    second = lab.issue(1.1, customer={"name": "EXAMPLE  tools"}, calibration=on(2024))
    third = lab.issue(1.2, customer={"name": "Example Tools, Inc."}, item={"serial": "SP 01"})
    assert first.item_id == second.item_id != third.item_id
    assert earlier(lab) == [first.number, second.number]
    assert lab.run("register", "join", third.item_id, first.item_id).status == 2

    def due():
        return [each["number"] for each in lab.ask("due")]

    for _ in ("customers", "items"):
        ((kept, other),) = lab.ask("register", "alike")
        assert due() == [second.number, third.number]
        lab.ask("register", "join", other["id"], kept["id"])
    assert (due(), len(lab.ask("history", "SP-1"))) == ([third.number], 3)
    lab.ask("register", "separate", third.item_id)
    assert due() == [second.number, third.number]
    lab.ask("register", "retire", first.item_id)
    assert due() == [third.number]
    lab.ask("register", "retire", customer["id"], "--by", "Lab manager")
    assert due() == []
    assert lab.ask("register", "show", customer["id"])["changes"][0]["by"] == "Lab manager"
    assert lab.ask("verify", "--quick")["ok"]
    with open_archive(lab.where) as archive, archive.writing() as connection:
        connection.execute(text("UPDATE register SET state = 'active' WHERE state = 'retired'"))
    assert lab.run("verify", "--quick").status == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("add", "customer", "name=sample dies"), "already"),
        (("add", "item", "customer=Sample Dies", "serial=1"), "already"),
        (("add", "item", "customer=Nobody", "serial=2"), "no customer"),
        (("add", "item", "customer=Sample Dies", "serial=2", "lenght=3 ft"), "Did you mean length"),
        (("add", "instrument", "serial=2", "feet=100"), "no unit"),
        (("retire", "0123"), "no entry"),
    ],
)
def test_a_bad_change_is_refused(lab, arguments, cause):
    lab.take("customer,serial\nSample Dies,1\n")
    refused = lab.run("register", *arguments)
    assert refused.status == 2 and cause in refused.err
    assert [len(lab.entries(what)) for what in listing.PLURALS] == [1, 1, 0]


def test_pages_by_key_give_each_entry_once(lab, monkeypatch):
    rows = (f"C{number % 3},{number + 1},2024-01-{number % 5 + 1:02}\n" for number in range(23))
    lab.take("customer,serial,due\n" + "".join(rows))
    with open_archive(lab.where) as archive, archive.reading() as connection:
        view, due, after = RegisterView(connection), [], ""
        while page := due_items(view, after=after, limit=4):
            due, after = due + page, page[-1].key
        assert [each.latest.due.day for each in due] == sorted(number % 5 + 1 for number in range(23))
        assert len({each.item.id for each in due}) == 23
        for rare in (1, 1000):
            monkeypatch.setattr(listing, "_RARE", rare)
            found, after = [], ""
            while after is not None:
                page = listing.search(view, "item", "c 0", after=after, limit=3)
                found, after = found + page.entries, page.next
            assert sorted(int(each["serial"]) for each in found) == list(range(1, 24, 3))


def test_an_instrument_is_given_as_it_stood(lab, tmp_path):
    assert lab.take(LEVELS, "--what", "instruments")["instruments"] == 1
    assert lab.take(LEVELS, "--what", "instruments")["step"] is None
    (skipped,) = lab.take(LEVELS.replace("2026-01", "2036-01"), "--what", "instruments")["skipped"]
    assert "2026-01-31" in skipped["reason"]
    newest = ("certificate=N-3", "date=2026-02-02", "due=2099-01-01", "scale_correction=1.012")
    lab.ask("register", "calibration", "el-7", *newest, "--file", lab.file("%PDF", "N-3.pdf"))
    with open_archive(lab.where) as archive, archive.reading() as connection:
        days = (date(2023, 1, 1), date(2024, 6, 1), date(2025, 1, 20), date(2025, 6, 1), date(2026, 6, 1))
        found = [instrument_on(connection, "EL-7", day) for day in days]
    assert [(each.certificate and each.certificate.number, each.is_in_calibration) for each in found] == [
        (None, False),
        ("N-1", True),
        ("N-1", False),
        ("N-2", True),
        ("N-3", True),
    ]
    assert [(each.repeatability.si, each.scale_correction) for each in found[2:]] == [
        (1e-6, None),
        (2e-6, None),
        (2e-6, 1.012),
    ]

    lab.take(
        "customer,address,site,asset,size,grade,interval\nSample Dies,3 Road,Hall 2,Q-1,3 x 2 ft,A,2 years\n"
    )
    (item,) = lab.entries("items")
    assert lab.run("new", tmp_path / "job", "--item", item["id"], "--instrument", "EL-7").status == 0
    job = tomllib.loads((tmp_path / "job" / "job.toml").read_text("utf-8"))
    assert job["customer"] == {"name": "Sample Dies", "address": "3 Road"}
    assert (job["item"]["asset"], job["item"]["length"], job["calibration"]["interval"]) == (
        "Q-1",
        "3 ft",
        "24 months",
    )
    assert job["conformity"] == {"standard": "ASME B89.3.7", "grade": "A"}
    assert job["equipment"][0]["certificate"] == "N-3"
    stated = {"unit": "µrad", "step": "120 mm", "repeatability": "2 µrad", "scale_correction": 1.012}
    assert stated.items() <= job["measurement"].items()
    assert lab.ask("verify", "--quick")["ok"]


def test_a_scale_error_shows_the_verdicts_that_would_change(lab):
    lab.take(LEVELS, "--what", "instruments")
    lab.issue(2.1, item={"serial": "before"}, calibration=on(2024))
    flat, marginal = (lab.issue(scale, item={"serial": f"P-{scale}"}) for scale in (1.0, 2.1))
    lab.ask("register", "calibration", "EL-7", "certificate=N-3", "date=2026-01-20", "scale_error=-10 %")
    found = lab.ask("register", "recall", "EL-7")
    assert [(each["number"], each["corrected_decision"], each["changes"]) for each in found] == [
        (flat.number, "pass", False),
        (marginal.number, "fail", True),
    ]
    # Flatness is proportional to the readings, which were 0.9 of the truth.
    assert found[1]["corrected_value_um"] == pytest.approx(found[1]["value_um"] / 0.9)


def test_a_gauge_or_a_thermometer_is_not_taken_for_the_level(lab, tmp_path):
    others = "G-1,Gauge,µin,10 µin,,,N-3,2025-01-01,2099-01-01\nT-1,Thermometer,°C,0.1 °C,,,N-4,,2099-01-01\n"
    assert lab.take(LEVELS + others, "--what", "instruments")["instruments"] == 3
    named = (word for serial in ("T-1", "G-1", "EL-7") for word in ("--instrument", serial))
    assert lab.run("new", tmp_path / "job", *named).status == 0
    job = tomllib.loads((tmp_path / "job" / "job.toml").read_text("utf-8"))
    assert (job["measurement"]["unit"], len(job["equipment"])) == ("µrad", 3)

    lab.issue(more_equipment=[{"name": "Gauge", "serial": "G-1", "certificate": "N-3"}])
    for serial, changes in (("G-1", None), ("EL-7", False)):
        (found,) = lab.ask("register", "recall", serial, "--scale-error", "+5 %")
        assert found["changes"] is changes


def test_one_certificate_of_an_instrument_with_two_due_dates_is_noticed(lab):
    lab.issue(equipment={"due": date(2027, 6, 1)})
    second = lab.issue(1.3, item={"serial": "other"}, equipment={"due": date(2037, 6, 1)})
    assert "instrument" in second.doubts


def test_lists_cover_what_a_lab_asks_by_and_their_csv_holds_no_formula(lab):
    own = {"fields": {"Work order": "=WO-88121"}, "customer": {"name": "@Dies", "reference": "PO 4711"}}
    first = lab.issue(
        item={"asset": "QC-014", "serial": "007"}, calibration={"technician": "Night shift"}, **own
    )
    failed = lab.issue(2.5, item={"length": "530 mm"})
    for words in ("wo-88121", "po 4711", "qc-014", "night", "520 x 400"):
        assert [each["number"] for each in lab.ask("list", "--search", words)] == [first.number], words
    assert [each["number"] for each in lab.ask("list", "--as-found", "fail")] == [failed.number]
    for command in (("list", "--search", "dies"), ("due", "--customer", "@Dies"), ("history", "007")):
        (row,) = csv.DictReader(io.StringIO(lab.run(*command, "--csv").out))
        assert (row["customer"], row["serial"], row["Work order"]) == ("'@Dies", "007", "'=WO-88121")
        assert float(row["value_um"]) == first.results[0]["value_um"]


def test_en_is_the_difference_over_the_combined_uncertainty(lab):
    records = lab.issue(), lab.issue(1.5, calibration=on(2025, 6))
    one, other = (each.results[0] for each in records)
    expected = (one["value_um"] - other["value_um"]) / math.hypot(
        *(each["expanded_uncertainty_um"] for each in (one, other))
    )
    found = lab.ask("compare", *(each.number for each in records))
    assert (found["en"], found["agrees"]) == (pytest.approx(expected), False)


@pytest.mark.parametrize("release", ["format-1", "format-2"])
def test_a_released_lab_gains_its_entries_and_keeps_its_hashes(lab, tmp_path, release):
    with tarfile.open(Path(__file__).parents[1] / "released" / release / "lab.tar.xz") as tar:
        tar.extractall(tmp_path, filter="data")
    for name in ("archive.db", "archive.db-workbench"):
        (tmp_path / name).rename(tmp_path / name.replace("archive", "lab"))
    with closing(sqlite3.connect(lab.where)) as database:
        (last,) = database.execute("SELECT sha256 FROM events ORDER BY sequence DESC").fetchone()
    valid = lab.ask("list", "--status", "valid")
    listed = {(each["customer"], each["serial"]) for each in lab.entries("items")}
    assert listed == {(each["customer"], each["serial"]) for each in valid}
    (level,) = (each for each in lab.entries("instruments") if each["serial"] == "EL-7")
    typed = tomllib.loads((tmp_path / "lab.db-workbench" / "lab" / "instruments.toml").read_text("utf-8"))
    assert level["entered"] and level["unit"] == typed["instrument"][0]["unit"]
    assert lab.ask("verify", "--quick", "--head", last)["ok"]
