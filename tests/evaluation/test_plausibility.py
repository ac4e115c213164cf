import json

import pytest

GRADE = 'standard = "ASME B89.3.7"\ngrade = "A"'


@pytest.mark.parametrize(
    ("example", "old", "new", "expected"),
    [
        ("plate-level-metric", "due = 2027-01-31", "due = 2026-03-02", []),
        ("plate-level-metric", "due = 2027-01-31", "due = 2026-03-01", ["overdue"]),
        ("plate-level-metric", "20.1 °C", "68 °C", ["conditions"]),
        ("plate-level-metric", "20.1 °C", "68 °F", []),
        ("plate-level-metric", '"1.2 µrad"', '"1.2 mrad"', ["ratio", "uncertainty"]),
        ("plate-level-metric", "date = 2026-03-02", "date = 2926-03-02", ["future"]),
        ("plate-level-metric", '"EXAMPLE-0001"', '"1"\nissued = 2026-03-01', ["future"]),
        ("plate-level-metric", '"EXAMPLE-0001"', '"1"\nissued = 2026-03-02', []),
        ("plate-level-metric", GRADE, 'tolerance = "9 µm"', ["specification"]),
        ("plate-level-metric", GRADE, 'tolerance = "9 µm"\nspecification = "Drawing 7"', []),
        ("cmm-deviation", "12.4 µm", "1 µm", ["measured"]),
    ],
)
def test_a_likely_slip_is_a_warning(run, example_copy, example, old, new, expected):
    job = example_copy / example / "job.toml"
    text = job.read_text(encoding="utf-8")
    assert old in text
    job.write_text(text.replace(old, new, 1), encoding="utf-8")
    codes = [warning["code"] for warning in json.loads(run("evaluate", job, "--json").out)["warnings"]]
    assert set(expected) <= set(codes)
    assert bool(codes) == bool(expected)
