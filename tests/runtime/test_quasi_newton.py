import numpy as np
import pytest
import scipy
from scipy.optimize import minimize, rosen, rosen_der

from fpi_topics.runtime import quasi_newton

LOSSES = {
    "smooth": lambda x: (rosen(x), rosen_der(x)),
    "soon at its minimum": lambda x: (x @ x, 2 * x),
    "kinked": lambda x: (np.abs(x).sum(), np.sign(x)),
    "with a wrong gradient": lambda x: (x @ x, -x),
    "not a number in places": lambda x: (rosen(x) if x[0] < 0.5 else np.nan, rosen_der(x)),
}


@pytest.fixture(params=[True, False], ids=["as installed", "unknown release"])
def release(request, monkeypatch):
    monkeypatch.setattr(quasi_newton, "load_solver", quasi_newton.load_solver.__wrapped__)
    if not request.param:
        monkeypatch.setattr(quasi_newton, "TESTED_RELEASES", ())
    is_direct = scipy.__version__.startswith(quasi_newton.TESTED_RELEASES)
    assert (quasi_newton.load_solver() is not None) == is_direct


@pytest.mark.parametrize("name", LOSSES)
def test_it_gives_the_bits_of_scipys_minimize(name, release):
    rng = np.random.default_rng(0)
    for _ in range(20):
        start = rng.normal(size=rng.integers(2, 60))
        n_steps, n_calls = rng.integers(1, 40, size=2)
        options = {"maxiter": n_steps, "maxfun": n_calls, "ftol": 1e-6}
        expected = minimize(LOSSES[name], start, jac=True, method="L-BFGS-B", options=options)
        found = quasi_newton.minimise(LOSSES[name], start, n_steps, n_calls, 1e-6)
        np.testing.assert_equal(found, (expected.x, expected.fun))
