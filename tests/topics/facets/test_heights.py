import numpy as np
from scipy.special import ndtr

from fpi_topics.topics.facets.heights import _normal_below


def test_the_normal_distribution_function_is_scipys():
    values = np.r_[np.linspace(-8, 40, 500), np.inf, np.nan]
    np.testing.assert_allclose(_normal_below(values), ndtr(values), rtol=1e-13)
