import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import minimize

from fpi_topics.topics import inference
from fpi_topics.topics.inference import Inference


@pytest.fixture
def word_counts(mixed):
    return np.asarray(mixed.counts.sum(axis=0)).ravel()


@pytest.mark.parametrize("method", inference.INFERENCES)
def test_proportions_are_recovered_and_rows_are_independent(mixed, word_counts, method):
    infer = Inference(mixed.topics, word_counts, method)
    found = infer(mixed.counts[:200])
    assert found.min() >= 0
    np.testing.assert_allclose(found.sum(axis=1), 1)
    assert np.abs(found - mixed.proportions[:200]).mean() < 0.06
    np.testing.assert_allclose(infer(mixed.counts[7]), found[[7]], atol=1e-12)


def test_likelihood_is_more_accurate_than_least_squares(mixed, word_counts):
    likelihood, squares = (
        np.abs(Inference(mixed.topics, word_counts, method)(mixed.counts) - mixed.proportions).mean()
        for method in inference.INFERENCES
    )
    assert likelihood < squares


def test_likelihood_matches_a_general_optimiser(mixed, word_counts):
    counts = mixed.counts[3].toarray().ravel()
    topics = (
        1 - inference.BACKGROUND
    ) * mixed.topics + inference.BACKGROUND * word_counts / word_counts.sum()

    def loss(logits):
        shares = np.exp(logits) / np.exp(logits).sum()
        return -counts @ np.log(shares @ topics + 1e-300) - inference.PRIOR * np.log(shares).sum()

    best = np.exp(minimize(loss, np.zeros(5)).x)
    np.testing.assert_allclose(
        Inference(mixed.topics, word_counts)(mixed.counts[3])[0], best / best.sum(), atol=0.01
    )


@pytest.mark.parametrize("method", inference.INFERENCES)
def test_a_document_of_no_known_word_gets_the_default(method):
    topics, default = np.array([[1.0, 0, 0], [0, 1.0, 0]]), np.array([0.7, 0.3])
    counts = sp.csr_matrix([[0.0, 0, 0], [0, 0, 4], [0, 50, 4]])
    found = Inference(topics, np.array([5.0, 5, 0]), method, default)(counts)
    np.testing.assert_allclose(found, [default, default, [0, 1]], atol=0.01)


def test_with_sizes_rows_stay_independent_and_a_tie_goes_to_the_larger_topic(mixed, word_counts):
    infer = Inference(mixed.topics, word_counts, sizes=np.array([0.4, 0.3, 0.1, 0.1, 0.1]))
    found = infer(mixed.counts[:50])
    np.testing.assert_allclose(found.sum(axis=1), 1)
    np.testing.assert_allclose(infer(mixed.counts[7]), found[[7]], atol=1e-6)

    topics, tie = np.array([[0.5, 0.5, 0], [0.5, 0, 0.5]]), sp.csr_matrix([[1.0, 1, 1]])
    for sizes in ([0.9, 0.1], [0.1, 0.9]):
        found = Inference(topics, np.array([2.0, 1, 1]), sizes=np.array(sizes))(tie)[0]
        assert 0.65 < found[np.argmax(sizes)] < 0.9


def test_many_faint_words_outvote_a_keyword_for_the_main_topic_and_a_clear_case_stays():
    faint = np.repeat([[2.0, 1], [1, 2]], 100, axis=1) * 0.9 / 300
    topics = np.hstack([np.eye(2) * 0.1, faint])
    counts = np.zeros((2, 202))
    counts[:, 2:32], counts[0, 1], counts[1, 0] = 1, 2, 2
    before, after = (
        Inference(topics, topics.sum(axis=0), sizes=np.full(2, 0.5), reconsiders=reconsiders)(
            sp.csr_matrix(counts)
        )
        for reconsiders in (False, True)
    )
    assert (before[0].argmax(), after[0].argmax()) == (1, 0)
    np.testing.assert_allclose(after[1], before[1], atol=0.02)
    np.testing.assert_allclose(after.sum(axis=1), 1)
