import os
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from certgen import kinds
from certgen.errors import InputError
from certgen.lab.worker_pool import calculate, open_workshop, printing
from certgen.lab.workspace import folders, toml_editing
from certgen.lab.workspace.folders import Workspace, check_name

JOBS = sorted((Path(__file__).parents[3] / "examples").glob("*/job.toml"))


@pytest.mark.skipif(os.name != "posix", reason="asks for the priority as POSIX does")
def test_work_is_done_apart_and_humbly_and_survives_a_lost_worker():
    with open_workshop(is_shared=True):
        assert len({os.getpid(), calculate(os.getpid), printing(os.getpid)}) == 3
        assert printing(os.nice, 0) == min(os.nice(0) + 5, 19)
        with pytest.raises(InputError, match="plain name"):
            calculate(check_name, "..")
        with pytest.raises(InputError, match="memory"):
            printing(os._exit, 1)
        assert printing(abs, -1) == 1
    assert printing(os.getpid) == os.getpid()


@pytest.mark.parametrize("path", JOBS, ids=lambda path: path.parent.name)
def test_every_kinds_evaluation_passes_between_processes(path):
    files = kinds.load_job(path).bundle()
    changes = {"evaluation.trials": 1000, "certificate.language": ["de", "en"]}
    job = kinds.load_bundle(files | {"job.toml": toml_editing.edit(files, "job.toml", changes)})
    here = kinds.evaluate(pickle.loads(pickle.dumps(job)))
    there = pickle.loads(pickle.dumps(here))
    assert there.to_dict() == here.to_dict()
    assert there.job.translator.versions(there.method) == job.translator.versions(here.method)


def test_one_jobs_slow_write_holds_up_no_other(tmp_path, monkeypatch):
    slow, quick = (Workspace(tmp_path).create({"job.toml": b"first"}) for _ in range(2))
    write, has_begun, may_end = folders.write_atomically, threading.Event(), threading.Event()

    def slow_disk(path, content):
        if path.parent == slow.path:
            has_begun.set()
            assert may_end.wait(60)
        write(path, content)

    monkeypatch.setattr(folders, "write_atomically", slow_disk)
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(slow.write, slow.read().revision, {"job.toml": b"second"})
        has_begun.wait()
        quick.write(quick.read().revision, {"job.toml": b"second"})
        may_end.set()
        waiting.result()
