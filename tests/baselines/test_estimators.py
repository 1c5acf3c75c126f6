"""What all the baselines promise alike."""

import numpy as np
import pytest
import scipy.sparse as sp
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils.estimator_checks import check_estimator

from fpi_topics.baselines import MVIE, SNPA, SPA, AnchorWords, HyperCSI, MinVol
from fpi_topics.errors import InputError
from fpi_topics.ssmf import make_simplex

POINTS = 20 * make_simplex(3, n_features=8).points


@pytest.fixture(
    params=[
        SPA(3),
        SNPA(3),
        MinVol(3, max_iter=3),
        MVIE(3),
        HyperCSI(3),
        AnchorWords(3, rectify=False),
        AnchorWords(3),
    ],
    ids=repr,
)
def estimator(request):
    return clone(request.param)


@pytest.mark.filterwarnings("ignore")
def test_scikit_learn_conventions(estimator):
    results = check_estimator(estimator.set_params(n_components=2), on_fail=None)
    failed = {result["check_name"]: result["exception"] for result in results if result["status"] == "failed"}
    # These checks set n_components to 1, which is no simplex for a method that works with facets.
    assert not {
        name: error
        for name, error in failed.items()
        if "at least 2; got 1" not in f"{error} {error.__cause__}"
    }


def test_in_a_pipeline(estimator):
    pipeline = make_pipeline(
        FunctionTransformer(np.ceil, np.asarray, check_inverse=False, feature_names_out="one-to-one"),
        estimator,
    )
    weights = pipeline.fit_transform(POINTS)
    assert weights.min() >= 0
    np.testing.assert_allclose(weights.sum(axis=1), 1)
    assert pipeline.inverse_transform(weights).shape == POINTS.shape
    assert pipeline.get_feature_names_out()[0] == f"{type(estimator).__name__.lower()}0"


def test_refits_are_identical_and_sparse_points_transform_alike(estimator):
    with pytest.raises(NotFittedError):
        estimator.transform(POINTS)
    np.testing.assert_array_equal(clone(estimator).fit(POINTS).components_, estimator.fit(POINTS).components_)
    np.testing.assert_allclose(
        estimator.transform(sp.csc_array(POINTS)), estimator.transform(POINTS), atol=1e-8
    )


@pytest.mark.parametrize(
    ("points", "message"),
    [
        (np.vstack([POINTS[:5], np.full(8, np.nan)]), "nan in row 5, column 0"),
        (np.vstack([POINTS[:5], np.full(8, np.inf)]), "inf in row 5"),
        (POINTS[:2], "Too few points"),
        (np.ones((9, 4)), "constant"),
        (POINTS * 1e-200, "Rescale"),
        (POINTS[0], "2D array"),
    ],
)
def test_bad_points(estimator, points, message):
    with pytest.raises(InputError, match=message):
        estimator.fit(points)


@pytest.mark.parametrize("n_components", [0, 2.5, "3", None, True])
def test_bad_n_components(estimator, n_components):
    with pytest.raises(InputError, match="n_components must be a whole number"):
        estimator.set_params(n_components=n_components).fit(POINTS)


def test_mismatched_shapes_and_sparse_nan():
    model = SPA(3).fit(POINTS)
    with pytest.raises(InputError, match="8 features"):
        model.transform(POINTS[:, :4])
    with pytest.raises(InputError, match="weights of shape"):
        model.inverse_transform(POINTS)
    with pytest.raises(InputError, match="nan in row 1, column 0"):
        model.fit(sp.csr_matrix([[1, 0], [np.nan, 0], [0, 1]]))
    with pytest.raises(InputError, match="toarray"):
        MVIE(3).fit(sp.csr_matrix(POINTS))
