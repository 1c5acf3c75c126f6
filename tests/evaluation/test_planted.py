import numpy as np
import pytest

from fpi_topics import InputError
from fpi_topics.evaluation.planted import make_corpus, oracle_topics, topic_error


@pytest.mark.parametrize(("mixed", "purity"), [(1, 1.0), (2, 1.0), (3, 0.5), (4, 0.26)])
def test_documents_mix_the_stated_number_of_topics_below_the_purity(mixed, purity):
    counts, topics, proportions = make_corpus(6, 300, n_words=80, topics_per_document=mixed, purity=purity)
    assert counts.shape == (300, 80)
    assert counts.sum(axis=1).min() >= 1
    assert ((proportions > 0).sum(axis=1) == mixed).all()
    assert proportions.max() <= purity
    assert (proportions > 0).any(axis=0).all()
    np.testing.assert_allclose(proportions.sum(axis=1), 1)
    np.testing.assert_allclose(topics.sum(axis=1), 1)


def test_a_background_leaves_no_anchor_word():
    def exclusivity(background):
        topics = make_corpus(5, 10, background=background).topics
        return (topics / topics.sum(axis=0)).max()

    assert exclusivity(0.0) > 0.99
    assert exclusivity(0.5) <= 0.5 + 0.5 / 5


def test_long_documents_have_the_frequencies_of_their_mixture():
    counts, topics, proportions = make_corpus(3, 8, n_words=20, length=100_000)
    frequencies = counts.toarray() / counts.toarray().sum(axis=1, keepdims=True)
    np.testing.assert_allclose(frequencies, proportions @ topics, atol=0.01)


def test_the_seed_decides_the_corpus():
    first, again, other = (make_corpus(3, 20, random_state=seed).counts.toarray() for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()


def test_the_oracle_of_pure_documents_is_their_word_frequency():
    counts, _, proportions = make_corpus(3, 60, n_words=40, topics_per_document=1)
    tokens = proportions.T @ counts.toarray()
    np.testing.assert_allclose(oracle_topics(counts, proportions), tokens / tokens.sum(axis=1, keepdims=True))


def test_the_oracle_nears_the_truth_as_documents_are_added():
    errors = []
    for n_documents in (50, 2000):
        corpus = make_corpus(4, n_documents, n_words=100, topics_per_document=3, purity=0.6)
        errors.append(topic_error(corpus.topics, oracle_topics(corpus.counts, corpus.proportions)))
    assert errors[1] < min(0.03, errors[0] / 3)


def test_topic_error_ignores_order_and_charges_for_a_missing_topic():
    truth = np.eye(4)
    assert topic_error(truth, truth[::-1]) == 0
    assert topic_error(truth, truth[:3]) == pytest.approx(0.25)


@pytest.mark.parametrize("options", [{"topics_per_document": 4}, {"purity": 0.5}, {"background": 2}])
def test_impossible_corpora_are_refused(options):
    with pytest.raises(InputError):
        make_corpus(3, 10, **options)
