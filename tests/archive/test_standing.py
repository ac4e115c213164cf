"""Whether a certificate stands, and when it says that it was made."""

import re
import shutil
from datetime import date, timedelta

import pytest

from certgen.archive.issuing import restore_detection, transactions
from certgen.archive.issuing.refusals import examine
from certgen.archive.queries import certificates, history_figures, items
from certgen.archive.store.addresses import workspace_of
from certgen.archive.store.database import open_archive
from certgen.archive.verifying.verification import verify_archive, verify_number
from certgen.drawing.export import svg
from certgen.errors import InputError
from certgen.kinds import load_bundle
from certgen.lab.workspace.toml_editing import edit
from certgen.register import changes

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)

TODAY = date.today()
STRICT = {"lab": {"strict": True}}


def other_survey(content):
    return re.sub(rb"-?\d+\.\d+", lambda cell: b"%.2f" % (float(cell[0]) + 0.37), content)


@pytest.mark.parametrize(
    "corrected",
    [{"customer": {"address": "Elsewhere"}}, {"item": {"serial": "SP-7"}}, {"readings": other_survey}],
)
def test_reinstating_beside_a_corrected_certificate_needs_a_reason(archive, bench, corrected):
    first = bench.issue()
    bench.withdraw(first)
    second = bench.issue(**corrected)
    with pytest.raises(InputError, match=second.number):
        transactions.reinstate(archive, first.number, reason="A slip")
    record = transactions.reinstate(
        archive, first.number, reason="A slip", accept={"duplicate": "Two owners"}
    )
    assert record.status == "valid"
    assert all(words in record.reinstated.reason for words in (second.number, "Two owners"))


def test_another_items_certificate_is_no_bar_to_reinstating(archive, bench):
    first = bench.issue()
    bench.withdraw(first)
    bench.issue("SP-2", readings=other_survey)
    assert transactions.reinstate(archive, first.number, reason="A slip").status == "valid"


@pytest.mark.parametrize("days", [3, 365])
def test_a_clock_that_is_set_back_is_noticed(archive, bench, monkeypatch, days):
    class Earlier(date):
        @classmethod
        def today(cls):
            return TODAY - timedelta(days=days)

    first = bench.issue()
    for module in ("transactions", "refusals"):
        monkeypatch.setattr(f"certgen.archive.issuing.{module}.date", Earlier)
    with pytest.raises(InputError, match=f"clock: .*{first.number}"):
        bench.issue("SP-2", **STRICT)
    for serial in ("SP-2", "SP-3"):
        assert "clock" in [slip["code"] for slip in bench.issue(serial).slips]
    report = verify_archive(archive, quick=True)
    assert report.ok
    assert any(f"follows {first.number}" in note for note in report.notes)


@pytest.mark.parametrize("witness", ["computer", "workspace"])
def test_an_older_file_that_lacks_only_a_withdrawal_is_noticed(
    archive, bench, tmp_path, monkeypatch, witness
):
    if witness == "workspace":
        workspace_of(archive.name).mkdir()
    record = bench.issue()
    shutil.copyfile(archive.name, tmp_path / "older.db")
    bench.withdraw(record)
    archive.engine.dispose()
    shutil.copyfile(tmp_path / "older.db", archive.name)
    if witness == "workspace":
        monkeypatch.setattr("platformdirs.user_state_path", lambda *_, **__: tmp_path / "another computer")

    def is_marked():
        return any("shows it as valid" in note for note in verify_number(older, record.number).notes)

    with open_archive(archive.name) as older:
        with older.reading() as connection:
            assert record.number in restore_detection.copy_notice(older, connection).message
        assert is_marked()
        restore_detection.resume(older, record.number)
        assert is_marked()
        transactions.withdraw(older, record.number, reason="Once more")
        assert not is_marked()
        transactions.reinstate(older, record.number, reason="It was right")
        assert not is_marked()


@pytest.mark.parametrize(
    ("received", "found", "is_slip"),
    [(3650, 1, True), (None, 3650, True), (2, 5, True), (20, 7, False)],
)
def test_every_date_is_held_against_the_others(archive, evaluated, received, found, is_slip):
    calibration = {"date": TODAY} | ({"received": TODAY - timedelta(days=received)} if received else {})
    as_found = {"readings": "readings.csv", "date": TODAY - timedelta(days=found)}
    evaluation = evaluated(calibration=calibration, as_found=as_found, **STRICT)
    assert ("date" in [each.code for each in examine(archive, evaluation).obstacles]) == is_slip


@pytest.mark.parametrize(("months", "years", "is_slip"), [(12, 100, True), (12, 1, False), (240, 20, False)])
def test_a_due_date_is_held_against_the_interval(archive, evaluated, months, years, is_slip):
    calibration = {"date": TODAY, "interval": f"{months} months", "due": TODAY + timedelta(days=365 * years)}
    obstacles = examine(archive, evaluated(calibration=calibration, **STRICT)).obstacles
    assert ("date" in [each.code for each in obstacles]) == is_slip


def test_an_older_file_that_lacks_only_a_change_to_the_register_is_noticed(archive, bench, tmp_path):
    bench.issue()
    shutil.copyfile(archive.name, tmp_path / "older.db")
    with changes.changing(archive, "ada") as changing:
        changes.add(changing, "instrument", {"name": "Level", "serial": "EL-9"})
    archive.engine.dispose()
    shutil.copyfile(tmp_path / "older.db", archive.name)
    with open_archive(archive.name) as older, older.reading() as connection:
        assert restore_detection.copy_notice(older, connection).code == "restored"


def test_a_date_in_the_year_one_is_left_out_of_the_trend(archive, bench):
    misdated = bench.issue(calibration={"date": date(1, 1, 1)})
    with pytest.raises(InputError, match=misdated.number):
        history_figures.trend_figure(items.history(archive, "SP-1"))
    bench.issue(readings=other_survey)
    figure = history_figures.trend_figure(items.history(archive, "SP-1"))
    assert misdated.number in figure.axes[0].get_xlabel()
    assert svg(figure)


def test_what_cannot_be_seen_in_pasted_text_does_not_count(archive, bench):
    with pytest.raises(InputError, match=r"customer\.name"):
        bench.issue(customer={"name": "\u200b"})
    record = bench.issue(
        "\ufeff\u202aSP\u200b-1\u200e\u202c", customer={"address": "1 Road\u2028Town", "name": "می\u200cخ"}
    )
    assert (record.serial, record.customer) == ("SP-1", "می\u200cخ")
    assert len(items.history(archive, "SP-\u200b1")) == 1
    assert certificates.list_records(archive, certificates.Filters(search="SP-\u200b1")).records == (record,)


def test_too_many_instruments_are_refused_in_plain_words(archive, job_files):
    files = job_files()
    files["job.toml"] = edit(files, "job.toml", {"equipment": [{"name": "Level"}] * 201})
    with pytest.raises(InputError, match="more than the limit of 200 entries"):
        load_bundle(files)


@pytest.mark.parametrize("ratio", [1e-300, 1e300])
def test_an_absurd_ratio_is_refused(archive, evaluated, ratio):
    with pytest.raises(InputError, match="minimum_ratio"):
        evaluated(conformity={"minimum_ratio": ratio})
