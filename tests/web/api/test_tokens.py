import json
import re
from pathlib import Path

import pytest
from limits import RateLimitItemPerMinute

from certgen.errors import InputError
from certgen.lab.accounts.people import People
from certgen.lab.accounts.roles import Role, TokenRole
from certgen.lab.laboratory import Actor, NotAllowed


def status_with(technician, secret, url="/api/v1/certificates"):
    return technician.client.get(url, headers={"Authorization": f"Bearer {secret}"}).status_code


def test_a_token_is_shown_once_and_can_be_revoked_by_command(technician, run, tmp_path):
    where = ("--archive", technician.archive.name)
    secret = json.loads(run("token", "add", "ERP", "--role", "reader", "--json", *where).out)["token"]
    assert status_with(technician, secret) == 200
    assert run("token", "add", "erp", "--role", "reader", *where).status == 2
    assert secret not in run("token", "list", "--json", *where).out + run("token", "list", *where).out
    assert not any(secret.encode() in path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
    assert run("token", "revoke", "erp", *where).status == 0
    assert status_with(technician, secret) == 401
    renewed = run("token", "add", "ERP", "--role", "reader", *where).out.strip()
    assert (status_with(technician, renewed), status_with(technician, secret)) == (200, 401)
    actions = [each["action"] for each in json.loads(run("user", "log", "--json", *where).out)]
    assert actions == ["token-add", "token-revoke", "token-add"]
    assert run("verify", *where).status == 0


def test_the_workbench_adds_and_revokes(technician):
    page = technician.submit("/lab/tokens", name="<b>ERP", role="reader").text
    secret = re.search(r'value="(certgen_[^"]+)"', page)[1]
    assert "<b>ERP" not in page
    assert status_with(technician, secret) == 200
    assert secret not in technician.client.get("/lab/tokens").text
    assert technician.submit("/lab/tokens", name="Other", role="owner").status_code == 400
    assert technician.submit("/lab/tokens/revoke", name="<b>ERP").status_code == 303
    assert status_with(technician, secret) == 401


def test_every_route_needs_a_token(technician, program, refused):
    paths = program.get("/openapi.json").json["paths"]
    requests = [(method, path) for path, methods in paths.items() for method in methods]
    assert len(requests) == 8
    for method, path in (*requests, ("get", "/api/v1/openapi.json"), ("get", "/api/v1/nowhere")):
        for given in ("", "Bearer", "Bearer é", f"Bearer {program.secret[:-1]}", f"Token {program.secret}"):
            answer = technician.client.open(path, method=method, headers={"Authorization": given})
            refused(answer, 401, "unauthorized")
            assert answer.headers["WWW-Authenticate"] == "Bearer"


def test_a_token_opens_no_page_and_takes_no_persons_name(technician, new_program):
    people, program = People(technician.archive), new_program("ERP", "admin")
    people.add("sam", Role.SIGNATORY, "granite and steel")
    for url in ("/", "/review", "/lab/tokens", "/api/../review"):
        assert status_with(technician, program.secret, url) in (303, 404)
    assert program.get("/certificates").status_code == 200
    with pytest.raises(InputError, match="account"):
        people.add_token("Sam", TokenRole.READER)
    with pytest.raises(InputError, match="token"):
        people.add("erp", Role.TECHNICIAN, "granite and steel")


@pytest.mark.parametrize("role", TokenRole)
def test_no_token_may_approve_or_submit(technician, role):
    people = People(technician.archive)
    actor = Actor(None, people.roster(), people.add_token("ERP", role)[0])
    assert not actor.may(Role.SIGNATORY)
    with pytest.raises(NotAllowed):
        actor.account_as(Role.TECHNICIAN)


def test_each_token_has_a_rate_of_its_own(technician, program, new_program, refused):
    technician.client.application.extensions["api"].extensions["rates"].allowance = RateLimitItemPerMinute(2)
    assert [program.get("/events").status_code for _ in range(2)] == [200, 200]
    refused(answer := program.get("/events"), 429, "too-many-requests")
    assert 1 <= int(answer.headers["Retry-After"]) <= 60
    assert new_program("Other", "reader").get("/events").status_code == 200


def test_what_it_reads_is_on_record(technician, program):
    program.get("/certificates/X-1/pdf")
    (log,) = Path(technician.workspace.path, "requests").iterdir()
    line = json.loads(log.read_text())
    assert (line["by"], line["request"], line["status"]) == (
        "Order desk",
        "GET /api/v1/certificates/X-1/pdf",
        404,
    )


def test_a_fault_of_the_server_names_none_of_its_files(technician, program, refused, tmp_path):
    technician.archive.engine.dispose()
    Path(technician.archive.name).write_bytes(b"not a database" * 100)
    assert tmp_path.name not in str(refused(program.get("/events"), 503, "unavailable"))
