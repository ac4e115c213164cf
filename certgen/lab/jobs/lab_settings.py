"""A job's copy of the lab's settings, held against the Lab page as it is now."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from certgen.errors import InputError
from certgen.job.document import flatten, validate
from certgen.job.files import JobFiles, Memory
from certgen.job.lab_files import merge_lab_file, read_lab_files
from certgen.job.lab_section import Lab
from certgen.lab.jobs.drafts import Draft
from certgen.lab.jobs.equipment import uncertainties
from certgen.lab.workspace.differences import Difference, between_files, between_values
from certgen.lab.workspace.folders import JOB_FILE
from certgen.lab.workspace.lab_profile import FOLDERS, LAB_FILE, LabProfile


def departures(job: Draft) -> list[Difference]:
    """From the Lab page to the job: the lab's own settings, and its instruments' uncertainties."""
    if job.is_issued:
        return []
    profile = job.lab.profile()
    stated = uncertainties(job, profile)
    used = {key: job.values.get(key, "") for key in stated}
    return [*_of_the_lab(job, profile), *between_values(stated, used)]


def _of_the_lab(job: Draft, profile: LabProfile) -> list[Difference]:
    """Until the Lab page names the lab, only what it states counts."""
    if LAB_FILE not in profile.stored:
        return []
    with suppress(InputError):
        wanted, wanted_files = _settings(_lab_table(profile), profile.job_files())
        used, used_files = _settings(_job_table(job), job.files)
        found = [*between_values(wanted, used), *between_files(wanted_files, used_files)]
        return [each for each in found if each.before or "lab.name" in wanted]
    return []  # The Lab page or the job says what is wrong with it.


def follow_lab(job: Draft) -> Draft:
    profile = job.lab.profile()
    if fault := profile.fault():
        raise InputError(f"The Lab page has a fault, so the job was left as it is. {fault}")
    figures = uncertainties(job, profile)
    if not _of_the_lab(job, profile):
        return job.write(job.edited(figures))
    table, files = _lab_table(profile), profile.job_files()
    if "name" not in table:
        table = _job_table(job) | table
    folders = {name.partition("/")[0] for name in files} & {*FOLDERS}
    outdated = dict.fromkeys(name for name in job.files if name.partition("/")[0] in folders)
    return job.write({**outdated, **files, **job.edited({"lab": table, **figures})})


def _lab_table(profile: LabProfile) -> dict[str, Any]:
    return {key.removeprefix("lab."): value for key, value in profile.job_values().items()}


def _job_table(job: Draft) -> dict[str, Any]:
    document = dict(job.document)
    merge_lab_file(document, JobFiles(Memory(job.files)))
    return dict(table) if isinstance(table := document.get("lab"), dict) else {}


def _settings(
    table: Mapping[str, Any], files: Mapping[str, bytes]
) -> tuple[dict[str, str], dict[str, bytes]]:
    """A logo or a folder is compared by what it holds, whatever its name."""
    named = read_lab_files(validate(Lab, table, JOB_FILE, ("lab",)), JobFiles(Memory(files)))
    paths = {"signing_key", *FOLDERS, *named}
    values = flatten({key: value for key, value in table.items() if key not in paths}, "lab")
    return values, {name: source.content for name, source in named.items()}
