"""A mapping says what a job file says, however a program holds its numbers."""

import copy
import datetime
import json
import math
import tomllib
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

import certgen
from certgen import kinds
from certgen.job.from_program import spell_quantities
from certgen.job.plain_data import plain_document

SLOPES = [-15.0, -5.0, 5.0, 15.0]


def straightness(job):
    return certgen.evaluate(certgen.load_job(job)).result().value.m_as("µm")


def refusal(job, **options):
    with pytest.raises(certgen.InputError) as raised:
        certgen.load_job(job, **options)
    assert raised.value.key in str(raised.value)
    return raised.value


@pytest.mark.parametrize(
    "readings",
    [
        SLOPES,
        tuple(SLOPES),
        range(-15, 16, 10),
        np.array(SLOPES),
        np.array(SLOPES, dtype=np.float32),
        np.array(SLOPES, dtype=np.int16),
        list(np.array(SLOPES)),
        [Decimal(each) for each in SLOPES],
        pd.Series(SLOPES, index=[7, 3, 9, 1]),
        pd.Series(SLOPES, dtype="Float64"),
        pd.Series(SLOPES, dtype=object),
    ],
    ids=lambda readings: type(readings).__name__,
)
def test_any_sequence_of_numbers_will_do(parabola, readings):
    assert straightness(parabola(readings, unit="µrad")) == pytest.approx(2)


@pytest.mark.parametrize(
    ("unit", "microradians"),
    [
        ("rad", 1e6),
        ("arcsec", math.pi / 0.648),
        ("milliarcsecond", math.pi / 648),
        ("nanoradian", 1e-3),
        ("degree", math.pi / 180e-6),
        ("mm/m", 1e3),
        ("µm/inch", 1 / 0.0254),
        ("µm", 10),
        ("microinch", 0.254),
        ("angstrom", 1e-3),
    ],
)
def test_readings_bring_their_unit(parabola, own, unit, microradians):
    readings = own.Quantity(np.array(SLOPES) / microradians, unit)
    assert straightness(parabola(readings)) == pytest.approx(2)


def test_readings_are_converted_to_a_stated_unit(parabola, own):
    job = certgen.load_job(parabola(unit=own.milliradian))
    assert job.document["measurement"]["readings"] == {"AB": [-0.015, -0.005, 0.005, 0.015]}


def test_units_and_registries_may_be_mixed(parabola, own):
    exact = pint.UnitRegistry(non_int_type=Fraction)
    readings = [
        own.Quantity(-15, "µrad"),
        pint.Quantity(-0.005, "mrad"),
        exact.Quantity(Fraction(1, 200), "mm/m"),
        pint.Quantity(15, "µrad"),
    ]
    assert straightness(parabola(readings, step=exact.Quantity(Fraction(1, 10), "m"))) == pytest.approx(2)


@given(st.floats(10, 500), st.sampled_from(["mm", "inch", "yard", "km", "cm", "decimeter", "foot"]))
def test_a_step_is_the_same_in_any_unit(own, millimetres, unit):
    step = own.Quantity(millimetres, "mm").to(unit)
    measurement = {"readings": {"AB": SLOPES}, "unit": "µrad", "step": step, "repeatability": "1 µrad"}
    job = certgen.load_job({"kind": "straightedge", "measurement": measurement})
    assert job.settings.measurement.step.si == pytest.approx(millimetres / 1000, rel=1e-12)


def test_single_precision_claims_no_further_digits(parabola):
    job = certgen.load_job(parabola(pd.Series([0.1, 0.2, 0.7, 1.1], dtype="float32"), unit="arcsec"))
    assert job.document["measurement"]["readings"]["AB"] == [0.1, 0.2, 0.7, 1.1]


