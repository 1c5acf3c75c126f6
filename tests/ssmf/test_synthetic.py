import numpy as np
import pytest

from fpi_topics import InputError
from fpi_topics.ssmf import make_rank_deficient, make_simplex


@pytest.mark.parametrize(("rank", "purity"), [(3, 0.51), (4, 0.344), (5, 0.7), (7, 0.177)])
def test_a_simplex_follows_the_papers_recipe(rank, purity):
    points, vertices, weights = make_simplex(rank, per_facet=20, n_inside=5, purity=purity)
    np.testing.assert_allclose(points, weights @ vertices)
    np.testing.assert_allclose(weights.sum(axis=1), 1)
    assert points.shape == (20 * rank + 5, rank)
    assert (weights == 0).sum(axis=0).tolist() == [20] * rank
    assert weights.max() <= purity
    assert np.linalg.cond(vertices) <= 10 * rank


def test_noise_has_the_stated_power_and_outliers_no_weights():
    points, vertices, weights = make_simplex(3, per_facet=2000, snr=30, n_outliers=7)
    inliers = ~np.isnan(weights[:, 0])
    clean = weights[inliers] @ vertices
    assert np.count_nonzero(~inliers) == 7
    assert 20 * np.log10(np.linalg.norm(clean) / np.linalg.norm(points[inliers] - clean)) == pytest.approx(
        30, abs=0.2
    )


def test_rank_deficient_data_have_four_vertices_of_rank_three():
    points, vertices, weights = make_rank_deficient(purity=0.6)
    assert (points.shape, np.linalg.matrix_rank(vertices)) == ((200, 4), 3)
    assert weights.max() <= 0.6
    assert np.std(points - weights @ vertices) == pytest.approx(0.01, rel=0.1)


def test_an_impossible_purity_is_refused():
    with pytest.raises(InputError, match="purity"):
        make_simplex(3, purity=0.4)
    with pytest.raises(InputError, match="too rare"):
        make_simplex(3, purity=0.5)
