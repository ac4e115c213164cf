"""The lab's own file, logo, templates and tolerance tables."""

import posixpath
import re
from collections.abc import Mapping
from typing import Any

from certgen.errors import InputError
from certgen.job.document import read_document, validate
from certgen.job.encoding import decode
from certgen.job.files import JobFiles, SourceFile
from certgen.job.lab_section import Lab
from certgen.job.sections import JobSettings
from certgen.wording.phrases import Translator
from certgen.wording.translations import translator_for

PICTURES = ("logo", "accreditation_mark")
_FOLDERS = {
    "templates": (".html", ".css"),
    "standards": (".toml",),
    "languages": (".po",),
    "fonts": (".ttf", ".otf"),
}


def merge_lab_file(document: dict[str, Any], files: JobFiles) -> None:
    """Replace `lab = "PATH"` by that file's table, with its paths made relative to the job."""
    if not isinstance(document.get("lab"), str):
        return
    reference = document["lab"].strip().replace("\\", "/")
    source = files.read("lab", reference)
    table = read_document(source)
    # The file may hold the keys bare, or under the heading that they have in a job.
    if isinstance(table.get("lab"), dict):
        stray = [key for key in table if key != "lab"]
        if stray:
            raise InputError(
                "a lab file holds only the [lab] table",
                file=source.name,
                place=stray[0],
                remedy="Move this under [lab], or into the job",
            )
        table = table["lab"]
    lab = validate(Lab, table, source.name, prefix=("lab",))
    for key in (*PICTURES, "signing_key", *_FOLDERS):
        path = getattr(lab, key)
        if path and not re.match("[A-Za-z]:", path):
            table[key] = posixpath.join(posixpath.dirname(reference), path)
    document["lab"] = table


def read_lab_files(lab: Lab, files: JobFiles) -> dict[str, SourceFile]:
    found = {key: files.read(f"lab.{key}", path) for key in PICTURES if (path := getattr(lab, key))}
    for folder, suffixes in _FOLDERS.items():
        if reference := getattr(lab, folder):
            for source in files.read_folder(f"lab.{folder}", reference, suffixes):
                found[f"{folder}/{source.base_name}"] = source
    return found


def read_translator(settings: JobSettings, lab_files: Mapping[str, SourceFile]) -> Translator:
    """The job's languages, else the lab's, else English."""
    own = {file.base_name: decode(file) for name, file in lab_files.items() if name.startswith("languages/")}
    if settings.certificate.language:
        return translator_for(settings.certificate.language, own, "certificate.language")
    return translator_for(settings.lab.language, own, "lab.language")


def with_lab_uncertainty(document: Mapping[str, Any], settings: JobSettings) -> Mapping[str, Any]:
    """The job, with what its `[uncertainty]` leaves to the lab.

    A budget line of the job's takes the place of the lab's line with the same source, and of no other.
    """
    given = document.get("uncertainty", {})
    defaults = {
        name: value
        for name, value in settings.lab.uncertainty.items()
        if name in type(settings.uncertainty).model_fields and settings.uses(f"uncertainty.{name}")
    }
    merged = defaults | given
    if "contribution" in defaults:
        own = {str(line["source"]).strip().casefold() for line in given.get("contribution", ())}
        kept = [
            line for line in defaults["contribution"] if str(line["source"]).strip().casefold() not in own
        ]
        merged["contribution"] = [*kept, *given.get("contribution", ())]
    return {**document, "uncertainty": merged} if defaults else document
