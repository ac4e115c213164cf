"""Figures in one style, for certificates, worksheets and the workbench."""

from certgen.drawing.canvas import new_figure, png, svg

__all__ = ["new_figure", "png", "svg"]
