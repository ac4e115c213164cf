"""What a sheet holds beside its values, which is all that the reader of values gives."""

from dataclasses import dataclass, field

from certgen.job.cell_report import Position


@dataclass
class Markup:
    """`formats` are in Excel's notation. `uncalculated` are the formulas with no stored result, and
    `struck` the cells that are struck through.
    """

    formulas: dict[Position, str] = field(default_factory=dict)
    errors: dict[Position, str] = field(default_factory=dict)
    formats: dict[Position, str] = field(default_factory=dict)
    uncalculated: set[Position] = field(default_factory=set)
    struck: set[Position] = field(default_factory=set)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
