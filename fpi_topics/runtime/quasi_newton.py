"""SciPy's L-BFGS-B without the rest of scipy.optimize, whose import takes longer than a small fit.

The solver is one compiled function, which is private. So it is called directly only in the releases of SciPy
where that was seen to give the very bits of `scipy.optimize.minimize`. Any other release goes through that.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from typing import Any

import numpy as np
import scipy

Loss = Callable[[np.ndarray], tuple[float, np.ndarray]]

# To add a release, run tests/runtime/test_quasi_newton.py under it.
TESTED_RELEASES = ("1.15.", "1.16.", "1.17.")
# SciPy's defaults.
MEMORY, GRADIENT_TOLERANCE, LINE_SEARCH_STEPS = 10, 1e-5, 20
# What the solver asks of its caller.
NEW_STEP, EVALUATE = 1, 3


def minimise(
    loss: Loss, start: np.ndarray, n_steps: int, n_calls: int, tolerance: float
) -> tuple[np.ndarray, float]:
    """The point reached, and its loss. The limits are SciPy's ``maxiter``, ``maxfun`` and ``ftol``."""
    if (solver := load_solver()) is None:
        from scipy.optimize import minimize

        options = {"maxiter": n_steps, "maxfun": n_calls, "ftol": tolerance}
        result = minimize(loss, start, jac=True, method="L-BFGS-B", options=options)
        return result.x, result.fun

    size, point = len(start), start.astype(float)
    no_bounds = np.zeros(size), np.zeros(size), np.zeros(size, np.int32)
    tolerances = tolerance / np.finfo(float).eps, GRADIENT_TOLERANCE
    room = np.zeros((2 * MEMORY + 5) * size + 11 * MEMORY**2 + 8 * MEMORY), np.zeros(3 * size, np.int32)
    task, line_task = np.zeros((2, 2), np.int32)
    state = task, np.zeros(4, np.int32), np.zeros(44, np.int32), np.zeros(29), LINE_SEARCH_STEPS, line_task
    judged = point.copy()
    (value, gradient), n_calls = loss(judged), n_calls - 1
    while True:
        solver(MEMORY, point, *no_bounds, value, gradient.astype(float), *tolerances, *room, *state)
        if task[0] == EVALUATE:
            if not np.array_equal(point, judged):
                judged = point.copy()
                (value, gradient), n_calls = loss(judged), n_calls - 1
        elif task[0] != NEW_STEP or (n_steps := n_steps - 1) <= 0 or n_calls < 0:
            return point, value


@cache
def load_solver() -> Any:
    """The compiled function, or None if it is not known. Either way, SciPy's BLAS is loaded with it."""
    if scipy.__version__.startswith(TESTED_RELEASES):
        with suppress(ImportError, AttributeError):
            spec: Any = PathFinder.find_spec("_lbfgsb", [os.path.join(scipy.__path__[0], "optimize")])
            module = module_from_spec(spec)
            spec.loader.exec_module(module)
            return module.setulb
    import_module("scipy.optimize")
    return None
