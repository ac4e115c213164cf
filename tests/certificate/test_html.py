import dataclasses
import re
from datetime import date

import lxml.html
import pytest

from certgen.certificate.content.completeness import draft_reasons, missing
from certgen.certificate.content.issuance import Issuance
from certgen.certificate.content.results import printed_result
from certgen.certificate.html import render_html
from certgen.job.sections import Equipment
from certgen.metrology.uncertainty.budget import Budget, Contribution
from certgen.wording.notices import Notice

pytestmark = pytest.mark.usefixtures("_drawn_once")


def test_holds_what_iso_17025_lists(changed, words):
    calibration = {"received": date(2026, 2, 27), "customer_data": "The plate's thickness"}
    text = words(render_html(changed(calibration=calibration, certificate={"issued": date(2026, 3, 5)})))
    for expected in (
        "Certificate of Calibration",
        "EXAMPLE-0001",
        "1 Example Street",
        "Customer's inspection room",
        "Example Tooling",
        "SP-1042",
        "2 March 2026",
        "Date of issue 5 March 2026",
        "Received 27 February 2026",
        "Clean and undamaged",
        "20.1 °C",
        "Union Jack",
        "k = 2.00",
        "approximately 95 %",
        "NMI-2026-118",
        "ASME B89.3.7 grade A",
        "simple acceptance",
        "not assessed",
        "relate only to the item",
        "The plate's thickness",
        "Measured by Technician 2",
        "Authorised by Lab manager",
        "Next due 2 March 2027",
        "End of certificate",
    ):
        assert expected in text
    assert "DRAFT" not in text


def test_no_next_date_without_an_agreed_interval(changed, words):
    assert "Next due" not in words(render_html(changed(calibration={"interval": None, "due": None})))


def test_is_self_contained_and_repeatable(plate):
    html = render_html(plate)
    addresses = re.findall(r'(?:src|href)="([^"]{5})|url\("?([^")]{5})', html)
    assert {first or second for first, second in addresses} == {"data:"}
    assert html.count("@font-face") >= 3
    assert html == render_html(plate)


def test_a_draft_says_what_it_lacks(changed, words):
    text = words(render_html(changed(certificate={"number": None}, customer={"address": ""})))
    assert re.search("lacks [^.]*certificate number[^.]*customer's address", text)
    assert "Not issued" in text


def test_a_number_does_not_hide_a_gap(changed, words):
    issuance = Issuance("2026-0001", date(2026, 3, 5))
    assert "DRAFT" in words(render_html(changed(lab={"signatory": None}), issuance))
    assert "DRAFT" not in words(render_html(changed(certificate={"number": None}), issuance))


def test_gaps_name_their_keys(plate, changed):
    assert draft_reasons(plate.job) == ()
    assert [gap.key for gap in missing(changed(equipment=()).job)] == ["equipment"]
    (gap,) = missing(changed(equipment=(Equipment(name="Level", serial="7"),)).job)
    assert (gap.key, gap.description) == ("equipment.certificate", "the certificate of Level")


def test_a_replacement_tells_its_story(plate, words):
    issuance = Issuance(
        "2026-0009",
        date(2026, 4, 1),
        replaces="2026-0003",
        reason="Wrong customer",
        changes=("customer.name was Other",),
        accepted=(("overdue", "Level checked afterwards"),),
    )
    text = words(render_html(plate, issuance))
    for expected in ("replaces No. 2026-0003", "Wrong customer", "was Other", "Level checked afterwards"):
        assert expected in text
    assert "EXAMPLE-0001" not in text


@pytest.mark.parametrize("number", ["7", None])
def test_a_draft_too_prints_findings_by_their_gravity_and_never_advice(changed, words, number):
    warnings = (
        Notice("closure", "Line DE misses.", "Measure again."),
        Notice("overdue", "The level was overdue."),
        Notice("budget", "Give scale."),
    )
    html = render_html(dataclasses.replace(changed(certificate={"number": number}), warnings=warnings))
    (verdict,) = lxml.html.fromstring(html).find_class("verdict")
    assert "doubtful" in verdict.classes
    assert "Line DE misses." in verdict.text_content()
    assert "See “Method” for warnings" in verdict.text_content()
    assert "Warning. The level was overdue." in words(html)
    assert "Give scale" not in html
    assert "Measure again" not in html


