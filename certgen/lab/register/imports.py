"""A list between its upload and its import. It waits in the workspace, under a name of its own."""

import re
import secrets
import shutil
import time
from pathlib import Path

from certgen.archive.store.register_entries import RegisterEntry
from certgen.disk import write_atomically
from certgen.errors import InputError
from certgen.job.files import SourceFile
from certgen.lab.accounts.roles import Role
from certgen.lab.laboratory import Actor, Laboratory
from certgen.lab.register.editing import editing
from certgen.register.changes import undo
from certgen.register.importing import merging
from certgen.register.importing.columns import Choices
from certgen.register.importing.rows import read_list

_KEPT_SECONDS = 7 * 24 * 3600


def receive(lab: Laboratory, source: SourceFile, *, actor: Actor) -> str:
    """Keep it, and give the name to ask for it by. One that nobody imports goes after a week."""
    actor.require(Role.ADMIN)
    read_list(source)
    for folder in _shelf(lab).glob("*"):
        if time.time() - folder.stat().st_mtime > _KEPT_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)
    write_atomically(_shelf(lab) / (name := secrets.token_hex(8)) / source.name, source.content)
    return name


def waiting(lab: Laboratory, name: str) -> SourceFile:
    found = list((_shelf(lab) / name).glob("[!.]*")) if re.fullmatch("[0-9a-f]{16}", name) else []
    if not found:
        raise InputError("That list is no longer waiting: it may have been imported. Drop its file again.")
    return SourceFile(found[0].name, found[0].read_bytes())


def confirm(lab: Laboratory, name: str, choices: Choices, *, actor: Actor) -> merging.Outcome:
    actor.require(Role.ADMIN)
    outcome = merging.merge(lab.archive, merging.read(waiting(lab, name), choices), by=actor.name)
    shutil.rmtree(_shelf(lab) / name, ignore_errors=True)
    return outcome


def take_back(lab: Laboratory, step: str, *, actor: Actor) -> list[RegisterEntry]:
    actor.require(Role.ADMIN)
    with editing(lab, actor=actor) as changes:
        return undo(changes, step)


def _shelf(lab: Laboratory) -> Path:
    return lab.workspace.path / "lists"
