"""Real news that gensim ships, and models of it and of awkward counts."""

from copy import copy
from pathlib import Path

import numpy as np
import pytest
from gensim.test.utils import datapath

from fpi_topics import TopicModel


@pytest.fixture(scope="session")
def texts():
    """300 news items and an empty document."""
    return [*Path(datapath("lee_background.cor")).read_text("latin-1").splitlines(), ""]


@pytest.fixture(scope="session")
def model(texts):
    return TopicModel(5, solver="search").fit(texts)


@pytest.fixture(scope="session")
def models(model, texts):
    """By name, the models that trip other libraries."""
    zeros, twins = copy(model), copy(model)
    zeros.components_ = np.where(model.components_ > 2e-4, model.components_, 0)
    zeros.components_ /= zeros.components_.sum(axis=1, keepdims=True)
    twins.components_ = model.components_[[0, 0, 1, 1, 1]]
    return {
        "default": model,
        "unrefined": TopicModel(5, solver="search", refine=False).fit(texts),
        "zeros": zeros,
        "twins": twins,
        "one": TopicModel(1).fit(texts),
    }


@pytest.fixture(scope="session")
def hostile():
    """A model whose words and names are markup and formulas."""
    words = ["</script><b>", "=1+1", "<!--<script>", "été", "<img src=x>", "plain"]
    rates = np.kron(np.eye(2), np.ones((20, 3))) * 6 + 0.2
    model = TopicModel(2, solver="search").fit(np.random.default_rng(0).poisson(rates), vocabulary=words)
    return model.rename({0: "</select><b>bold", 1: "=SUM(A1)"})