def test_every_sort_of_quantity_is_spelt_as_in_a_file(parabola, own):
    quantity = own.Quantity
    job = parabola(scale_correction=quantity(1.01))
    job["calibration"] = {
        "date": pd.Timestamp("2026-03-02 10:30"),
        "received": np.datetime64("2026-03-01T08:00:00.000000000"),
        "temperature": quantity(68, "degF"),
        "humidity": quantity(45, "percent"),
        "interval": quantity(1, "year"),
        "remarks": None,
    }
    job["item"] = {"thickness": quantity(0.1, "m"), "serial": np.int64(1042)}
    job["uncertainty"] = {
        "thermal_gradient": quantity(0.18, "delta_degF"),
        "expansion": quantity(6, "µm/m/K"),
        "contribution": [
            {"source": "Air", "value": quantity(10, "hPa"), "sensitivity": quantity(0.02, "µm/hPa")},
            {"source": "Wait", "value": quantity(30, "min"), "sensitivity": quantity(10, "nm/min")},
        ],
    }
    loaded = certgen.load_job(job)
    calibration, uncertainty = loaded.settings.calibration, loaded.settings.uncertainty
    assert (calibration.received, calibration.due) == (datetime.date(2026, 3, 1), datetime.date(2027, 3, 2))
    assert (calibration.temperature.si, calibration.humidity.si) == pytest.approx((293.15, 0.45))
    assert (uncertainty.thermal_gradient.si, uncertainty.expansion.si) == pytest.approx((0.1, 6e-6))
    lines = {line.source: line.contribution.m_as("µm") for line in certgen.evaluate(loaded).result().budget}
    assert (lines["Air"], lines["Wait"]) == pytest.approx((0.2, 0.3))


@pytest.mark.parametrize(
    ("table", "key", "unit"),
    [
        ("measurement", "step", "second"),
        ("measurement", "step", "arcsec"),
        ("measurement", "step", "mm**2"),
        ("measurement", "step", "mil"),
        ("measurement", "step", ""),
        ("measurement", "resolution", "minute"),
        ("measurement", "resolution", "second"),
        ("measurement", "resolution", "percent"),
        ("measurement", "scale_correction", "mm"),
        ("calibration", "temperature", "coulomb"),
        ("calibration", "temperature", "farad"),
        ("conformity", "tolerance", "kg"),
    ],
)
def test_a_wrong_dimension_names_its_key(parabola, own, table, key, unit):
    job = parabola()
    job.setdefault(table, {})[key] = own.Quantity(1, unit)
    assert refusal(job).key == f"{table}.{key}"


@pytest.mark.parametrize("unit", ["kg", "second", "minute", "percent", "", "degC", "1/m", "mil"])
@pytest.mark.parametrize("stated", [None, "µrad"])
def test_readings_of_a_wrong_dimension_are_refused(parabola, own, unit, stated):
    assert refusal(parabola(own.Quantity(SLOPES, unit), unit=stated)).key == "measurement.readings.AB"


@pytest.mark.parametrize("stated", ["µm", "div"])
def test_angles_do_not_convert_to_other_units(parabola, stated):
    assert refusal(parabola(unit=stated)).key == "measurement.readings.AB"


def test_a_unit_that_the_kind_refuses_is_blamed_on_the_readings(own):
    readings = {"x": own.Quantity([0, 1, 2], "mm"), "y": own.Quantity([0, 1, 0], "arcsec")}
    job = {"kind": "straightness", "measurement": {"readings": readings}}
    assert refusal(job).key == "measurement.readings.y"


@pytest.mark.parametrize(
    "readings",
    [
        [1, 2, math.nan, 4],
        [1, 2, None, 4],
        np.array([1, 2, np.inf, 4]),
        np.ma.masked_equal([1, 2, 9, 4], 9),
        pd.Series([1, 2, None, 4]),
        pd.Series([1, 2, None, 4], dtype="Int64"),
        pint.Quantity([1, 2, np.nan, 4], "µrad"),
        [1, 2, 3j, 4],
    ],
)
def test_a_missing_value_names_its_place(parabola, readings):
    assert refusal(parabola(readings, unit="µrad")).key == "measurement.readings.AB[3]"


@pytest.mark.parametrize(
    "readings",
    [
        {"AB": [[1, 2, 3], [4, 5]]},
        {"AB": np.array([np.ones(3), np.ones(2)], dtype=object)},
        {"AB": np.ones((2, 4))},
        {"AB": SLOPES, "BA": SLOPES[:3]},
        {"AB": {1.0, 2.0}},
        {"AB": np.array([True, False, True])},
        {"AB": []},
        {3: SLOPES},
        np.ones(4),
        pd.DataFrame([[1, 2]] * 4, columns=["AB", "AB"]),
    ],
)
def test_a_ragged_or_shapeless_table_names_its_key(parabola, readings):
    job = parabola(unit="µrad")
    job["measurement"]["readings"] = readings
    assert refusal(job).key.startswith("measurement.readings")


