import numpy as np
import pytest
import scipy.sparse as sp

from fpi_topics import GFPI, InputError
from fpi_topics.evaluation.recovery import vertex_error
from fpi_topics.ssmf import from_simplex_scale, make_simplex, to_simplex_scale

COUNTS = np.array([[1, 3, 0], [0, 0, 0], [2, 0, 6]])


@pytest.mark.parametrize("form", [np.array, sp.csr_matrix, sp.csc_array, sp.coo_matrix])
@pytest.mark.parametrize("dtype", [np.int64, np.float32, np.float64])
def test_round_trip_keeps_sparsity_empty_rows_and_the_input(form, dtype):
    matrix = form(COUNTS.astype(dtype))
    scaled, totals = to_simplex_scale(matrix)
    restored = from_simplex_scale(scaled, totals)
    assert sp.issparse(scaled) == sp.issparse(restored) == sp.issparse(matrix)
    assert scaled.dtype == (np.float32 if dtype == np.float32 else np.float64)
    assert totals.tolist() == [4, 0, 8]
    assert sp.csr_array(scaled).toarray().tolist() == [[0.25, 0.75, 0], [0, 0, 0], [0.25, 0, 0.75]]
    for same in restored, matrix:
        assert sp.csr_array(same).toarray().tolist() == COUNTS.tolist()


def test_it_turns_a_nonnegative_factorization_into_a_simplex_structured_one():
    points, vertices, _ = make_simplex(3, n_features=6, purity=0.7)
    matrix = points * np.random.default_rng(0).uniform(0.1, 10, (len(points), 1))
    scaled, totals = to_simplex_scale(matrix)
    model = GFPI(3).fit(scaled)
    assert vertex_error(to_simplex_scale(vertices)[0], model.components_) < 1e-9
    np.testing.assert_allclose(
        from_simplex_scale(model.transform(scaled), totals) @ model.components_, matrix
    )


@pytest.mark.parametrize("matrix", [[[1, -1]], [[np.nan, 1]], sp.csr_matrix([[np.inf, 1]]), [1, 2]])
def test_other_data_are_refused(matrix):
    with pytest.raises(InputError):
        to_simplex_scale(matrix)


def test_totals_must_match_the_rows():
    with pytest.raises(InputError, match="3 rows"):
        from_simplex_scale(COUNTS, np.ones(2))
