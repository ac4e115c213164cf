import shutil

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis.specs.openapi.checks import positive_data_acceptance

from certgen.archive.issuing import transactions
from certgen.archive.store.database import open_archive
from certgen.lab.accounts.people import People
from certgen.lab.accounts.roles import TokenRole
from certgen.web.app import create_app


@pytest.mark.parametrize(("path", "key"), [("/certificates", "number"), ("/events", "sequence")])
def test_paging_follows_what_is_issued_meanwhile(program, issue, path, key):
    numbers, seen = [issue(f"S-{count}").number for count in range(5)], []
    for count, page in enumerate(program.pages(path, limit=2)):
        seen += page
        if count < 2:
            numbers.append(issue(f"T-{count}").number)
    assert [each["number"] for each in seen] == numbers
    assert len({each[key] for each in seen}) == 7


@pytest.mark.parametrize(
    ("path", "query", "key"), [("/items", {}, "id"), ("/due", {"before": "2099-01-01"}, "item_id")]
)
def test_an_item_that_is_calibrated_meanwhile_comes_once(program, plates, issue, path, query, key):
    names, seen = {id: name.split() for name, id in plates.items()}, []
    for page in program.pages(path, limit=5, **query):
        seen += [each[key] for each in page]
        for customer, count in (names[seen[-1]], names[max(names)]):
            issue(f"{customer[0]}{count}", customer)
    assert seen == sorted(plates.values())


def test_filters(program, plates, issue, refused):
    issue("A1", "Alpha")
    due = program.all("/due", customer="Alpha", before="2021-01-01", limit=2)
    assert sorted(each["serial"] for each in due) == ["A0", "A2", "A3", "A4", "A5"]
    assert [each["id"] for each in program.all("/items", customer="C-B", search="qc 4")] == [plates["Beta 4"]]
    assert [len(program.all("/certificates", serial=serial)) for serial in ("a1", "A2")] == [1, 0]
    refused(program.get("/due", customer="Gamma"), 422, "invalid", "customer")
    for query in (
        {"limit": 501},
        {"after": "x"},
        {"staus": "valid"},
        {"since": "1/2/2026"},
        {"limit": [1, 2]},
    ):
        refused(program.get("/certificates", **query), 422, "invalid", *query)


def test_events_tell_of_amendments_and_withdrawals(technician, program, issue, refused):
    fields = {"Work order": "WO-7"}
    first = issue("S-1", fields=fields, certificate={"number": "A/1 #é"}).number
    second = issue("S-2", amends=first, fields=fields, certificate={"number": "A/2"}).number
    transactions.withdraw(technician.archive, second, reason="The wrong plate")
    events = program.all("/events")
    assert [(each["action"], each["number"], each["replaces"], each["order"]) for each in events] == [
        ("issue", first, None, "WO-7"),
        ("amend", second, first, "WO-7"),
        ("withdraw", second, None, "WO-7"),
    ]
    assert program.all("/events", after=events[1]["sequence"]) == events[2:]
    assert program.get("/certificates/A%2F1%20%23%C3%A9").json["status"] == "superseded"
    pdf = program.get("/certificates/A/2/pdf")
    assert (pdf.data, pdf.headers["Certificate-Status"]) == (b"%PDF A/2", "withdrawn")
    refused(program.get("/certificates/A/3"), 404, "not-found")
    refused(program.post("/certificates/A/2", {}), 405, "method-not-allowed")


def test_the_lists_run_on_postgresql(postgresql, examples, monkeypatch, tmp_path, run):
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "data")
    monkeypatch.setattr("certgen.archive.issuing.preparation.render_pdf", lambda *_: b"%PDF")
    location = postgresql()
    assert run("issue", examples / "plate-level-metric", "--archive", location).status == 0
    with open_archive(location) as archive:
        headers = {"Authorization": f"Bearer {People(archive).add_token('ERP', TokenRole.READER)[1]}"}
        client = create_app(archive).test_client()
        for path in ("certificates", "events", "items?search=granite", "due?before=2099-01-01"):
            assert len(client.get(f"/api/v1/{path}", headers=headers).json["items"]) == 1


def test_the_server_keeps_to_its_document(technician, program, plates, issue):
    number = issue("A1", "Alpha").number
    document = program.get("/openapi.json").json
    # An order that this register can fill.
    document["components"]["schemas"]["Order"]["examples"] = [{"number": "1", "items": [plates["Beta 1"]]}]
    schema = schemathesis.openapi.from_dict(document)
    schema.validate()
    schema.app = technician.client.application
    schema.config.generation.update(modes=list(schemathesis.GenerationMode))
    headers, reached = {"Authorization": f"Bearer {program.secret}"}, set()

    def check(case):
        # No schema can say which units, items and customers exist.
        answer = case.call_and_validate(headers=headers, excluded_checks=[positive_data_acceptance])
        reached.add((case.operation.label, answer.status_code // 100))

    operations = [each.ok() for each in schema.get_all_operations()]
    for operation in operations:
        body = operation.definition.raw.get("requestBody", {}).get("content", {}).get("application/json")
        known = {"path_parameters": {"number": number}} if "{" in operation.path else {}
        if body:
            model = document["components"]["schemas"][body["schema"]["$ref"].rpartition("/")[2]]
            known = {"body": model["examples"][0], "media_type": "application/json"}
        check(operation.Case(**known))
        for mode in schemathesis.GenerationMode:
            if mode is schemathesis.GenerationMode.POSITIVE or "{" not in operation.path:
                quick = settings(
                    max_examples=15, suppress_health_check=list(HealthCheck), phases=[Phase.generate]
                )
                quick(given(operation.as_strategy(generation_mode=mode))(lambda case: check(case)))()
    assert reached == {(each.label, status) for each in operations for status in (2, 4)}


def test_an_answer_says_that_the_archive_is_an_older_copy(technician, program, issue, tmp_path):
    archive, number = technician.archive, issue("S-1").number
    shutil.copyfile(archive.name, tmp_path / "older.db")
    transactions.withdraw(archive, number, reason="Wrong plate")
    assert "Archive-Warning" not in program.get(f"/certificates/{number}").headers
    archive.engine.dispose()
    shutil.copyfile(tmp_path / "older.db", archive.name)
    assert program.get(f"/certificates/{number}").headers["Archive-Warning"] == "restored"
