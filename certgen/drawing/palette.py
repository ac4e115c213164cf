"""Colours that stay apart in greyscale and for the colour-blind; the stylesheet uses the same."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from matplotlib.colors import Colormap

INK = "#16222e"
MUTED = "#5a6773"
RULE = "#c5cdd5"
WASH = "#eff3f6"
ACCENT = "#17456e"
ACCENT_LIGHT = "#a9c6df"
ALERT = "#b5441c"


@dataclass(frozen=True)
class ColourScale:
    """Evenly spaced colours, from a share of 0 to one of 1."""

    colours: tuple[str, ...]

    def at(self, shares: ArrayLike) -> NDArray[np.float64]:
        """Red, green and blue from 0 to 255, along a new last axis."""
        stops = np.linspace(0, 1, len(self.colours))
        channels = zip(*(bytes.fromhex(colour[1:]) for colour in self.colours), strict=True)
        return np.stack([np.interp(np.asarray(shares, float), stops, each) for each in channels], axis=-1)

    def bands(self, count: int) -> list[str]:
        """The colour in the middle of each of so many equal bands."""
        return [
            f"#{rgb.tobytes().hex()}"
            for rgb in self.at((np.arange(count) + 0.5) / count).round().astype("u1")
        ]

    def for_matplotlib(self) -> "Colormap":
        from matplotlib.colors import LinearSegmentedColormap

        return LinearSegmentedColormap.from_list("scale", self.colours)


# Lightness runs one way along each scale, so a photocopy keeps the order.
HEIGHT_SCALE = ColourScale(("#35619c", "#4595bb", "#83c5c4", "#cfe8c9", "#fff7d1"))
EXCESS_SCALE = ColourScale(("#fde3b8", "#f2a35c", "#c4501f"))