def test_bare_numbers_do_not_borrow_a_quantitys_unit(parabola):
    job = parabola()
    job["measurement"]["readings"]["BA"] = SLOPES
    assert refusal(job).key == "measurement.readings.BA"
    job = parabola(span_check={"tilt": "250 µrad", "reading": 51.6})
    assert refusal(job).key == "measurement.span_check.reading"


def test_nor_do_the_numbers_of_a_file(parabola, own, tmp_path):
    (tmp_path / "edge.csv").write_text("AB\n-15\n-5\n5\n15\n")
    job = parabola(span_check={"tilt": "250 µrad", "reading": own.Quantity(0.25, "mrad")})
    job["measurement"]["readings"] = "edge.csv"
    assert refusal(job, folder=tmp_path).key == "measurement.readings"
    job["measurement"]["unit"] = "µrad"
    assert certgen.evaluate(certgen.load_job(job, folder=tmp_path)).result().value.m_as(
        "µm"
    ) == pytest.approx(2)

    plate = parabola() | {"kind": "surface-plate", "as_found": {"readings": "edge.csv"}}
    assert refusal(plate, folder=tmp_path).key == "as_found.readings"
    point = dict.fromkeys("xy", own.Quantity([1.0, 1.1, 0.9], "mm"))
    edge = {"readings": "edge.csv", "unit": "in", "repeated_point": point}
    assert "position_unit" in refusal({"kind": "straightness", "measurement": edge}, folder=tmp_path).remedy


BY_STEP = pd.Series(SLOPES, index=pd.Index([1, 2, 3, 4], name="Step"))


@pytest.mark.parametrize(
    "readings",
    [
        BY_STEP.loc[[1, 4, 2, 3]],
        BY_STEP.drop(2),
        pd.Series([-15, -5, None, 5, 15]).dropna(),
        pd.Series(SLOPES, index=pd.Index(["AB", "AB", "BA", "BA"], name="line")),
    ],
)
def test_an_index_that_shows_a_line_to_be_misread_is_heeded(parabola, readings):
    job = parabola(readings, unit="µrad")
    assert refusal(job).key == "measurement.readings.AB"
    job["measurement"]["readings"] = readings.to_frame("AB")
    assert refusal(job).key == "measurement.readings.AB"


@pytest.mark.parametrize(
    "readings", [BY_STEP, pd.Series([*SLOPES, None]).dropna(), pd.Series(SLOPES, index=[0, 8, 16, 24])]
)
def test_any_other_index_does_not_count(parabola, readings):
    assert straightness(parabola(readings, unit="µrad")) == pytest.approx(2)


def test_an_index_neither_pairs_points_nor_tells_runs_apart_unnoticed():
    """Two runs over a roof that is 10 µm high, the second 20 µm further out."""

    def edge(readings):
        measurement = {"readings": readings, "unit": "µm", "point_uncertainty": {"x": "1 nm", "y": "1 nm"}}
        return {"kind": "straightness", "measurement": measurement, "evaluation": {"trials": 1000}}

    frame = pd.DataFrame({"run": [1] * 3 + [2] * 3, "x": [0, 1e5, 2e5] * 2, "y": [0, 10, 0, 20, 30, 20]})
    assert straightness(edge(frame.sort_values("y"))) == pytest.approx(10)
    assert "reset_index" in refusal(edge(frame.set_index("run"))).remedy
    assert refusal(edge({"x": frame.x[:3], "y": frame.y[:3].sort_values()})).key == "measurement.readings.y"


def test_heights_are_not_scaled_by_the_feet_unasked(parabola):
    heights = parabola([0, -1.5, -2, -1.5, 0], unit="µm", values="heights", feet="100 mm")
    assert straightness(heights) == pytest.approx(2)
    heights["measurement"]["feet"] = "150 mm"
    assert refusal(heights).key == "measurement.feet"


def test_an_array_with_another_librarys_unit_is_not_taken_bare(parabola):
    class Angles(np.ndarray):
        unit = "arcsec"

    assert refusal(parabola(np.array(SLOPES).view(Angles), unit="µrad")).key == "measurement.readings.AB"


