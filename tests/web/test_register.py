"""The register in the workbench, from a spreadsheet to a certificate."""

import re
from datetime import date, timedelta
from html import unescape
from types import SimpleNamespace

import pytest

from certgen.archive.queries.certificates import list_records
from certgen.archive.store.register_view import RegisterView
from certgen.register import listing
from certgen.register.changes import change, changing

LEVEL = {
    "name": "Level",
    "serial": "EL-7",
    "certificate": "N-1",
    "due": "2099-01-31",
    "unit": "µrad",
    "step": "115 mm",
    "repeatability": "1.2 µrad",
}
HEADINGS = "Client,Address,Plant,Control Number,SERNUM,Make,Plate size,Grade,FREQ,DATECAL,Flatness (µm)\n"
PLATES = HEADINGS + "".join(
    f"Customer {number // 20},{number // 20} Road,Hall 2,QC-{number:03},{number % 7:03}1,Example Granite,"
    f"1000 x 750 mm,A,12,{number % 12 + 1}/{number % 12 + 1}/2024,3.0\n"
    for number in range(200)
).replace("1/1/2024", "1/2/2024", 1)
MATCHED = (
    "customer",
    "address",
    "site",
    "asset",
    "serial",
    "manufacturer",
    "size",
    "grade",
    "interval",
    "date",
)


def entries(technician, type, words=""):
    with technician.archive.reading() as connection:
        return listing.everything(RegisterView(connection), type, words)


def type_level(technician, place=1, **changes):
    typed = {f"instrument[{place}].{key}": text for key, text in changes.items()}
    assert technician.type("/lab", typed).json["errors"] == {}


def form_of(technician, url):
    """What a browser would send of a page's last form, untouched."""
    page = technician.client.get(url).text.rpartition("<form")[2]
    fields = re.findall(r'<input id="[^"]*" name="([^"]+)"[^>]*value="([^"]*)"', page)
    fields += re.findall(r'<textarea id="[^"]*" name="([^"]+)"[^>]*>([^<]*)', page)
    for name, options in re.findall(r'<select id="[^"]*" name="([^"]+)"(.*?)</select>', page, re.S):
        fields.append(
            (
                name,
                (re.search('value="([^"]*)" selected', options) or re.search('value="([^"]*)"', options))[1],
            )
        )
    return {name: unescape(value) for name, value in fields}


@pytest.fixture
def moved_in(technician):
    lab = {"lab.name": "Example Metrology", "lab.address": "1 Street", "lab.signatory": "Lab manager"}
    technician.type("/lab", lab | {"lab.strict": "false"})
    type_level(technician, **LEVEL)
    preview = technician.submit("/lab/import", {"plates.csv": PLATES.encode()}).location
    assert "FREQ: Its numbers, such as 12, have no unit" in technician.text(preview)
    preview += (
        "".join(f"&column.{at}={key}" for at, key in enumerate((*MATCHED, "flatness"), 1)) + "&unit.9=months"
    )
    assert "whether the day or the month comes first in 1/2/2024" in technician.text(preview)
    preview += "&dates=mdy"
    assert "would add 10 customers, 200 items, 200 results" in technician.text(preview)
    assert entries(technician, "item") == []
    assert technician.submit(preview).status_code == 303


def test_from_200_plates_to_the_first_certificate(technician, moved_in, plate_readings, quick_pdf):
    due = technician.client.get("/archive/due").text
    address = unescape(re.search(r'href="(/new\?item=\w+)">Calibrate<span class="unseen"> QC-000', due)[1])
    job = technician.start(address, **form_of(technician, address))
    of_the_day = {"calibration.temperature": "20 °C", "calibration.technician": "Technician 2"}
    technician.type(f"{job}/details", of_the_day | {"evaluation.trials": "1000"})
    technician.take(job, plate_readings)
    assert "3 µm on 2024-01-02 · imported" in technician.text(f"{job}/results")
    assert technician.submit(f"{job}/certificate").status_code == 303

    (record,) = list_records(technician.archive).records
    assert (record.customer, record.asset, record.serial) == ("Customer 0", "QC-000", "0001")
    assert technician.settings(job)["conformity"]["grade"] == "A"
    assert (record.site, record.size) == ("Hall 2, 0 Road", "1000 mm × 750 mm")
    assert (record.due.year, record.equipment[0]["certificate"]) == (date.today().year + 1, "N-1")
    assert "QC-000" not in technician.text("/archive/due")
    page = technician.text(f"/register/entry?id={record.item_id}")
    assert page.index("imported") < page.index(record.number)
    assert 'src="data:image' in technician.client.get(f"/register/figures?id={record.item_id}").text

    step = re.search('name="step" value="([^"]+)"', technician.client.get("/lab/import").text)[1]
    technician.submit("/lab/import/undo", step=step)
    assert [each.id for each in entries(technician, "item")] == [record.item_id]


