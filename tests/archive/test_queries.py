from datetime import date

import pytest

from certgen.archive.queries import certificates, history_figures, items
from certgen.archive.queries.certificates import Filters
from certgen.errors import InputError


def numbers(records):
    return [record.number for record in records]


def test_lists_filter_and_page(archive, bench):
    first = bench.issue("SP-1")
    second = bench.issue(
        "SP-2", customer={"name": "MÜLLER 100% O'Neil"}, calibration={"date": date(2025, 5, 1)}
    )
    third = bench.issue("SP-3", conformity={"tolerance": "1 µm"})
    fourth = bench.amend(first)
    bench.withdraw(third)
    for filters, expected in [
        (Filters(), [fourth, third, second, first]),
        (Filters(status="valid"), [fourth, second]),
        (Filters(status="superseded"), [first]),
        (Filters(status="withdrawn"), [third]),
        (Filters(decision="fail"), [third]),
        (Filters(serial=" sp-1"), [fourth, first]),
        (Filters(kind="straightness"), []),
        (Filters(search="o'neil müller"), [second]),
        (Filters(search="%"), [second]),
        (Filters(search="SP_1"), []),
        (Filters(search="\0\udc80"), []),
        (Filters(since=date(2025, 5, 1)), [second]),
        (Filters(until=date(2025, 3, 3), status="valid"), [fourth]),
    ]:
        assert numbers(certificates.list_records(archive, filters).records) == numbers(expected), filters
    pages = [certificates.list_records(archive, page=page, size=2) for page in (1, 2, 3)]
    assert [(numbers(page.records), page.has_more) for page in pages] == [
        (numbers([fourth, third]), True),
        (numbers([second, first]), False),
        ([], False),
    ]


def test_a_bad_question_is_refused(archive):
    for filters in (Filters(status="good"), Filters(since=date(2026, 1, 2), until=date(2026, 1, 1))):
        with pytest.raises(InputError):
            certificates.list_records(archive, filters)
    with pytest.raises(InputError, match="page"):
        certificates.list_records(archive, page=10**20)
    for number in ("1' OR '1'='1", "\0"):
        with pytest.raises(certificates.UnknownNumber):
            certificates.find_record(archive, number)


def test_due_follows_each_items_latest_valid_calibration(archive, bench):
    later = bench.issue(calibration={"date": date(2026, 3, 1)})
    earlier = bench.issue()
    bench.issue("SP-2", calibration={"interval": None})
    namesake = bench.issue(
        customer={"name": "Example Dies"}, calibration={"date": date(2025, 8, 31), "interval": "6 months"}
    )
    assert items.due(archive, date(2026, 2, 27)) == ()
    assert items.due(archive, date(2026, 2, 28)) == (namesake,)
    assert items.due(archive, date(2030, 1, 1)) == (namesake, later)
    bench.withdraw(later)
    assert items.due(archive, date(2030, 1, 1)) == (namesake, earlier)
    corrected = bench.amend(earlier, item={"serial": "SP-3"})
    assert items.due(archive, date(2030, 1, 1)) == (namesake, corrected)


def test_trace_finds_every_status_between_two_days(archive, bench):
    march = bench.withdraw(bench.issue())
    may = bench.issue(calibration={"date": date(2025, 5, 1)})
    bench.issue(equipment={"serial": "EL-70"})
    assert certificates.trace(archive, "el-7") == (march, may)
    assert certificates.trace(archive, "EL-7", since=date(2025, 3, 4), until=date(2025, 5, 1)) == (may,)
    assert certificates.trace(archive, "EL-7", until=date(2025, 3, 3)) == (march,)


def test_history_shows_all_and_draws_only_what_stands(archive, bench):
    later = bench.issue(calibration={"date": date(2026, 3, 1)})
    earlier = bench.issue()
    assert history_figures.latest_pair([earlier]) is None
    wrong = bench.withdraw(bench.issue(calibration={"date": date(2025, 5, 1)}))
    other = bench.issue("SP-2")
    history = items.history(archive, "SP-1")
    assert history == (earlier, wrong, later)
    assert history_figures.latest_pair(history) == (earlier, later)
    drawn = history_figures.trend_figure(history).axes[0].lines[0].get_ydata()
    assert list(drawn) == pytest.approx([record.results[0]["value_um"] for record in (earlier, later)])
    with pytest.raises(InputError, match="same item"):
        history_figures.wear_figure(archive, earlier, other)