def test_a_mapping_that_holds_itself_is_refused(parabola):
    job = parabola()
    job["item"] = job
    assert "limit" in refusal(job).cause


def test_the_mapping_is_neither_changed_nor_kept(parabola):
    job = parabola(list(SLOPES), unit="µrad", step="100 mm")
    before = copy.deepcopy(job)
    loaded = certgen.load_job(job)
    assert job == before
    job["measurement"]["readings"]["AB"][0] = 99
    assert loaded.document["measurement"]["readings"]["AB"] == SLOPES


def test_positions_and_heights_have_their_own_units(own):
    """A saddle z = ±1 µm at a square's corners, and 0 at its middle, is 2 µm from flat."""
    frame = pd.DataFrame({"x": [0, 4, 0, 4, 2], "y": [0, 0, 101.6, 101.6, 50.8], "z": [1, -1, -1, 1, 0]})
    columns = zip("xyz", ("inch", "mm", "µm"), strict=True)
    readings = {name: own.Quantity(frame[name].to_numpy(), unit) for name, unit in columns}
    measurement = {"pattern": "points", "readings": readings, "repeatability": "0.01 µm"}
    job = {"kind": "surface-plate", "measurement": measurement, "evaluation": {"trials": 1000}}
    assert straightness(job) == pytest.approx(2)
    assert certgen.load_job(job).document["measurement"]["readings"]["y"] == [0, 0, 4, 4, 2]


def test_a_line_called_x_holds_no_positions(parabola):
    job = parabola() | {"kind": "surface-plate"}
    job["measurement"]["readings"]["X"] = job["measurement"]["readings"].pop("AB")
    document = plain_document(job)
    assert spell_quantities(document, kinds.find("surface-plate").settings).keys() == {"measurement.unit"}


def with_quantities(value, unit, own):
    """A table of a resolved job, with its numbers as quantities in metres or radians."""
    base = "rad" if own.Quantity(1, unit).dimensionless else "m"
    if isinstance(value, dict):
        counts = ("run", "point", "line", "gaps", "simulated")
        return {
            name: each if name in counts else with_quantities(each, unit, own) for name, each in value.items()
        }
    if isinstance(value[0], dict):
        return [with_quantities(each, unit, own) for each in value]
    return own.Quantity(np.array(value), unit).to(base)


@pytest.mark.slow
@pytest.mark.parametrize(
    "example", ["plate-lapped", "straightedge", "straightness", "cmm-deviation", "ball-bar"]
)
def test_every_kind_gives_the_results_of_its_files(examples, own, tmp_path, example):
    document = certgen.load_job(examples / example).resolved_document()
    document.setdefault("evaluation", {})["trials"] = 1000
    (tmp_path / "job.json").write_text(json.dumps(document, default=str))
    expected = certgen.evaluate(certgen.load_job(tmp_path))
    unit = document["measurement"]["unit"]
    for table in (document["measurement"], document.get("as_found", {}), *document.get("characteristic", ())):
        for key in {"readings", "repeated_point", "points", "feature"} & table.keys():
            table[key] = with_quantities(table[key], unit, own)
    found = certgen.evaluate(certgen.load_job(document, folder=None))
    assert found.result_names == expected.result_names != ()
    for name, numbers in zip(found.result_names, expected.to_dict()["results"], strict=True):
        result = found.result(name)
        assert result.value.m_as("µm") == pytest.approx(numbers["value_um"], rel=1e-6)
        assert result.expanded_uncertainty.m_as("µm") == pytest.approx(
            numbers["expanded_uncertainty_um"], rel=0.02
        )
        assert result.decision == numbers["decision"]
    assert len(repr(found)) < 300
    assert len(repr(found.job)) < 100
    assert found.plot()._repr_png_()[0].startswith(b"\x89PNG")


def test_paths_start_from_the_folder(examples, monkeypatch):
    folder = examples / "straightedge"
    document = tomllib.loads((folder / "job.toml").read_text(encoding="utf-8"))
    assert certgen.load_job(document, folder=folder).settings.lab.name == "Example Metrology"
    monkeypatch.chdir(folder)
    assert certgen.load_job(document).originals().keys() == {"job.toml", "lab.toml", "readings.csv"}
