"""The font files that pages and figures share."""

from pathlib import Path

import font_source_sans_pro
import matplotlib

_FOLDER = Path(font_source_sans_pro.font_directory)
REGULAR = _FOLDER / "SourceSansPro-Regular.ttf"
SEMIBOLD = _FOLDER / "SourceSansPro-Semibold.ttf"
ITALIC = _FOLDER / "SourceSansPro-It.ttf"
FALLBACK = Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSans.ttf"
