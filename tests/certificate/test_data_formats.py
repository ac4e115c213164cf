"""The DCC and the workbook of every example, against the JSON results and independent readers."""

import dataclasses
import re
import tomllib
from datetime import date, datetime
from functools import cache
from io import BytesIO
from pathlib import Path

import openpyxl
import pytest
import tomli_w
from dcclib.validation import SchematronValidator
from lxml import etree

from certgen import kinds
from certgen.certificate.content.issuance import Issuance
from certgen.certificate.dcc import NAMESPACES, render_dcc
from certgen.certificate.workbook import render_workbook
from certgen.wording.notices import Notice

EXAMPLES = Path(__file__).parents[2] / "examples"
PLATE = "plate-level-metric"
AWKWARD = '=HYPERLINK("x") <b>&amp;</b> ]]> Åse'
REPLACEMENT = Issuance(
    "2026-0002",
    date(2026, 3, 9),
    replaces="2026-0001",
    reason=" Wrong serial\x1b ",
    changes=("item.serial",),
    accepted=(("closure", "Repeated twice"),),
)


def bare(job):
    measurement = {key: job["measurement"][key] for key in ("readings", "unit", "step")}
    return {"kind": job["kind"], "measurement": measurement}


def lapped(job):
    return job | {"as_found": {"readings": job["measurement"]["readings"], "repeat_reading": "9 µm"}}


def awkward(job):
    return job | {"customer": {"name": AWKWARD, "address": "Line 1\nLine 2", "reference": ""}}


def without_country(job):
    return job | {"lab": {key: value for key, value in job["lab"].items() if key != "country"}}


def british_in_two_languages(job):
    return job | {"lab": job["lab"] | {"country": "UK", "language": ["de", "en"]}}


def nowhere(job):
    return job | {"lab": job["lab"] | {"country": "XX"}}


VARIANTS = {
    change.__name__: change
    for change in (bare, lapped, awkward, without_country, british_in_two_languages, nowhere)
}
every_case = pytest.mark.parametrize(
    "case", [*sorted(path.parent.name for path in EXAMPLES.glob("*/job.toml")), *VARIANTS]
)


@cache
def evaluated(case):
    files = kinds.load_job(EXAMPLES / (PLATE if case in VARIANTS else case)).bundle()
    job = VARIANTS.get(case, dict)(tomllib.loads(files["job.toml"].decode()))
    job.setdefault("evaluation", {})["trials"] = 1000
    return kinds.evaluate(kinds.load_bundle(files | {"job.toml": tomli_w.dumps(job).encode()}))


def dcc(case, issuance=None):
    return etree.fromstring(render_dcc(evaluated(case), issuance))


def texts(element, path):
    return element.xpath(f"{path}/text()", namespaces=NAMESPACES)


def statements(document):
    return {
        texts(each, "dcc:name/dcc:content")[0]: texts(each, "dcc:declaration/dcc:content")[0]
        for each in document.iterfind(".//dcc:statement", NAMESPACES)
    }


def sheets(case, issuance=None):
    workbook = openpyxl.load_workbook(BytesIO(render_workbook(evaluated(case), issuance)))
    assert not [cell for sheet in workbook for row in sheet for cell in row if cell.data_type == "f"]
    return {sheet.title: list(sheet.values) for sheet in workbook}


def column(rows, heading):
    return [row[rows[0].index(heading)] for row in rows[1:]]


@pytest.fixture(scope="module")
def schema(shared_data):
    folder = shared_data / "dcc" / "schema"

    class ByFileName(etree.Resolver):
        def resolve(self, url, public_id, context):
            name = url.rpartition("/")[2].replace("SI_Format.xsd", "SI_Format-2.2.1.xsd")
            return self.resolve_filename(str(folder / name), context)

    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(ByFileName())
    return etree.XMLSchema(etree.parse(str(folder / "dcc-3.3.0.xsd"), parser))


@pytest.fixture(scope="module")
def rules():
    return SchematronValidator.for_dcc()


@every_case
def test_dcc_is_valid_against_the_schema(case, schema):
    for issuance in (None, REPLACEMENT):
        assert schema.validate(dcc(case, issuance)), schema.error_log


