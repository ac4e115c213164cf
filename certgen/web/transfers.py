"""Uploads and downloads."""

import io

from flask import Response, request, send_file

from certgen.errors import InputError
from certgen.job.files import SourceFile
from certgen.job.loaded_job import free_name
from certgen.lab.workspace.transfers import checked_name, file_name


def uploaded(*, may_rename: bool = False) -> dict[str, bytes]:
    """The request's files, under their own names without any folder.

    A name that some system forbids, such as aux.csv, is changed if no job can refer to it yet, else refused.
    """
    files = {}
    for upload in request.files.getlist("files"):
        if upload.filename:
            name = SourceFile(upload.filename, b"").base_name
            name = checked_name(free_name(name, []) if may_rename else name)
            if name in files:
                raise InputError("was given twice", file=name, remedy="Rename one, or send a ZIP file")
            files[name] = upload.read()
    if not files:
        raise InputError("No file was chosen.")
    return files


def one_upload() -> SourceFile:
    files = uploaded(may_rename=True)
    if len(files) > 1:
        raise InputError(f"{len(files)} files were dropped. Drop one, or a ZIP file of one file a line.")
    return SourceFile(*files.popitem())


def download(content: bytes, stem: str, ending: str) -> Response:
    return send_file(io.BytesIO(content), as_attachment=True, download_name=file_name(stem, ending))
