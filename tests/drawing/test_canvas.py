import base64
import io
import re
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread
from scipy import ndimage

from certgen.drawing import png, svg
from certgen.drawing.canvas import label_axis, new_drawing, new_figure, place_axes, write, write_lines
from certgen.drawing.export import saved
from certgen.drawing.histogram import histogram
from certgen.drawing.labels import Line
from certgen.drawing.sentences import TOLERANCE
from certgen.metrology.uncertainty.monte_carlo import summarise
from certgen.wording.language import ENGLISH
from certgen.wording.phrases import Translator


def labelled(text):
    figure, axes = new_drawing(50, 20)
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
    translator = Translator((pseudo_language, ENGLISH))
    figure = new_figure(100, 60, translator)
    axes = place_axes(figure, left=15, bottom=15)
    axes.set(xlim=(0, 0.5), ylim=(0, 1))
    axes.set_yticks([0.5], ["P1.2"])
    label_axis(axes, "x", TOLERANCE(), "µm")
    texts = re.findall("<!-- (.*) -->", base64.b64decode(svg(figure).partition(",")[2]).decode())
    assert {"0,1", "0,4", "P1.2", f"{translator.say(TOLERANCE())} / Tolerance (µm)"} <= set(texts)


def test_a_label_stays_text_whoever_saves_the_figure():
    figure = labelled(r"$\frac{$ ---> <script>%d & --")
    figure.savefig(io.BytesIO(), format="png")
    assert not [each for each in ElementTree.fromstring(saved(figure, "svg")).iter() if "script" in each.tag]


def ink(lines, **style):
    """Which pixels are dark, from the bottom up, and how many make a millimetre."""
    figure, axes = new_drawing(50, 20)
    write_lines(axes, 30, 5, lines, size=20, **style)
    return imread(io.BytesIO(saved(figure, "png")))[::-1, :, 3] > 0.5, figure.dpi / 25.4


def test_a_label_stands_where_it_is_put_at_its_size():
    pixels, scale = ink([Line("HH")], ha="right", va="bottom")
    y, x = np.array(np.nonzero(pixels)) / scale
    # Source Sans's capitals are 0.656 em high, and H has 0.09 em beside it.
    em = 20 * 25.4 / 72
    assert (y.min(), x.max(), y.max()) == pytest.approx((5, 30 - 0.09 * em, 5 + 0.656 * em), abs=0.25)


def letters(text):
    """The height of each separate mark, from left to right, in pixels."""
    marks = ndimage.find_objects(ndimage.label(ink([Line(text)])[0])[0])
    return [rows.stop - rows.start for rows, _ in sorted(marks, key=lambda mark: mark[1].start)]


def test_hebrew_runs_from_right_to_left_and_arabic_is_joined():
    tall_lamed_then_small_yod = "לי"
    left, right = letters(tall_lamed_then_small_yod)
    assert left < right / 2
    assert len(letters("سسس")) == 1


def test_a_histogram_shows_a_value_outside_the_trials_and_says_that_it_is_noise():
    summary = summarise(np.random.default_rng(1).normal(5e-6, 0.1e-6, 2000))
    figure = histogram(summary, 0.0, "µm", "Flatness")
    texts = re.findall("<!-- (.*) -->", saved(figure, "svg").decode())
    assert {"0", "5", "Measured", "95 % of trials, noise alone"} <= set(texts)
    drawn = figure.get_tightbbox()
    assert 0 <= drawn.x0 < drawn.x1 <= figure.get_figwidth()
