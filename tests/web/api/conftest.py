import tomllib

import pytest
import tomli_w

from certgen import kinds
from certgen.archive.issuing import transactions
from certgen.lab.accounts.people import People
from certgen.lab.accounts.roles import TokenRole
from certgen.register import changes

LEVEL = {"name": "Level", "serial": "EL-7", "certificate": "N-1", "due": "2099-01-31"}
LEVEL |= {"unit": "µrad", "step": "115 mm", "repeatability": "1.2 µrad"}
PLATE = {"manufacturer": "Example Granite", "length": "1000 mm", "width": "750 mm", "grade": "A"}


class Program:
    """Calls /api/v1 with a token of its own."""

    def __init__(self, technician, name, role):
        self.secret = People(technician.archive).add_token(name, role)[1]
        self.client = technician.client.application.test_client()
        self.client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {self.secret}"

    def get(self, path, **query):
        return self.client.get(f"/api/v1{path}", query_string=query or None)

    def post(self, path, body=None, **options):
        return self.client.post(f"/api/v1{path}", **({"json": body} if body is not None else {}), **options)

    def pages(self, path, **query):
        while True:
            answer = self.get(path, **query)
            assert answer.status_code == 200, answer.text
            yield answer.json["items"]
            if answer.json["next"] is None:
                return
            query["after"] = answer.json["next"]

    def all(self, path, **query):
        return [each for page in self.pages(path, **query) for each in page]


@pytest.fixture
def new_program(technician):
    return lambda name, role: Program(technician, name, TokenRole(role))


@pytest.fixture
def program(new_program):
    return new_program("Order desk", "technician")


@pytest.fixture
def plates(technician):
    """A lab with one level, and two customers who each have QC-0 to QC-5. Gives ids, as for "Alpha 3"."""
    lab = {"lab.name": "Example Metrology", "lab.address": "1 Street", "lab.signatory": "Lab manager"}
    lab |= {"lab.strict": "false"} | {f"instrument[1].{key}": text for key, text in LEVEL.items()}
    assert technician.type("/lab", lab).json["errors"] == {}
    ids = {}
    with changes.changing(technician.archive, "Office") as register:
        for name in ("Alpha", "Beta"):
            changes.add(register, "customer", {"name": name, "code": f"C-{name[0]}", "address": "2 Road"})
            for count in range(6):
                own = {"asset": f"QC-{count}", "serial": f"{name[0]}{count}", "due": "2020-01-01"}
                ids[f"{name} {count}"] = changes.add(register, "item", PLATE | own, name).id
    return ids


@pytest.fixture
def issue(technician, plate_files):
    """Issues the example plate as another item, with a stand-in for the PDF."""

    def issue_one(serial, customer="Example Tooling", amends=None, **tables):
        document = tomllib.loads(plate_files["job.toml"].decode()) | tables
        document["item"]["serial"], document["customer"]["name"] = serial, customer
        evaluation = kinds.evaluate(
            kinds.load_bundle(plate_files | {"job.toml": tomli_w.dumps(document).encode()})
        )
        options = {"renderer": lambda _, issuance: f"%PDF {issuance.number}".encode()}
        if amends:
            return transactions.amend(
                technician.archive, amends, evaluation, reason="A slip", **options
            ).record
        return transactions.issue(technician.archive, evaluation, **options).record

    return issue_one


@pytest.fixture
def edge():
    """Its middle is 2 µm low."""
    measurement = {"readings": {"AB": [-15, -5, 5, 15]}, "unit": "µrad", "step": "100 mm"}
    measurement["repeatability"] = "0.1 µrad"
    return {"kind": "straightedge", "measurement": measurement, "evaluation": {"trials": 1000}}


@pytest.fixture
def refused():
    def check(answer, status, code, field=None):
        error = answer.json
        assert (answer.status_code, error["code"], error["field"]) == (status, code, field), error
        assert error["message"] and error["remedy"]
        return error

    return check
