import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from html import unescape
from pathlib import Path
from types import SimpleNamespace

import pytest
from argon2 import PasswordHasher

import certgen
from certgen.archive.store.database import open_archive
from certgen.lab.accounts.people import People
from certgen.lab.accounts.roles import Role
from certgen.lab.laboratory import Laboratory
from certgen.web.app import create_app

PASSWORD = "granite and steel"
STAFF = {
    "tess": ("Tess Technician", Role.TECHNICIAN),
    "sam": ("Sam Signatory", Role.SIGNATORY),
    "ada": ("Ada Admin", Role.ADMIN),
}


class Browser:
    """Keeps its cookies, and sends the token of the last page that it saw."""

    def __init__(self, lab, address="127.0.0.1"):
        self.lab, self.client, self.token = lab, lab.app.test_client(), ""
        self.client.environ_base["REMOTE_ADDR"] = address

    def get(self, url, **options):
        response = self.client.get(url, buffered=True, **options)
        if found := re.search(rb'name="csrf_token" value="([^"]+)"', response.data):
            self.token = found[1].decode()
        return response

    def text(self, url):
        response = self.get(url)
        assert response.status_code == 200, response.text
        return words(response)

    def post(self, url, files=None, **form):
        if url.startswith("/jobs/"):
            form.setdefault("revision", self.lab.folder(url).read().revision)
        if files:
            form["files"] = [(io.BytesIO(content), name) for name, content in files.items()]
        return self.client.post(url, data={"csrf_token": self.token} | form)

    def type(self, url, changes):
        body = {"revision": self.lab.folder(url).read().revision, "changes": changes}
        return self.client.patch(url, json=body, headers={"X-CSRFToken": self.token})

    def sign_in(self, name, password=PASSWORD, url="/sign-in"):
        self.get("/sign-in")
        return self.post(url, name=name, password=password)

    def upload(self, files):
        response = self.post("/", files)
        assert response.status_code == 303, response.text
        return response.location.rpartition("/")[0]

    @property
    def is_signed_in(self):
        return self.get("/").status_code == 200


def words(response):
    return " ".join(unescape(re.sub("<[^>]+>", " ", response.text)).split())


class Lab:
    password, words = PASSWORD, staticmethod(words)

    def __init__(self, archive, **options):
        self.archive, self.people = archive, People(archive)
        if not self.people.roster().accounts:
            for name, (full_name, role) in STAFF.items():
                self.people.add(name, role, PASSWORD, full_name=full_name)
        self.app = create_app(archive, **options)
        self.workspace = Laboratory.of(archive).workspace

    def folder(self, url):
        return self.workspace.lab if url.startswith("/lab") else self.workspace.job(url.split("/")[2])

    def static_files(self):
        folder = Path(self.app.static_folder)
        return [path.relative_to(folder).as_posix() for path in folder.rglob("*.*")]

    def browser(self, name=None, **options):
        browser = Browser(self, **options)
        if name:
            assert browser.sign_in(name).status_code == 303
        return browser


@pytest.fixture(autouse=True)
def _quick_hashes(monkeypatch):
    """The real cost is tested in tests/accounts."""
    monkeypatch.setattr("certgen.lab.accounts.passwords._hasher", PasswordHasher(1, 8, 1))


@pytest.fixture
def open_lab(tmp_path, monkeypatch):
    """`open_lab(location)` gives an archive three accounts, and a workbench."""
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "data")
    opened = []

    def open_one(location=tmp_path / "archive.db", **options):
        opened.append(open_archive(location))
        return Lab(opened[-1], **options)

    yield open_one
    for archive in opened:
        archive.close()


@pytest.fixture
def lab(open_lab):
    return open_lab()


@pytest.fixture
def clock(lab):
    """The time as sessions and the throttle see it. Add to `clock.now` to let it pass."""
    time, gate = SimpleNamespace(now=1e9), lab.app.extensions["gate"]
    gate.sessions.clock = gate.throttle.clock = lambda: time.now
    return time


@pytest.fixture
def printed(monkeypatch):
    """Stands in for the PDF, and keeps each evaluation and issuance. The browser's test prints real ones."""
    calls = []

    def render(evaluation, issuance):
        calls.append(SimpleNamespace(evaluation=evaluation, issuance=issuance))
        return f"%PDF {issuance.number}".encode()

    monkeypatch.setattr("certgen.certificate.pdf.render_pdf", render)
    return calls


@pytest.fixture(scope="session")
def recipe():
    """The manual's block that starts with some words, for a server called localhost."""
    manual = (Path(__file__).parents[3] / "docs" / "benches.md").read_text("utf-8")
    blocks = re.findall(r"^```\w+\n(.*?)^```$", manual.replace("bench.lab.example", "localhost"), re.M | re.S)
    return lambda start: next(block for block in blocks if block.startswith(start))


@pytest.fixture(scope="session")
def keys(recipe, tmp_path_factory):
    """A folder with authority.pem, bench.pem and bench.key, made as the manual says."""
    if not shutil.which("openssl"):
        pytest.skip("OpenSSL's program is not installed")
    folder = tmp_path_factory.mktemp("keys")
    for command in recipe("openssl").replace("\\\n", " ").splitlines():
        subprocess.run(shlex.split(command), cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture
def serve(lab, keys, recipe):
    """Starts one of the manual's `serve` commands in a process of its own, on loopback and a free port."""
    started = []

    def start(command="certgen serve --host 0.0.0.0", *more):
        arguments = shlex.split(recipe(command).replace("0.0.0.0", "127.0.0.1").replace("8017", "0"))[1:]
        program = [sys.executable, "-c", "from certgen.cli.main import main; main()"]
        server = subprocess.Popen(
            [*program, *arguments, "--archive", lab.archive.name, *more],
            cwd=keys,
            env=os.environ | {"PYTHONPATH": str(Path(certgen.__file__).parents[1])},
            stdout=subprocess.PIPE,
            text=True,
        )
        started.append(server)
        server.address = re.search(r"https://[^/]+", server.stdout.readline())[0]
        return server

    yield start
    for server in started:
        server.kill()
        server.communicate()  # Returns only when its workers, which share the pipe, have gone too.