def test_what_is_due_becomes_a_recall_list_and_a_visit_of_one_customer(technician, moved_in):
    first, second = (entries(technician, "item", f"qc {number}")[0] for number in ("020", "021"))
    (other,) = entries(technician, "item", "qc 040")
    technician.submit(f"/register/entry?id={entries(technician, 'item', 'qc 022')[0].id}", action="retire")
    for url in ("/archive/recall-list?customer=Customer+1", "/archive/due?customer=Customer+1&csv=1"):
        assert set(re.findall(r"QC-(\d+)", technician.client.get(url).text)) == {
            f"{number:03}" for number in range(20, 40) if number != 22
        }
    level = entries(technician, "instrument")[0].id
    assert technician.submit("/visit", item=[first.id, other.id], instrument=level).status_code == 400
    visit = technician.submit("/visit", item=[first.id, second.id], instrument=level).location
    assert all(each["serial"] in technician.text(visit) for each in (first, second))
    assert len(technician.workspace.jobs()) == 2

    # A form that was filled in for one customer's item, and then given to another, keeps nothing hidden.
    address = f"/new?item={first.id}"
    job = technician.settings(
        technician.start(address, **form_of(technician, address) | {"customer.name": "New"})
    )
    assert "register_id" not in job["item"] and "location" not in job["calibration"]


def test_what_one_plate_was_judged_by_outlives_neither_it_nor_its_grade(
    technician, moved_in, plate_readings, quick_pdf
):
    item = entries(technician, "item", "qc 020")[0]
    address, own = (
        f"/new?item={item.id}",
        {"repeat_reading_tolerance": "200 µin", "specification": "Drawing 7"},
    )
    typed = {f"conformity.{key}": text for key, text in own.items()}
    job = technician.start(address, **form_of(technician, address) | typed)
    of_the_day = {"calibration.temperature": "20 °C", "calibration.technician": "Technician 2"}
    of_the_plate = {"conformity.border": "26 mm", "uncertainty.expansion": "4e-6 /K"}
    technician.type(f"{job}/details", of_the_day | of_the_plate | {"evaluation.trials": "1000"})
    technician.take(job, plate_readings)
    number = technician.submit(f"{job}/certificate").location.rpartition("=")[2]

    after = f"/new?after={job.split('/')[2]}"
    other = {"item.asset": "QC-021", "item.length": "1000 mm", "item.width": "750 mm", "confirmed": "yes"}
    following = technician.settings(technician.start(after, **form_of(technician, after) | other))
    assert "border" not in following["conformity"] and "expansion" not in following.get("uncertainty", {})

    def next_jobs():
        started = technician.start("/repeat", number=number)
        return map(technician.settings, (started, technician.start(address, **form_of(technician, address))))

    lasting = {"standard": "ASME B89.3.7", "border": "26 mm"}
    assert [each["conformity"] for each in next_jobs()] == [lasting | own | {"grade": "A"}] * 2
    with changing(technician.archive, "Technician 2", "Ordered as grade AA") as changes:
        change(changes, item.id, {"grade": "AA", "length": "1010 mm"})
    for each in next_jobs():
        assert (each["conformity"], each["item"]["length"]) == (lasting | {"grade": "AA"}, "1010 mm")


def test_a_plate_that_changed_hands_brings_nothing_of_its_former_owner(
    technician, moved_in, plate_readings, quick_pdf
):
    item = entries(technician, "item", "qc 020")[0]
    address = f"/new?item={item.id}"
    agreed = {"conformity.repeat_reading_tolerance": "200 µin", "conformity.specification": "Their drawing"}
    job = technician.start(address, **form_of(technician, address) | agreed)
    of_the_day = {"calibration.temperature": "20 °C", "calibration.technician": "Technician 2"}
    technician.type(
        f"{job}/details", of_the_day | {"conformity.rule": "guarded", "evaluation.trials": "1000"}
    )
    technician.take(job, plate_readings)
    number = technician.submit(f"{job}/certificate").location.rpartition("=")[2]

    with changing(technician.archive, "Technician 2", "Renamed") as changes:
        change(changes, entries(technician, "customer", "customer 1")[0].id, {"name": "Renamed"})
    renamed = technician.settings(technician.start("/repeat", number=number))
    assert (renamed["customer"]["name"], renamed["conformity"]["specification"]) == (
        "Renamed",
        "Their drawing",
    )

    with changing(technician.archive, "Technician 2", "Sold") as changes:
        change(changes, item.id, {"asset": "QC-900", "site": ""}, customer="Customer 5")
    again = technician.start("/repeat", number=number)
    for each in map(technician.settings, (again, technician.start(address, **form_of(technician, address)))):
        assert each["customer"] == {"name": "Customer 5", "address": "5 Road"}
        assert each["conformity"] == {"standard": "ASME B89.3.7", "grade": "A"}
        assert each["item"]["asset"] == "QC-900" and "location" not in each["calibration"]


