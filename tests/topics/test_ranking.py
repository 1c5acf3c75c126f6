import numpy as np
import pytest
from scipy.stats import rankdata

from fpi_topics.errors import InputError
from fpi_topics.topics.ranking import RANKINGS, top_word_ids, word_scores

TOPICS = np.array([[0.5, 0.4, 0.1, 0.0], [0.6, 0.0, 0.1, 0.3]])
FREQUENCY = np.array([55, 20, 10, 15])


def test_relevance_demotes_a_word_common_to_all_topics():
    assert top_word_ids(TOPICS, FREQUENCY, 2, "probability").tolist() == [[0, 1], [0, 3]]
    assert top_word_ids(TOPICS, FREQUENCY, 9).tolist() == [[1, 0, 2, 3], [0, 3, 2, 1]]
    assert word_scores(TOPICS, FREQUENCY)[0, 1] == pytest.approx(0.6 * np.log(0.4) + 0.4 * np.log(0.4 / 0.2))


def test_frex_follows_its_definition():
    counts = np.random.default_rng(0).poisson(2, size=(4, 60))
    counts[0] += 1
    topics = counts / counts.sum(axis=1, keepdims=True)
    common = rankdata(topics, "max", axis=1) / 60
    exclusive = rankdata(topics / topics.sum(axis=0), "max", axis=1) / 60
    expected = np.where(topics > 0, 1 / (0.3 / common + 0.7 / exclusive), 0)
    np.testing.assert_allclose(word_scores(counts, counts.sum(axis=0), "frex", 0.3), expected)


@pytest.mark.parametrize("ranking", RANKINGS)
def test_ties_are_stable_and_weight_one_is_probability(ranking):
    topics = np.random.default_rng(0).poisson(1, size=(3, 200))
    frequency = topics.sum(axis=0)
    everything = top_word_ids(topics, frequency, 200, ranking)
    np.testing.assert_array_equal(top_word_ids(topics, frequency, 17, ranking), everything[:, :17])
    np.testing.assert_array_equal(
        top_word_ids(topics, frequency, 200, ranking, 1), np.argsort(-topics, axis=1, kind="stable")
    )


def test_a_word_that_the_corpus_lacks_comes_last():
    assert top_word_ids(np.array([[0.1, 0.5, 0.4]]), np.array([0, 5, 4]), 3).tolist() == [[1, 2, 0]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((TOPICS, FREQUENCY, 0), "n_words"),
        ((TOPICS, FREQUENCY, 2, "lift"), "'frex'"),
        ((TOPICS, FREQUENCY, 2, "frex", 1.5), "at most 1"),
        ((TOPICS, FREQUENCY[:3], 2), "each of the 4 words"),
        ((-TOPICS, FREQUENCY, 2), "non-negative"),
        ((TOPICS[0], FREQUENCY, 2), "two-dimensional"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        top_word_ids(*arguments)
