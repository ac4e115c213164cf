import base64
import re

import matplotlib
import pytest

from certgen.drawing import png, svg
from certgen.drawing.canvas import label_axis, new_figure, new_sheet, place_axes, write
from certgen.drawing.sentences import TOLERANCE
from certgen.wording.language import ENGLISH
from certgen.wording.voice import Voice


def labelled(text):
    figure, axes = new_sheet(50, 20)
    write(axes, 25, 10, text, weight="bold")
    return figure


@pytest.mark.parametrize("text", [r"$\frac{$ 5″ µ ν", "שלום עולם", "شركة الخليج"])
def test_a_label_is_never_read_as_mathematics_and_lacks_no_letter(text, caplog, recwarn):
    assert svg(labelled(text)).startswith("data:image/svg+xml;base64,")
    assert not caplog.records
    assert not recwarn


@pytest.mark.parametrize("export", [svg, png])
def test_an_export_is_repeatable_and_leaves_the_callers_settings(export):
    before = dict(matplotlib.rcParams.copy())
    assert export(labelled("A")) == export(labelled("A"))
    assert dict(matplotlib.rcParams.copy()) == before


def test_ticks_take_the_decimal_mark_and_names_stay_as_given(pseudo_language):
    voice = Voice((pseudo_language, ENGLISH))
    figure = new_figure(100, 60, voice)
    axes = place_axes(figure, left=15, bottom=15)
    axes.set(xlim=(0, 0.5), ylim=(0, 1))
    axes.set_yticks([0.5], ["P1.2"])
    label_axis(axes, "x", TOLERANCE(), "µm")
    texts = re.findall("<!-- (.*) -->", base64.b64decode(svg(figure).partition(",")[2]).decode())
    assert {"0,1", "0,4", "P1.2", f"{voice.say(TOLERANCE())} / Tolerance (µm)"} <= set(texts)
