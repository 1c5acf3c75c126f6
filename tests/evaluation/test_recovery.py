from itertools import permutations

import numpy as np
import pytest
import scipy.sparse as sp

from fpi_topics import InputError
from fpi_topics.evaluation.recovery import reconstruction_error, spectral_angle, vertex_error


@pytest.mark.parametrize("seed", range(3))
def test_errors_are_the_least_over_all_pairings(seed):
    truth, found = np.random.default_rng(seed).random((2, 4, 6))
    orders = [found[list(order)] for order in permutations(range(4))]
    angles = [np.arccos(np.diag(np.corrcoef(truth, order), 4)).mean() * 100 / np.pi for order in orders]
    distances = [np.linalg.norm(truth - order) / np.linalg.norm(truth) for order in orders]
    assert vertex_error(truth, found) == pytest.approx(min(distances))
    assert spectral_angle(truth, found) == pytest.approx(min(angles))


def test_the_angle_ignores_scale_and_offset_and_ends_at_100():
    shape = np.array([[1.0, 2, 4]])
    assert spectral_angle(shape, 3 * shape + 5) == pytest.approx(0, abs=1e-5)
    assert spectral_angle(shape, -shape) == pytest.approx(100)


@pytest.mark.parametrize("form", [np.array, sp.csr_matrix])
def test_reconstruction_error(form):
    points = form([[3.0, 0], [0, 4]])
    assert reconstruction_error(points, [[1], [0]], [[3, 0]]) == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (vertex_error, (np.eye(3), np.eye(3)[:2]), "one shape"),
        (vertex_error, (np.eye(2), np.full((2, 2), np.nan)), "NaN"),
        (vertex_error, (np.zeros((2, 2)), np.eye(2)), "all zero"),
        (spectral_angle, (np.eye(2), np.ones((2, 2))), "constant"),
        (reconstruction_error, (np.eye(2), np.eye(3), np.eye(3)), "shapes"),
        (reconstruction_error, (np.zeros((2, 2)), np.eye(2), np.eye(2)), "all zero"),
    ],
)
def test_undefined_measures_are_refused(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)
