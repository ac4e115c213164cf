"""Figures in one style, for certificates, worksheets and the workbench."""

from certgen.drawing.export import data_uri, png, svg

__all__ = ["data_uri", "png", "svg"]
