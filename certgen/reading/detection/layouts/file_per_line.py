"""A folder with one file a line, such as the one that Bruce Allen's Moody program reads."""

import math
import re
from collections.abc import Sequence

from certgen.errors import InputError
from certgen.job.encoding import decode
from certgen.job.files import SourceFile
from certgen.job.quantities.parsing import parse_quantity
from certgen.reading.detection.layouts.single_line import read_single
from certgen.reading.detection.runs.candidate_runs import Series
from certgen.reading.detection.runs.line_names import LineNames
from certgen.reading.loading import Tables
from certgen.reading.survey_keys import LineKeys
from certgen.reading.tables.cells import holds_number
from certgen.reading.tables.headings import listed

_FOOT_SPACING = re.compile(r"^[ \t]*([IM])[ \t]+([\d.,]+)", re.MULTILINE | re.IGNORECASE)


def read_folder(
    folder: str,
    sources: Sequence[SourceFile],
    tables: Tables,
    keys: LineKeys,
    names: LineNames,
) -> list[Series]:
    runs = []
    for source in sources:
        stem = source.base_name[: -len(source.suffix)]
        if walk := names.find(stem):
            table = tables.one(source, lambda table: sum(map(holds_number, table.texts.values())) > 1)
            runs += read_single(table, walk, keys, names)
        elif stem.casefold() == "config":
            _check_foot_spacing(source, keys)
            tables.pass_over(source, "the foot spacing, which agrees with the job's step")
        elif walk := names.resembles(stem):
            raise InputError(
                f"it is not clear whether this is a run of line {walk.name}",
                file=source.name,
                remedy=f"If so, name it like '{walk.name} run 2{source.suffix}'; if not, move it elsewhere",
            )
        else:
            tables.pass_over(source, "in a file that is named after no line")
    if not runs:
        found = listed([source.base_name for source in sources]) or "nothing to read"
        raise InputError(f"no file is named after a line; it holds {found}", file=folder, remedy=names.remedy)
    return runs


def _check_foot_spacing(source: SourceFile, keys: LineKeys) -> None:
    """Allen's Config.txt gives the step as "I 4.0" in inches or "M 66.0" in millimetres."""
    match = _FOOT_SPACING.search(decode(source))
    if not (match and keys.step):
        return
    try:
        spacing = parse_quantity(f"{match[2]} {'in' if match[1] in 'Ii' else 'mm'}", "length")
    except ValueError as error:
        raise InputError(str(error), file=source.name) from None
    if not math.isclose(spacing.si, keys.step.si, rel_tol=1e-3):
        raise InputError(
            f"the foot spacing is {spacing}, but the job's step is {keys.step}",
            file=source.name,
            remedy="Correct whichever is wrong",
        )
