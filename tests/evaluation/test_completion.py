import numpy as np
import pytest
import scipy.sparse as sp

from fpi_topics.errors import InputError
from fpi_topics.evaluation import completion, perplexity


def even(counts):
    return np.ones((counts.shape[0], 2))


def test_disjoint_even_topics_give_their_size():
    topics = np.kron(np.eye(2), np.ones(5))
    counts = np.tile(topics, (10, 1)) * 20
    assert perplexity(topics, counts, lambda seen: seen @ topics.T, smoothing=0) == pytest.approx(5)
    assert perplexity(topics, counts, even) == pytest.approx(10)


def test_only_unseen_tokens_are_scored(monkeypatch):
    monkeypatch.setattr(completion, "CHUNK_ENTRIES", 50)
    rng = np.random.default_rng(0)
    topics, proportions = rng.dirichlet(np.ones(30), 3), rng.dirichlet(np.ones(3), 40)
    counts, frequency = rng.poisson(1, (40, 30)), rng.integers(1, 9, 30)
    shown = []

    def infer(seen):
        shown.append(seen.toarray())
        return proportions

    result = perplexity(topics, counts, infer, word_frequency=frequency, smoothing=0.1)
    unseen = counts - shown[0]
    predicted = 0.9 * proportions @ topics + 0.1 * frequency / frequency.sum()
    assert unseen.min() == 0
    assert unseen.sum() / counts.sum() == pytest.approx(0.5, abs=0.05)
    assert result == pytest.approx(np.exp(-(unseen * np.log(predicted)).sum() / unseen.sum()))


def test_the_seed_alone_fixes_the_split():
    rng = np.random.default_rng(0)
    topics, counts = rng.random((2, 30)), rng.poisson(1, (40, 30))
    assert perplexity(topics, counts, even) == perplexity(topics, sp.coo_array(counts), even)
    assert perplexity(topics, counts, even) != perplexity(topics, counts, even, random_state=1)


def test_smoothing_keeps_a_word_unseen_in_training_finite():
    topics, counts = np.array([[1, 0, 0], [0, 1, 0]]), np.full((3, 3), 10)
    assert np.isfinite(perplexity(topics, counts, even, word_frequency=np.array([5, 5, 0])))
    assert perplexity(topics, counts, even, smoothing=0) == np.inf


@pytest.mark.parametrize(
    ("counts", "infer", "message"),
    [
        (np.full((4, 3), 0.5), even, "whole word counts"),
        (np.zeros((4, 3)), even, "too few"),
        (np.ones((4, 5)), even, "model's vocabulary"),
        (-np.ones((4, 3)), even, "non-negative"),
        (np.ones(3), even, "documents x words"),
        (np.ones((4, 3)), lambda seen: np.ones((4, 3)), "infer must return"),
    ],
)
def test_bad_arguments(counts, infer, message):
    with pytest.raises(InputError, match=message):
        perplexity(np.ones((2, 3)), counts, infer)
