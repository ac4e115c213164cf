"""Decimal inches have many zeros. Every figure must still show its numbers whole."""

import itertools

import numpy as np
import pytest

from certgen import kinds
from certgen.certificate.html import render_html
from certgen.drawing import export
from certgen.kinds.straightness.figures import repeated_point

INCHES = {"certificate": {"unit": "in"}}
# A fine item, whose numbers are the longest.
FINE = {"measurement": {"scale_correction": 0.6}}


def faults(figure):
    figure.draw_without_rendering()
    for axes in filter(lambda each: each.axison, figure.axes):
        for axis in (axes.xaxis, axes.yaxis):
            low, high = sorted(axis.get_view_interval())
            shown = [tick for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high]
            labels = [each for tick in shown for each in (tick.label1, tick.label2) if each.get_visible()]
            if axis.get_offset_text().get_text() or any("e-0" in each.get_text() for each in labels):
                yield "a power of ten", axis.label.get_text()
            for text in filter(lambda each: each.get_text(), (*labels, axis.label, *axes.texts)):
                if not all(figure.bbox.padded(2).contains(*at) for at in text.get_window_extent().corners()):
                    yield "cut off", text.get_text()
            for one, other in itertools.pairwise(labels):
                if one.get_text() and one.get_window_extent().padded(-2).overlaps(other.get_window_extent()):
                    yield "overlaps", one.get_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("example", "changes"),
    [
        ("plate-lapped", FINE),
        ("straightedge", FINE),
        ("straightness", {}),
        ("cmm-deviation", {}),
        ("ball-bar", {}),
    ],
)
def test_every_axis_has_plain_numbers_that_fit(edited, monkeypatch, example, changes):
    figures = []
    monkeypatch.setattr(
        export,
        "saved",
        lambda figure, ending, save=export.saved: figures.append(figure) or save(figure, ending),
    )
    render_html(kinds.evaluate(edited(example, **INCHES, **changes)))
    assert figures
    assert [fault for figure in figures for fault in faults(figure)] == []


def test_the_probings_of_a_point_keep_their_scatter(edited):
    details = kinds.evaluate(edited("straightness", **INCHES)).details
    drawn = repeated_point(details, "in").axes[0].lines[0].get_xydata()
    probed = details.edge.repeated_point
    assert np.ptp(drawn, axis=0) * 0.0254 == pytest.approx(np.ptp(probed, axis=0), abs=2e-9)
