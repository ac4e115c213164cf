import runpy
from pathlib import Path

import pytest

from certgen.wording.notices import Concern, Notice, doubts, stored_doubts
from certgen.wording.phrases import Phrase

ROOT = Path(__file__).parents[2]
DOUBTS = ("closure", "remeasure", "sign", "wrap", "stuck", "spike", "run", "unit", "first-row", "column")


@pytest.mark.parametrize("code", DOUBTS)
def test_a_doubt_is_refused_when_strict_and_otherwise_only_as_it_always_was(code):
    notice = Notice(code, "Found.")
    assert notice.is_doubt and notice.is_refused(strict=True)
    assert notice.is_refused(strict=False) == (code == "closure")


@pytest.mark.parametrize("code", ["geometry", "area"])
def test_some_are_doubts_only_where_they_could_change_the_decision(code):
    harmless = Notice(code, "Found.")
    assert not harmless.is_doubt and not harmless.is_refused(strict=True)
    assert doubts([harmless, harmless.decisive()]) == [code]
    assert harmless.decisive().is_refused(strict=True) and not harmless.decisive().is_refused(strict=False)
    assert stored_doubts([harmless.decisive().to_dict()]) == [code]


def test_a_stored_code_that_is_not_known_is_a_doubt():
    assert stored_doubts([{"code": "ratio"}, {"code": "sign"}, {"code": "later"}]) == ["sign", "later"]


def test_no_warning_stands_outside_the_catalogue():
    with pytest.raises(KeyError):
        Concern("later", Phrase("Found."))


def test_the_manuals_table_is_the_catalogues():
    script = runpy.run_path(str(ROOT / "scripts" / "warnings_table.py"))
    assert script["PAGE"].read_text("utf-8") == script["page"](), "run scripts/warnings_table.py"
