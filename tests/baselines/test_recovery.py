"""Each geometric baseline finds the vertices where its theory says that it does."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import minimize

from fpi_topics.baselines import MVIE, SNPA, SPA, HyperCSI, MinVol
from fpi_topics.baselines.ellipsoid import largest_ellipsoid, slacks
from fpi_topics.errors import InputError, TopicWarning
from fpi_topics.evaluation import vertex_error
from fpi_topics.ssmf import make_rank_deficient, make_simplex


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
@pytest.mark.parametrize("model", [SPA(4), SNPA(4), MVIE(4), HyperCSI(4, shrink=None)], ids=repr)
def test_separable_data_with_duplicates(model, scale):
    points, vertices, _ = make_simplex(4, n_features=7, per_facet=0, n_inside=80)
    points = np.vstack([points, vertices, vertices, points]) * scale
    assert vertex_error(vertices * scale, model.fit(points).components_) < 1e-6


@pytest.mark.parametrize("method", [SPA, SNPA])
def test_pure_points_are_rows_of_sparse_data(method):
    points = sp.random(60, 40, density=0.2, format="csr", random_state=0)
    model = method(5, at_most_one=True).fit(points)
    np.testing.assert_array_equal(model.components_, points[model.indices_].toarray())
    np.testing.assert_allclose(model.transform(model.components_ / 2), np.eye(5) / 2, atol=1e-12)


def test_rank_deficient_data():
    points, square, _ = make_rank_deficient(purity=0.9, noise=0)
    with pytest.warns(TopicWarning, match="only 3 of 4"):
        assert len(SPA(4).fit(points).components_) == 3
    for method in MVIE, HyperCSI:
        with pytest.raises(InputError, match="span 2 dimension"):
            method(4).fit(points)
    assert vertex_error(square, SNPA(4).fit(points).components_) < 0.2


def test_minvol_improves_on_its_start():
    points, vertices, _ = make_simplex(3, n_features=10, purity=0.8)
    found = MinVol(3).fit(points).components_
    assert found.min() >= 0
    assert vertex_error(vertices, found) < vertex_error(vertices, SNPA(3).fit(points).components_) / 3


def test_minvol_shrinks_under_a_heavier_penalty():
    points = make_simplex(3, n_features=10, purity=0.8, snr=30).points
    light, heavy = (
        MinVol(3, volume_weight=weight, max_iter=20).fit(points).components_ for weight in (0.1, 5)
    )
    assert np.linalg.det(heavy @ heavy.T) < np.linalg.det(light @ light.T)


def test_minvol_warns_of_signed_data():
    with pytest.warns(TopicWarning, match="negative mean"):
        MinVol(3, max_iter=2).fit(make_simplex(3).points - 1)


@pytest.mark.parametrize("n_components", [3, 4, 5])
@pytest.mark.parametrize("seed", range(3))
def test_mvie_needs_no_pure_points(n_components, seed):
    points, vertices, _ = make_simplex(n_components, per_facet=60, purity=0.85, random_state=seed)
    assert vertex_error(vertices, MVIE(n_components).fit(points).components_) < 2e-5


def test_mvie_under_noise():
    points, vertices, _ = make_simplex(4, n_features=10, purity=0.85, snr=50)
    assert vertex_error(vertices, MVIE(4).fit(points).components_) < 0.02


def test_mvie_refuses_a_huge_hull(monkeypatch):
    points = np.random.default_rng(0).normal(size=(500, 20))
    with pytest.raises(InputError, match="too many"):
        MVIE(20).fit(points)
    monkeypatch.setattr("fpi_topics.baselines.mvie.MAX_FACETS", 2000)
    with pytest.raises(InputError, match="too many"):
        MVIE(8).fit(points)


def test_ellipsoid_equals_a_general_solver():
    facets = np.random.default_rng(0).normal(size=(300, 3)) * [1, 2, 0.5] + 0.3
    axes, centre = largest_ellipsoid(facets, reach=10)
    reference = minimize(
        lambda x: -np.linalg.slogdet(x[3:].reshape(3, 3))[1],
        np.append(np.zeros(3), np.eye(3) / 10),
        constraints={"type": "ineq", "fun": lambda x: slacks(facets, x[3:].reshape(3, 3), x[:3])},
        method="SLSQP",
        tol=1e-12,
    )
    assert slacks(facets, axes, centre).min() > 0
    assert np.linalg.slogdet(axes)[1] == pytest.approx(-reference.fun, abs=1e-6)
    np.testing.assert_allclose(centre, reference.x[:3], atol=1e-4)


def test_hypercsi_extends_cut_corners_and_then_shrinks():
    vertices = np.eye(3) + 0.1
    edges = [[a, 1 - a, 0] for a in (0.1, 0.5, 0.9)]
    points = np.vstack([np.roll(edges, shift, axis=1) for shift in range(3)]) @ vertices
    assert vertex_error(vertices, HyperCSI(3, shrink=None).fit(points).components_) < 1e-9
    shrunk = 0.9 * vertices + 0.1 * points.mean(axis=0)
    assert vertex_error(shrunk, HyperCSI(3).fit(points).components_) < 1e-9
    assert HyperCSI(3, shrink=1).fit(points - 0.2).components_.min() == pytest.approx(0, abs=1e-12)
