"""A refusal of a layout offers a key's value only if that was tried, and ends by pointing to a way on."""

import re
import tomllib
from collections.abc import Callable
from typing import Any

from certgen.errors import InputError
from certgen.job.files import JobFiles
from certgen.reading.typed_sheet.text import is_sheet

WAY_ON = "To see how the file was read, and to say where the readings are, run certgen read"

_TEXT = r'"[^"]*"'
_OFFER = re.compile(
    rf"\b(cells|ignore|columns|reference_column) = (\[(?:{_TEXT}|[^\]])*\]|\{{(?:{_TEXT}|[^}}])*\}}|{_TEXT})"
)
_UNFIT = "\0"


def is_of_layout(error: InputError, files: JobFiles) -> bool:
    """Whether a file of readings was opened and then refused. A typed sheet has no layout to settle."""
    opened = {sheet.key for sheet in files.cell_report.sheets}
    sources = [
        source for key, source in files.single.items() if key in opened and not is_sheet(source.content)
    ]
    names = [source.name for source in sources]
    for key in opened & files.folders.keys():
        section, _, name = key.partition(".")
        names += [files.document[section][name], *(source.name for source in files.folders[key])]
    return (error.file or "").startswith(tuple(names))


def advise(error: InputError, fits: Callable[[str, Any], bool]) -> None:
    """`fits` loads the job with one more key under `[measurement]`."""

    def tried(offer: re.Match[str]) -> str:
        try:
            return offer[0] if fits(offer[1], tomllib.loads(offer[0])[offer[1]]) else _UNFIT + offer[1]
        except tomllib.TOMLDecodeError:
            return _UNFIT + offer[1]

    def checked(text: str) -> str:
        if _UNFIT not in (marked := _OFFER.sub(tried, text)):
            return text
        sentences = re.findall(rf"(?:{_TEXT}|[^.]|\.(?! ))+\.?", marked)
        kept = (each.strip() for each in sentences if _UNFIT not in each or _OFFER.search(each))
        return " ".join(kept).replace(_UNFIT, "")

    error.cause = checked(error.cause) or error.cause
    remedy = checked(error.remedy or "").rstrip(".")
    error.remedy = f"{remedy}{'' if remedy.endswith('?') else '.'} {WAY_ON}" if remedy else WAY_ON
