"""A job as it was used, with its tables inline and nothing else: the only form in which it leaves the lab."""

import copy
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from certgen.errors import InputError
from certgen.job.document import read_document, spelt
from certgen.job.files import JobFiles, SourceFile, pack
from certgen.wording.translations import supplied_codes

# The job keys that name a table. In an error, each stands in for the name of a file that is not there.
TABLE_KEYS = ("measurement.readings", "as_found.readings", "measurement.repeated_point")
# A table of one among a job's many characteristics, or anything within it.
FEATURE_KEY = re.compile(r"characteristic\[\d+\]\.(feature|sheet|mapping)\b")
# The keys that find a table in its file: for one table each, its mapping first, and for all of them.
_OWN_KEYS = {
    "measurement.readings": ("measurement.mapping", "measurement.sheet", "measurement.cells"),
    "as_found.readings": ("as_found.mapping", "as_found.sheet", "as_found.cells"),
    "measurement.repeated_point": ("measurement.repeated_point_mapping", "measurement.repeated_point_sheet"),
}
_SHARED_KEYS = tuple(
    f"measurement.{name}"
    for name in (
        "columns",
        "ignore",
        "hidden",
        "formats",
        "decimal_mark",
        "order",
        "column",
        "reference_column",
    )
)
# They say how a cell is read, not which, and so hold beside a mapping.
_OF_CELLS = ("measurement.hidden", "measurement.formats", "measurement.decimal_mark")
STEERING_KEYS = (*(key for keys in _OWN_KEYS.values() for key in keys), *_SHARED_KEYS, "measurement.lines")
# The lab's files and ways of working. No result depends on them, but for the one standard that a job names.
LAB_KEYS = tuple(
    f"lab.{name}"
    for name in (
        *("signing_key", "number_pattern", "amendment_pattern", "strict", "policy", "uncertainty"),
        *("accreditation_mark", "label_size", "fields"),
        *("logo", "templates", "fonts", "languages", "standards"),
    )
)
# It means nothing outside the lab, and in a copied job it may be the id of another customer's item.
REGISTER_KEY = "item.register_id"
_STANDARDS = "standards.zip"


def mapping_key(table: str) -> str | None:
    """The job key that maps the file which the key `table` names."""
    if FEATURE_KEY.fullmatch(table) and table.endswith(".feature"):
        return table.replace(".feature", ".mapping")
    return _OWN_KEYS[table][0] if table in _OWN_KEYS else None


def value_at(document: Mapping[str, Any], key: str | None) -> Any:
    table, name = holder(dict(document), key) if key else ({}, "")
    return table.get(name) if isinstance(table, dict) else None


def superseded_keys(document: Mapping[str, Any], mapped: Collection[str]) -> list[str]:
    """The job's keys that steer only detection, once the tables `mapped` have their mappings."""
    own = [
        key for table in mapped for key in _OWN_KEYS.get(table, ("", table.replace(".feature", ".sheet")))[1:]
    ]
    in_files = (table for table in TABLE_KEYS if isinstance(value_at(document, table), str))
    is_shared = any(table not in mapped and not value_at(document, mapping_key(table)) for table in in_files)
    shared = [key for key in _SHARED_KEYS if key not in _OF_CELLS and mapped and not is_shared]
    return [key for key in (*own, *shared) if value_at(document, key)]


def check_steering(document: Mapping[str, Any], files: JobFiles) -> None:
    """A key that chooses among a file's numbers must not seem to have chosen among the job's own."""
    for key in superseded_keys(document, files.cell_report.roles):
        raise InputError(
            "this key helps to find the readings, but the job's mapping says where they are",
            key=key,
            remedy="Remove one of them",
        )
    tables = [key for key in TABLE_KEYS if key in files.resolved]
    inline = [key for key in tables if key not in files.single and key not in files.folders]
    idle = [key for table in inline for key in _OWN_KEYS[table]]
    for key in [*idle, *(_SHARED_KEYS if inline and inline == tables else ())]:
        section, _, name = key.partition(".")
        if document[section].get(name):
            raise InputError(
                "this key says how to read a file, but the job holds these readings itself",
                key=key,
                remedy="Remove it, and give only the numbers that count",
            )


def resolved_document(
    document: Mapping[str, Any], files: JobFiles, languages: Sequence[str]
) -> dict[str, Any]:
    """`languages` are the certificate's. One that only the lab's own catalogue has gives way to English."""
    resolved = copy.deepcopy({key: value for key, value in document.items() if key != "encoding"})
    changes: dict[str, Any] = dict.fromkeys((*STEERING_KEYS, *LAB_KEYS, REGISTER_KEY))
    if not set(languages) <= set(supplied_codes()):
        changes |= dict.fromkeys(("lab.language", "certificate.language"))
    # A number typed into this copy must not make a certificate either.
    if document.get("lab", {}).get("policy", {}).get("issued_only"):
        changes["lab.policy"] = {"issued_only": True}
    if document.get("calibration", {}).get("accredited") is False:
        changes["lab.accreditation"] = None
    if files.standard:
        changes["lab.standards"] = _STANDARDS
    for key, value in (changes | files.resolved).items():
        table, name = holder(resolved, key)
        if value is None:
            table.pop(name, None)
        else:
            table[name] = copy.deepcopy(value)
    return resolved


def holder(document: dict[str, Any], key: str) -> tuple[dict[str, Any], str]:
    """The table that holds a key such as "characteristic[2].feature", or an empty one, and its last name."""
    *path, name = re.findall(r"[^.\[\]]+", key)
    table: Any = document
    for part in path:
        table = table[int(part) - 1] if isinstance(table, list) else table.get(part, {})
    return table, name


def resolved_files(document: Mapping[str, Any], standard: SourceFile | None) -> dict[str, bytes]:
    """A resolved `document` as `job.toml`, and beside it the lab's own tolerance table, if it uses one."""
    files = {"job.toml": spelt(document)}
    if standard:
        files[_STANDARDS] = pack((SourceFile(standard.base_name, spelt(read_document(standard))),))
    return files
