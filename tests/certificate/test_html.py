import dataclasses
import re
from datetime import date

import lxml.html
import pytest

from certgen.certificate.completeness import draft_reasons, missing
from certgen.certificate.html import render_html
from certgen.certificate.issuance import Issuance
from certgen.inputs.sections import Equipment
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
        "Simple acceptance",
        "not assessed",
        "relate only to the item",
        "The plate's thickness",
        "Authorised by Lab manager",
        "Next due 2 March 2027",
        "End of certificate",
    ):
        assert expected in text
    assert "DRAFT" not in text


def test_no_next_date_without_an_agreed_interval(changed, words):
    assert "Next due" not in words(render_html(changed(calibration={"interval": None})))


def test_is_self_contained_and_repeatable(plate):
    html = render_html(plate)
    addresses = re.findall(r'(?:src|href)="([^"]{5})|url\("?([^")]{5})', html)
    assert {first or second for first, second in addresses} == {"data:"}
    assert html.count("@font-face") >= 3
    assert html == render_html(plate)


def test_a_draft_says_what_it_lacks(changed, words):
    text = words(render_html(changed(certificate={"number": None}, customer={"address": ""})))
    assert "It lacks a certificate number and the customer's address." in text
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


def test_warnings_about_the_result_are_printed_and_advice_only_on_a_draft(plate, changed, words):
    warnings = (Notice("closure", "Line DE misses."), Notice("budget", "Give scale."))
    final = words(render_html(dataclasses.replace(plate, warnings=warnings)))
    draft = words(render_html(dataclasses.replace(changed(certificate={"number": None}), warnings=warnings)))
    assert "Line DE misses." in final
    assert "See “Method” for warnings" in final
    assert "Give scale." not in final
    assert "Give scale." in draft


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
    condition, remarks = "Chipped. " * 30, "Remark. " * 50
    html = render_html(changed(calibration={"condition": condition, "remarks": remarks}))
    cover = lxml.html.fromstring(html).find_class("cover")[0].text_content()
    assert "Chipped" not in cover
    assert condition in words(html)
    assert remarks in words(html)


def test_a_u_raised_to_the_cmc_says_so(plate, words):
    flatness = plate.results[0]
    raised = dataclasses.replace(flatness, budget=dataclasses.replace(flatness.budget, floor=1.5e-6))
    text = words(render_html(dataclasses.replace(plate, results=(raised,))))
    assert "raised to the laboratory’s calibration and measurement capability 1.5" in text
