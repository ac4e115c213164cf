"""A job with no folder opens nothing, whichever key names a file."""

import socket
from typing import get_args

import pytest

import certgen
from certgen import kinds
from certgen.job.files import NoFiles
from certgen.job.key_types import FileReference
from certgen.job.lab_section import Lab

# Taken from the model, so that a key which is added later is tried too.
LAB_FILES = [name for name, field in Lab.model_fields.items() if FileReference in get_args(field.annotation)]
KEYS = [
    *(("straightedge", ("lab", name)) for name in LAB_FILES),
    ("straightedge", ("lab",)),
    *((example, ("measurement", "readings")) for example in ("plate-lapped", "straightedge", "straightness")),
    ("ball-bar", ("measurement", "readings")),
    ("plate-lapped", ("as_found", "readings")),
    ("straightness", ("measurement", "repeated_point")),
    ("ball-bar", ("measurement", "error_model")),
    ("cmm-deviation", ("characteristic", 0, "feature")),
]


def test_the_labs_keys_were_found():
    assert {"logo", "accreditation_mark", "templates", "standards", "fonts", "signing_key"} <= set(LAB_FILES)


@pytest.mark.parametrize(("example", "key"), KEYS, ids=str)
def test_a_path_or_a_url_is_refused(examples, tmp_path, monkeypatch, example, key):
    document = kinds.load_job(examples / example).resolved_document()
    (tmp_path / "there.csv").write_text("AB\n1\n2\n3\n")
    monkeypatch.chdir(tmp_path)
    table = document
    for part in key[:-1]:
        table = table[part]
    with socket.create_server(("127.0.0.1", 0)) as listener:
        there = tmp_path / "there.csv"
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/there.csv"
        for name in ("there.csv", "absent.csv", "there.zip", ".", "job.toml", there, there.as_uri(), url):
            table[key[-1]] = name
            with pytest.raises(NoFiles) as raised:
                certgen.load_job(document, folder=None)
            assert raised.value.key.endswith(key[-1])
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()
