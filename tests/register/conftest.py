import json
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
import tomli_w

from certgen import kinds
from certgen.archive.issuing import transactions
from certgen.archive.store.database import open_archive

DOME = Path(__file__).parents[1] / "archive" / "first-format"


@pytest.fixture
def lab(run, tmp_path, request):
    """The commands on one archive, which is SQLite unless the test asks for `location`."""
    where = request.getfixturevalue("location") if "location" in request.fixturenames else tmp_path / "lab.db"

    def command(*arguments):
        return run(*arguments, "--archive", where)

    def ask(*arguments):
        outcome = command(*arguments, "--json")
        assert outcome.status == 0, outcome.err
        return json.loads(outcome.out)

    def file(content, name="list.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    def evaluated(scale=1.0, more_equipment=(), **changes):
        """A simulated dome of 3.6 µm times `scale`, against a tolerance of 8 µm."""
        document = tomllib.loads((DOME / "job.toml").read_text("utf-8"))
        document["equipment"] += more_equipment
        for section, keys in changes.items():
            (document[section][0] if section == "equipment" else document.setdefault(section, {})).update(
                keys
            )
        heading, *rows = (DOME / "readings.csv").read_text().split()
        scaled = (",".join(cell and f"{float(cell) * scale:.4f}" for cell in row.split(",")) for row in rows)
        files = {"job.toml": tomli_w.dumps(document), "readings.csv": "\n".join([heading, *scaled, ""])}
        return kinds.evaluate(kinds.load_bundle({name: text.encode() for name, text in files.items()}))

    def issue(scale=1.0, **changes):
        with open_archive(where) as archive:
            evaluation = evaluated(scale, **changes)
            return transactions.issue(
                archive, evaluation, renderer=lambda _, each: each.number.encode()
            ).record

    return SimpleNamespace(
        where=where,
        run=command,
        ask=ask,
        file=file,
        evaluated=evaluated,
        issue=issue,
        take=lambda content, *options: ask("import", file(content), *options),
        entries=lambda what: ask("register", "list", what),
    )