def test_of_many_doubts_the_decisive_come_first_and_none_is_lost(plate, words):
    warnings = [Notice("stuck", f"Line {line} is stuck.") for line in range(8)]
    warnings.append(Notice("area", "About 9 µm.", is_decisive=True))
    html = render_html(dataclasses.replace(plate, warnings=tuple(warnings)))
    (box,) = lxml.html.fromstring(html).find_class("doubts")
    assert [each.text for each in box] == ["About 9 µm.", "Line 0 is stuck."]
    assert all(words(html).count(notice.finding) == 1 for notice in warnings)


def test_signed_in_people_are_named_and_a_preview_is_marked(changed, words):
    issuance = Issuance("7", date(2026, 3, 5), measured_by="Technician 9", authorised_by="Signatory 1")
    evaluation = changed(lab={"signatory": None})
    text = words(render_html(evaluation, issuance))
    assert "Measured by Technician 9" in text
    assert "Authorised by Signatory 1" in text
    assert "DRAFT" not in text
    preview = words(render_html(evaluation, dataclasses.replace(issuance, is_preview=True)))
    assert "DRAFT" in preview
    assert re.findall(r"\w+", preview.replace("DRAFT", "")) == re.findall(r"\w+", text)


def test_users_text_stays_text(changed, words):
    text = '<script>x</script> {{ 7*7 }} "</title><style id="fonts">'
    html = render_html(
        changed(
            lab={"name": text},
            item={"serial": text, "description": text},
            calibration={"remarks": text, "condition": text},
            certificate={"number": text},
        )
    )
    page = lxml.html.fromstring(html)
    assert not page.xpath("//script")
    assert len(page.xpath("//style")) == 2
    assert text in words(html)


def test_long_text_moves_off_the_first_page_whole(changed, words):
    condition, remarks = "Chipped. " * 30, "Remark. " * 500
    html = render_html(changed(calibration={"condition": condition, "remarks": remarks}))
    cover = lxml.html.fromstring(html).find_class("cover")[0].text_content()
    assert cover.count("Chipped") < 9
    assert "Remarks. See “Further particulars”." in cover
    assert condition in words(html)
    assert remarks in words(html)


def test_a_u_raised_to_the_cmc_says_so(plate, words):
    flatness = plate.results[0]
    raised = dataclasses.replace(flatness, budget=dataclasses.replace(flatness.budget, floor=1.5e-6))
    text = words(render_html(dataclasses.replace(plate, results=(raised,))))
    assert re.search(r"raised to [^.]*capability k = 2\.00 1\.5", text)


def test_a_budget_row_multiplies_out_and_a_zero_row_is_left_out(plate):
    lines = (
        Contribution("Wear", 0.254e-6, stated="0.254 µm"),
        Contribution("Heat", 0.127e-6, stated="250 mK", sensitivity=0.508e-9, per="mK"),
        Contribution("Nothing", 0.0),
    )
    result = printed_result(dataclasses.replace(plate.results[0], budget=Budget(lines)), "µin")
    assert [(line.stated, line.sensitivity, line.contribution) for line in result.budget] == [
        ("0.254 µm", "39.4 µin/µm", "10.0"),
        ("250 mK", "0.0200 µin/mK", "5.0"),
    ]
    assert result.has_zero_lines


def test_a_labs_verdict_block_cannot_hide_a_doubt_or_a_reservation(changed):
    own = {"templates/certificate.html": b"{% block verdict %}{{ decision | upper }}{% endblock %}"}
    evaluation = dataclasses.replace(changed(own), warnings=(Notice("sign", "Line DE is reversed."),))
    html = render_html(evaluation, Issuance("7", date(2026, 3, 5), accepted=(("sign", "It was checked"),)))
    cover = lxml.html.fromstring(html).find_class("cover")[0].text_content()
    assert re.search(r"PASS\s+Line DE is reversed.*It was checked", cover, re.DOTALL)
