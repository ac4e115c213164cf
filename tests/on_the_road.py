"""An office and its laptops, each with an archive and a workspace, worked through the commands."""

import contextlib
import io
import itertools
import json
import random
import shutil
import tomllib
import zipfile
from datetime import date, timedelta
from pathlib import Path
from types import SimpleNamespace

import tomli_w

from certgen.archive.queries.certificates import find_record, stored_pdf
from certgen.archive.store.chain import head
from certgen.archive.store.database import open_archive
from certgen.cli.main import main
from certgen.lab.accounts.roster import Roster
from certgen.lab.jobs.drafts import open_draft
from certgen.lab.jobs.starting import start_job
from certgen.lab.laboratory import Actor, Laboratory

SAMPLE = Path(__file__).parent / "archive" / "first-format"
_counter = itertools.count(1)


def plain_pdf(evaluation, issuance):
    """Stands in for the pages. Like a real PDF, it is another one each time."""
    return f"%PDF {issuance.number} {evaluation.job.settings.item.serial} {next(_counter)}".encode()


def survey(serial, customer="Acme", days_ago=0, scale=1.0, **tables):
    """A simulated plate's files, with noise that is its own."""
    job = tomllib.loads((SAMPLE / "job.toml").read_text("utf-8"))
    job["item"]["serial"] = serial
    job["customer"] = {"name": customer, "address": f"1 {customer} Road"}
    job["calibration"]["date"] = date.today() - timedelta(days=days_ago)
    job["equipment"][0]["due"] = date(2099, 1, 1)
    for name, keys in tables.items():
        job.setdefault(name, {}).update(keys)
    chance = random.Random(f"{serial} {customer} {days_ago} {next(_counter)}")
    header, *rows = (SAMPLE / "readings.csv").read_text("utf-8").split()
    noisy = (
        ",".join(cell and f"{scale * float(cell) + chance.gauss(0, 0.3):.2f}" for cell in row.split(","))
        for row in rows
    )
    return {"job.toml": tomli_w.dumps(job).encode(), "readings.csv": "\n".join([header, *noisy]).encode()}


def members(package):
    with zipfile.ZipFile(package) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


class Site:
    """The office, or with a `name` one of its laptops."""

    def __init__(self, folder, location=None, name=None, office=None):
        self.folder, self.name, self.office = folder, name, office
        self.location = location or str(folder / "archive.db")

    def attempt(self, *arguments):
        out, err = io.StringIO(), io.StringIO()
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            try:
                main([*map(str, arguments), "--archive", self.location])
            except SystemExit as stop:
                return SimpleNamespace(status=stop.code or 0, out=out.getvalue(), err=err.getvalue())

    def run(self, *arguments):
        done = self.attempt(*arguments)
        assert done.status == 0, done.out + done.err
        return done

    def ask(self, *arguments):
        return json.loads(self.run(*arguments, "--json").out)

    def refuses(self, *arguments):
        """Gives the message, having checked that nothing changed."""
        before, done = self.state(), self.attempt(*arguments)
        assert done.status == 2, done.out + done.err
        assert self.state() == before
        return done.err

    @contextlib.contextmanager
    def lab(self):
        with open_archive(self.location) as archive:
            yield Laboratory.of(archive)

    def state(self):
        with self.lab() as lab, lab.archive.reading() as connection:
            paths = (each for each in lab.workspace.path.rglob("*") if each.is_file())
            return head(connection), {each: each.read_bytes() for each in paths if each.suffix != ".lock"}

    def fresh(self, ending=""):
        return self.folder.parent / f"{self.folder.name}-{next(_counter)}{ending}"

    def enrol(self, name, *options, customers=()):
        self.run("field", "add", name, *options)
        laptop = Site(self.folder.parent / f"{self.folder.name}-{name}", name=name, office=self)
        laptop.fetch(*customers)
        return laptop

    def send(self, *arguments):
        self.run("field", "send", *arguments, "-o", package := self.fresh(".certgen"))
        return package

    def receive(self, package, *options):
        return self.ask("field", "receive", package, *options)

    def fetch(self, *customers):
        """A package from the office."""
        options = (part for each in customers for part in ("--customer", each))
        return self.receive(self.office.send(self.name, *options))

    def report(self, *options):
        """A package to the office."""
        return self.office.receive(self.send(), *options)

    def written(self, files):
        (folder := self.fresh()).mkdir(parents=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
        return folder / "job.toml"

    def issue(self, *arguments, **keys):
        return self.ask("issue", self.written(survey(*arguments, **keys)))["number"]

    def amend(self, number, *arguments, **keys):
        job = self.written(survey(*arguments, **keys))
        return self.ask("amend", number, job, "--reason", "A slip")["number"]

    def standing(self):
        return {each["number"]: each["status"] for each in self.ask("list")}

    def pdf(self, number):
        with self.lab() as lab:
            return stored_pdf(lab.archive, find_record(lab.archive, number))

    def verifies(self):
        return self.ask("verify", "--quick")["ok"]

    def conflicts(self):
        return self.ask("field", "status")["conflicts"]

    def start(self, files, by=None):
        with self.lab() as lab:
            return start_job(lab, files, actor=self._actor(lab, by)).identifier

    @contextlib.contextmanager
    def job(self, identifier, by=None):
        with self.lab() as lab:
            yield open_draft(lab, identifier, actor=self._actor(lab, by))

    def change(self, identifier, key, value, by=None):
        with self.job(identifier, by) as job:
            job.write(job.edited({key: value}))

    def value(self, identifier, key):
        with self.job(identifier) as job:
            return job.values.get(key)

    def copied(self):
        """As a backup of the whole computer has it."""
        return shutil.copytree(self.folder, self.fresh())

    def restore(self, copy):
        shutil.rmtree(self.folder)
        shutil.copytree(copy, self.folder)
        shutil.rmtree(self.folder.parent / "state", ignore_errors=True)

    @staticmethod
    def _actor(lab, by):
        return lab.actor(by) if by else Actor(None, Roster())
