import numpy as np
import pytest
from scipy import stats

from certgen.kinds.straightness.propagation import Normality, PointScatter, confine, ellipse_radius


def test_the_covariance_turns_with_the_edge():
    scatter, angle = PointScatter(2.0, 3.0, 0.5), 0.7
    rotation = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    factor = scatter.factor(angle)
    assert factor @ factor.T == pytest.approx(rotation @ [[4, 3], [3, 9]] @ rotation.T)


@pytest.mark.parametrize("confidence", [0.9, 0.99])
def test_confining_equals_drawing_again_until_inside(confidence):
    generator = np.random.default_rng(1)
    limit = stats.chi2.ppf(confidence, 2)
    drawn = generator.standard_normal((2, 100_000))
    kept = drawn[:, np.sum(drawn**2, axis=0) <= limit]
    confined = confine(generator.standard_normal((2, 100_000)), confidence)
    assert ellipse_radius(confidence) ** 2 == pytest.approx(limit)
    assert np.sum(confined**2, axis=0).max() <= limit
    assert stats.ks_2samp(kept[0], confined[0]).pvalue > 0.01
    assert stats.ks_2samp(np.hypot(*kept), np.hypot(*confined)).pvalue > 0.01


def test_the_normality_test_agrees_with_scipy():
    generator = np.random.default_rng(2)
    normal, skewed = generator.normal(size=3000), generator.gamma(20, size=3000)
    for values in (normal, skewed):
        found, expected = Normality.of(values), stats.jarque_bera(values)
        assert (found.statistic, found.probability) == pytest.approx(tuple(expected))
    assert Normality.of(normal).is_normal
    assert not Normality.of(skewed).is_normal