@every_case
def test_dcc_breaks_none_of_ptbs_rules(case, rules):
    outcome = rules.validate_tree(dcc(case, REPLACEMENT))
    reports = outcome.failed_assertions + outcome.successful_reports
    assert reports
    assert [report.text for report in reports if report.role != "information"] == []


@every_case
def test_dcc_holds_the_results_in_metres(case):
    results = evaluated(case).to_dict()["results"]
    found = dcc(case).xpath(
        "//dcc:measurementResult[1]//*[@refType='basic_measuredValue']", namespaces=NAMESPACES
    )
    for quantity, result in zip(found, results, strict=True):
        assert texts(quantity, "si:real/si:unit") == [r"\metre"]
        for path, key in (
            ("si:real/si:value", "value_um"),
            ("si:real//si:valueExpandedMU", "expanded_uncertainty_um"),
            (".//*[@refType='basic_toleranceLimitUpper']//si:value", "tolerance_um"),
            (".//*[@refType='basic_acceptanceLimitUpper']//si:value", "acceptance_limit_um"),
        ):
            expected = [] if result[key] is None else [result[key]]
            assert [float(text) * 1e6 for text in texts(quantity, path)] == pytest.approx(expected)
        assert float(texts(quantity, "si:real//si:coverageFactor")[0]) == result["coverage_factor"]


@pytest.mark.parametrize(
    ("decision", "word"),
    [
        ("pass", "pass"),
        ("conditional-pass", "conditionalPass"),
        ("undecided", "noPass"),
        ("conditional-fail", "conditionalFail"),
        ("fail", "fail"),
    ],
)
def test_dcc_words_for_each_decision(decision, word):
    evaluation = evaluated(PLATE)
    result = evaluation.results[0]
    result = dataclasses.replace(result, verdict=dataclasses.replace(result.verdict, decision=decision))
    document = etree.fromstring(render_dcc(dataclasses.replace(evaluation, results=(result,))))
    assert set(texts(document, "//dcc:conformity")) == {word}


def test_dcc_conditions_are_in_si():
    calibration, document = evaluated(PLATE).job.settings.calibration, dcc(PLATE)
    (kelvin,) = texts(document, "//*[@refType='basic_temperature']//si:value")
    (fraction,) = texts(document, "//*[@refType='basic_humidityRelative']//si:value")
    assert float(kelvin) == pytest.approx(float(calibration.temperature.text.split()[0]) + 273.15)
    assert float(fraction) == pytest.approx(float(calibration.humidity.text.split()[0]) / 100)


def test_dcc_of_a_replacement():
    document = dcc(PLATE, REPLACEMENT)
    assert texts(document, "//dcc:uniqueIdentifier") == ["2026-0002"]
    assert texts(document, "//dcc:issueDate") == ["2026-03-09"]
    assert texts(document, "//dcc:replacedUniqueIdentifier") == ["2026-0001"]
    assert statements(document)["Accepted by the lab: closure"] == "Repeated twice"
    assert not {"Placeholder", "Draft, for lack of"} & set(statements(document))


def test_dcc_owns_up_to_gaps_and_placeholders():
    document = dcc("bare")
    assert texts(document, "//dcc:uniqueIdentifier") == ["DRAFT"]
    assert "the customer's name" in statements(document)["Draft, for lack of"]
    assert "date of calibration is not stated" in statements(document)["Placeholder"]
    assert not texts(document, "//dcc:conformity")
    assert "country is not stated" in statements(dcc("without_country"))["Placeholder"]


def test_as_found_and_as_left_stay_apart():
    document = dcc("lapped")
    assert texts(document, "//dcc:status") == ["afterRepair", "beforeRepair"]
    assert texts(document, "//dcc:measurementResult/dcc:measurementMetaData//dcc:conformity") == [
        "pass",
        "fail",
    ]
    assert texts(document, "//dcc:statement/dcc:conformity") == ["pass"]
    found = sheets("lapped")
    assert column(found["Results"], "Decision") == ["Pass", "Pass"]
    assert column(found["Results as found"], "Decision") == ["Pass", "Fail"]


def test_users_text_stays_text():
    assert texts(dcc("awkward"), "//dcc:customer/dcc:name/dcc:content") == [AWKWARD]
    assert dict(sheets("awkward")["Certificate"])["Customer"] == AWKWARD