def test_a_visit_is_dated_by_its_first_readings(technician, moved_in, monkeypatch):
    item, level = entries(technician, "item", "qc 020")[0], entries(technician, "instrument")[0]
    job, planned = technician.start("/visit", item=[item.id], instrument=level.id), date.today()
    for days, cell in ((9, "AH 1"), (10, "AH 2")):
        later = SimpleNamespace(today=lambda days=days: planned + timedelta(days=days))
        monkeypatch.setattr("certgen.lab.jobs.days.date", later)
        technician.type(f"{job}/readings", {cell: "3"})
        assert str(technician.settings(job)["calibration"]["date"]) == str(planned + timedelta(days=9))


def test_a_copied_job_takes_todays_figures(technician, plate_files, quick_pdf):
    type_level(technician, **LEVEL | {"sign": "-1"})
    job = technician.start("/", plate_files)
    number = technician.submit(f"{job}/certificate").location.rpartition("=")[2]
    for changes in (
        {"certificate": "N"},
        {"certificate": "N-2"},
        {"repeatability": "5 µrad", "scale": "2 %", "sign": ""},
    ):
        type_level(technician, **changes)
    size = {"item.length": "1000 mm", "item.width": "750 mm", "item.thickness": "150 mm", "confirmed": "on"}
    for copy in (
        technician.start("/repeat", number=number),
        technician.start(f"/new?after={job[6:]}", **size),
    ):
        settings = technician.settings(copy)
        assert settings["equipment"][0]["certificate"] == "N-2"
        assert (settings["measurement"]["repeatability"], settings["measurement"]["sign"]) == ("5 µrad", 1)
        assert settings["uncertainty"]["scale"] == "2 %"
    (level,) = entries(technician, "instrument", "el 7")
    page = technician.text(f"/register/entry?id={level.id}").partition("It has come back")
    assert re.findall(r"\bN(?:-\d)?\b", page[0]) == ["N-2", "N-1"] and number in page[2]


def test_a_removed_instrument_is_not_taken_for_the_next_and_can_be_brought_back(technician):
    type_level(technician, **LEVEL)
    type_level(technician, 2, **LEVEL | {"serial": "EL-8"})
    form = form_of(technician, "/new") | {"item.length": "1000 mm", "item.width": "750 mm"}
    removed = form["instrument"]
    technician.submit("/lab", remove="instrument[1]")
    for stale in (removed, "1"):
        assert "no longer on the Lab page" in technician.submit("/new", **form | {"instrument": stale}).text
    assert technician.type("/lab", {"instrument[1].serial": "X"}).status_code == 400
    assert "Bring back Level EL-7" in technician.text("/lab")
    technician.submit(f"/register/entry?id={removed}", action="restore")
    assert technician.settings(technician.start("/new", **form))["equipment"][0]["serial"] == "EL-7"


def test_an_instruments_certificate_is_kept_with_its_file_and_a_scale_error_is_followed_up(
    technician, plate_files, quick_pdf
):
    type_level(technician, **LEVEL)
    number = technician.submit(f"{technician.start('/', plate_files)}/certificate").location.rpartition("=")[
        2
    ]
    address = f"/lab/calibration?id={entries(technician, 'instrument', 'el 7')[0].id}"
    found = {"calibration.certificate": "N-2", "calibration.date": str(date.today())}
    assert technician.submit(address, **found, **{"calibration.scale_error": "3"}).status_code == 400
    followed = technician.submit(
        address, {"N-2.pdf": b"%PDF"}, **found, **{"calibration.scale_error": "-50 %"}
    )
    assert number in technician.text(followed.location)
    page = technician.client.get(address.replace("/lab/calibration", "/register/entry")).text
    assert technician.client.get(re.search(r"/register/calibration\?id=\w+", page)[0]).data == b"%PDF"


def test_names_stay_text_on_every_page(technician):
    name = "<b>Dies</b>"
    customer = technician.submit("/register/new?type=customer", name=name).location
    technician.submit("/register/new?type=customer", name=f"{name} Ltd")
    item = technician.submit("/register/new", customer=name, serial=name, due="2024-01-01").location
    assert technician.submit(item, length="900").status_code == 400
    preview = technician.submit(
        "/lab/import", {"a.csv": f"customer,serial,{name}\n{name},{name}1,\n".encode()}
    ).location
    lists = (
        "/register",
        "/register?what=customers",
        "/register/alike",
        f"/archive/recall-list?customer={name}",
    )
    for url in (customer, item, preview, "/archive/due", *lists):
        page = technician.client.get(url).text
        assert "&lt;b&gt;Dies" in page and name not in page, url
