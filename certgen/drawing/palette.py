"""Colours that stay apart in greyscale and for the colour-blind; the stylesheet uses the same."""

from matplotlib.colors import LinearSegmentedColormap

INK = "#16222e"
MUTED = "#5a6773"
RULE = "#c5cdd5"
WASH = "#eff3f6"
ACCENT = "#17456e"
ACCENT_LIGHT = "#a9c6df"
ALERT = "#b5441c"

# Lightness runs one way along each scale, so a photocopy keeps the order.
HEIGHT_SCALE = LinearSegmentedColormap.from_list(
    "height", ("#35619c", "#4595bb", "#83c5c4", "#cfe8c9", "#fff7d1")
)
EXCESS_SCALE = LinearSegmentedColormap.from_list("excess", ("#fde3b8", "#f2a35c", "#c4501f"))
