"""How the two packages of format 1 were made. Never run this again.

The keys are those below, and guard nothing. The readings are simulated, and the PDFs are stand-ins.
"""

import os
import shutil
import tempfile
from pathlib import Path
from unittest import mock

from certgen.lab.review import issuing
from tests.on_the_road import Site, plain_pdf, survey

SECRETS = ("01" * 32, "02" * 32)


def make(folder):
    office = Site(folder / "office")
    office.run("user", "add", "ann", "--role", "technician", "--full-name", "Ann Example")
    office.issue("P-1", days_ago=100)
    office.run("field", "add", "VAN", "--person", "ann")
    job = office.start({"job.toml": survey("P-1")["job.toml"]})
    office.run("field", "hand", "VAN", job)
    van = Site(folder / "van")
    van.receive(shutil.copyfile(office.send("VAN"), Path(__file__).with_name("to-laptop.certgen")))

    with van.job(job, "ann") as draft:
        issuing.submit_draft(draft.measuring().write({"readings.csv": survey("P-1")["readings.csv"]}))
    van.run("register", "add", "item", "serial=P-2", "customer=Acme")
    van.amend(van.issue("P-2"), "P-2")
    van.run("withdraw", van.issue("P-3"), "--reason", "Wrong plate")
    shutil.copyfile(van.send(), Path(__file__).with_name("to-office.certgen"))


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as name,
        mock.patch.dict(os.environ, XDG_STATE_HOME=name, CERTGEN_USER_PASSWORD="granite and steel 47"),
        mock.patch("getpass.getuser", return_value="lab"),
        mock.patch("certgen.lab.field.keys.new_secret", side_effect=SECRETS),
        mock.patch("certgen.archive.issuing.preparation.render_pdf", plain_pdf),
    ):
        make(Path(name))
