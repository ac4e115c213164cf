"""A planned survey of a round plate, or round obstacles. Lengths are in metres."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from certgen.kinds.surface_plate.job.settings import Item, ObstacleKeys
from certgen.kinds.surface_plate.job.shape import line_entry
from certgen.kinds.surface_plate.job.starter import starter
from certgen.kinds.surface_plate.model.outline import Outline, line_record
from certgen.kinds.surface_plate.planning import sentences
from certgen.kinds.surface_plate.planning.plan import Plan, per_cent
from certgen.kinds.surface_plate.planning.seen import ENOUGH_SEEN, Shapes
from certgen.wording.notices import Notice


@dataclass(frozen=True)
class LinesPlan(Plan):
    """The pattern and `outline` count from the plate's front left corner."""

    item: Item
    outline: Outline

    @cached_property
    def seen(self) -> dict[str, float]:
        return Shapes(self.judged).seen_by(self.pattern.places)

    @property
    def entries(self) -> list[dict[str, object]]:
        """The job's `[[measurement.line]]`."""
        return [line_entry(name, line, 0, self.size.unit) for name, line in self.pattern.lines.items()]

    def _area_notices(self) -> list[Notice]:
        shape = min(self.seen, key=self.seen.__getitem__)
        if self.seen[shape] >= ENOUGH_SEEN:
            return []
        return [sentences.LITTLE_SEEN(share=per_cent(self.seen[shape]), shape=shape)]

    def _layout_summary(self) -> list[tuple[str, str]]:
        obstacles, counts = len(self.outline.obstacles), sorted(set(self.steps.values()))
        steps = f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else counts[0]
        shares = ", ".join(f"{100 * min(share, 1):.0f} % of a {shape}" for shape, share in self.seen.items())
        border = self.distance((self.outline.edge.narrowest - self.judged.edge.narrowest) / 2)
        return [
            (
                "Plate",
                self.item.across + f", with {obstacles} obstacle{'s' * (obstacles > 1)}" * bool(obstacles),
            ),
            ("Lines", f"{len(self.steps)}, of {steps} steps of {self.step}, within a border of {border}"),
            ("Sees at least", shares),
        ]

    def _layout_dict(self) -> dict[str, Any]:
        return {
            "lines": [line_record(name, line) for name, line in self.pattern.lines.items()],
            "plate": self.outline.to_dict(),
            "seen_share": self.seen,
        }

    def _starter(self) -> tuple[dict[str, str], dict[str, object]]:
        item = self.item
        tables = [
            *(("item.obstacle", _obstacle_entry(each)) for each in item.obstacle),
            *(("measurement.line", entry) for entry in self.entries),
        ]
        files = starter(tuple(self.steps))
        for name, entry in tables:
            files["job.toml"] += f"\n[[{name}]]\n" + "".join(_assigned(*each) for each in entry.items())
        long, short = sorted((item.length, item.width), key=lambda side: -side.si if side else 0)
        return files, {"length": long, "width": short, "diameter": item.diameter}


def _obstacle_entry(keys: ObstacleKeys) -> dict[str, object]:
    return keys.model_dump(mode="json", exclude_defaults=True)


def _assigned(key: str, value: object) -> str:
    """On one line. For these values, JSON is TOML."""
    return f"{key} = {json.dumps(value, ensure_ascii=False)}\n"