@every_case
def test_workbook_holds_the_results_and_budgets_as_numbers(case):
    evaluation, found = evaluated(case), sheets(case)
    unit, results = evaluation.job.unit, evaluation.to_dict()["results"]
    size = {"µm": 1, "µin": 0.0254, "in": 25400}[unit]
    lines = [line for result in results for line in result["budget"]]
    for sheet, heading, expected in (
        ("Results", "Value", [result["value_um"] for result in results]),
        ("Results", "Expanded uncertainty", [result["expanded_uncertainty_um"] for result in results]),
        ("Budget", "Contribution", [line["contribution_um"] for line in lines]),
    ):
        cells = column(found[sheet], f"{heading} ({unit})") if expected else []
        assert [cell * size for cell in cells] == pytest.approx(expected)


def test_workbook_holds_the_particulars_and_heights():
    evaluation, found = evaluated(PLATE), sheets(PLATE, REPLACEMENT)
    particulars = dict(found["Certificate"])
    assert particulars["Calibration certificate"] == "2026-0002"
    assert particulars["Issued"] == datetime(2026, 3, 9)
    assert particulars["Serial number"] == evaluation.job.settings.item.serial
    heights = [height for line in evaluation.to_dict()["details"]["heights_um"].values() for height in line]
    assert column(found["Heights"], "Height (µm)") == pytest.approx(heights)


@pytest.mark.parametrize("render", [render_dcc, render_workbook])
def test_one_job_gives_the_same_bytes(render):
    assert render(evaluated(PLATE), REPLACEMENT) == render(evaluated(PLATE), REPLACEMENT)


def test_the_country_is_one_of_iso_3166():
    assert set(texts(dcc("british_in_two_languages"), "//*[contains(name(), 'countryCode')]")) == {"GB"}
    assert "XX, is no code" in statements(dcc("nowhere"))["Placeholder"]


def test_a_users_name_for_a_result_gives_one_ref_type_of_its_own():
    evaluation = evaluated("cmm-deviation")
    names = ["Bore A", "Bore  a", "Größe (2)", "孔", "穴", "F1"]
    results = tuple(dataclasses.replace(evaluation.results[0], name=name) for name in names)
    document = etree.fromstring(render_dcc(dataclasses.replace(evaluation, results=results)))
    found = document.xpath("//dcc:result/@refType", namespaces=NAMESPACES)
    assert len(set(found)) == len(names)
    assert all(re.fullmatch(r"certgen_[A-Za-z0-9]+", each) for each in found)
    assert found[0] == "certgen_boreA"


def test_only_the_dccs_words_follow_the_language():
    document = dcc("british_in_two_languages")
    assert texts(document, "//dcc:usedLangCodeISO639_1") == ["de", "en"]
    assert texts(document, "//dcc:mandatoryLangCodeISO639_1") == ["de"]
    values = "//*[self::si:* or self::dcc:conformity or self::dcc:value][not(*)]"
    assert texts(document, values) == texts(dcc(PLATE), values)
    assert texts(document, "//dcc:content[@lang='en']")[:9] == texts(dcc(PLATE), "//dcc:content")[:9]
    assert sheets("british_in_two_languages") == sheets(PLATE)


def test_a_doubt_stands_beside_every_verdict_and_advice_nowhere():
    warnings = (Notice("spike", "One reading is off.", "Clean it."), Notice("budget", "Give scale."))
    evaluation = dataclasses.replace(evaluated(PLATE), warnings=warnings)
    xml = render_dcc(evaluation)
    verdicts = texts(etree.fromstring(xml), "//*[dcc:conformity]/dcc:declaration/dcc:content")
    assert ["in doubt: spike" in verdict for verdict in verdicts] == [True] * 4
    assert b"Clean it" not in xml
    assert b"Give scale" not in xml
    workbook = openpyxl.load_workbook(BytesIO(render_workbook(evaluation)))
    assert column(list(workbook["Results"].values), "In doubt") == ["spike", "spike"]
    particulars = dict(workbook["Certificate"].values)
    assert "in doubt: spike" in particulars["Statement"]
    assert particulars["Warning: spike"] == "One reading is off."
