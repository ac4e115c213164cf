"""How much of a plate's error a pattern's stations see. Places are x + iy in metres."""

import numpy as np

from certgen.kinds.surface_plate.model.line import Places
from certgen.kinds.surface_plate.model.outline import Outline
from certgen.metrology.geometry.minimum_zone import MinimumZone
from certgen.metrology.uncertainty.monte_carlo import Array

ENOUGH_SEEN = 0.75
_TURNS = np.exp(1j * np.pi * np.arange(24) / 24)[:, None]
_RASTER = 31


class Shapes:
    """A bowl, and a cylinder, a saddle and a trefoil that are each turned every way, on the `judged` area."""

    def __init__(self, judged: Outline) -> None:
        self._edge, raster = judged.edge, judged.edge.raster(_RASTER)
        self._whole = self._flatness(raster[judged.holds(raster)])

    def seen_by(self, stations: Places) -> dict[str, float]:
        """The least share of each one's flatness that the stations show."""
        return {
            name: float((seen / self._whole[name]).min()) for name, seen in self._flatness(stations).items()
        }

    def _flatness(self, places: Places) -> dict[str, Array]:
        own, zone = (places - self._edge.centre) / abs(self._edge.size), MinimumZone(places.real, places.imag)
        heights = {
            "bowl": np.abs(own[None, :]) ** 2,
            "cylinder": (own * _TURNS).real ** 2,
            "saddle": (own**2 * _TURNS).real,
            "trefoil": (own**3 * _TURNS).real,
        }
        return {name: zone.widths(each) for name, each in heights.items()}
