import io
import json
import socket
import threading

import pytest

from certgen import kinds
from certgen.lab.programs import evaluating
from certgen.web.api import models
from certgen.web.api.routes import LARGEST_BODY


def test_a_closed_form(program, edge):
    assert program.post("/evaluate", edge).json["results"][0]["value_um"] == pytest.approx(2)


@pytest.mark.parametrize(
    "example", ["plate-lapped", "straightedge", "straightness", "cmm-deviation", "ball-bar"]
)
def test_it_gives_the_json_of_the_command(program, examples, run, tmp_path, example):
    document = kinds.load_job(examples / example).resolved_document()
    document.setdefault("evaluation", {})["trials"] = 1000
    (tmp_path / "job.json").write_text(body := json.dumps(document, default=str))
    answer = program.post("/evaluate", data=body)
    assert answer.json == json.loads(run("evaluate", tmp_path / "job.json", "--json").out)
    models.Evaluation.model_validate(answer.json)


@pytest.mark.parametrize(
    "key", ["lab", "measurement.readings", "lab.logo", "lab.templates", "lab.standards", "lab.signing_key"]
)
def test_a_path_or_a_url_is_refused(program, edge, refused, tmp_path, key):
    (own := tmp_path / "own.csv").write_text("AB\n1\n2\n3\n")
    table, _, name = key.rpartition(".")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        for place in (str(own), str(tmp_path), f"http://127.0.0.1:{listener.getsockname()[1]}/own.csv"):
            (edge.setdefault(table, {}) if table else edge)[name] = place
            refused(program.post("/evaluate", edge), 422, "no-files", key)
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.mark.parametrize(
    ("table", "name", "value", "field"),
    [
        ("measurement", "step", "4 kg", "measurement.step"),
        ("measurement", "stpe", "4 in", "measurement.stpe"),
        ("measurement", "readings", {"AB": [1, None]}, "measurement.readings.AB[2]"),
        ("measurement", "readings", {"AB": [1, "x", 3]}, "measurement.readings"),
        ("evaluation", "trials", evaluating.MOST_TRIALS + 1, "evaluation.trials"),
        ("conformity", "standard", "../own.toml", "conformity.standard"),
    ],
)
def test_bad_input_names_its_field(program, edge, refused, table, name, value, field):
    edge.setdefault(table, {})[name] = value
    refused(program.post("/evaluate", edge), 422, "invalid", field)


@pytest.mark.parametrize(
    "body", [b"", b"{", b"[]", b'"job.toml"', b"\xff\xfe\xfd", b"[" * 99_999], ids=range(6)
)
def test_a_body_that_is_no_job_is_refused(program, refused, body):
    refused(program.post("/evaluate", data=body), 422, "invalid")


def test_a_body_is_limited_even_in_chunks(program, edge, refused):
    body = json.dumps(edge).encode().ljust(LARGEST_BODY + 10)
    refused(program.post("/evaluate", data=body), 413, "too-large")
    chunked = {"wsgi.input": io.BytesIO(body), "wsgi.input_terminated": True, "CONTENT_LENGTH": ""}
    refused(program.post("/evaluate", environ_overrides=chunked), 413, "too-large")


def test_evaluations_do_not_queue_without_end(program, edge, refused, monkeypatch):
    monkeypatch.setattr(evaluating, "_places", places := threading.BoundedSemaphore(1))
    with places:
        refused(answer := program.post("/evaluate", edge), 429, "too-many-requests")
    assert answer.headers["Retry-After"] == "1"
    assert [program.post("/evaluate", job).status_code for job in ({}, edge, edge)] == [422, 200, 200]
