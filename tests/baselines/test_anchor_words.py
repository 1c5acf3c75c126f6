import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp
from sklearn.feature_extraction.text import TfidfTransformer

from fpi_topics.baselines import AnchorWords, cooccurrence
from fpi_topics.baselines.cooccurrence import Cooccurrence, rectify
from fpi_topics.errors import InputError, TopicWarning
from fpi_topics.evaluation import match_topics
from fpi_topics.ssmf.separable import spa_indices
from fpi_topics.ssmf.weights import simplex_weights

both_variants = pytest.mark.parametrize("rectified", [False, True])


def planted(n_documents, length):
    """Four topics over 60 words, of which the first four are anchors."""
    rng = np.random.default_rng(0)
    topics = np.hstack([0.1 * np.eye(4), 0.9 * rng.dirichlet(np.full(56, 0.5), 4)])
    proportions = rng.dirichlet(np.full(4, 0.2), n_documents)
    return rng.multinomial(rng.poisson(length, n_documents), proportions @ topics), topics, proportions


def dense_cooccurrence(counts):
    pairs = [(np.outer(c, c) - np.diag(c)) / (c.sum() * (c.sum() - 1)) for c in counts if c.sum() > 1]
    return np.mean(pairs, axis=0)


@both_variants
def test_recovers_planted_topics_and_proportions(rectified):
    counts, topics, proportions = planted(4000, 200)
    model = AnchorWords(4, rectify=rectified).fit(sp.csr_matrix(counts))
    matching = match_topics(topics, model.components_)
    assert matching.distances.max() < 0.04
    assert np.abs(model.transform(counts)[:, matching.second] - proportions).mean() < 0.05
    np.testing.assert_allclose(model.components_.sum(axis=1), 1)


def test_cooccurrence_equals_its_definition(monkeypatch):
    monkeypatch.setattr(cooccurrence, "CHUNK_ENTRIES", 20)
    counts = planted(200, 4)[0]
    expected, implicit = dense_cooccurrence(counts), Cooccurrence(sp.csr_matrix(counts, dtype=float))
    np.testing.assert_allclose(implicit.multiply(np.eye(60)), expected, atol=1e-15)
    np.testing.assert_allclose(implicit.squared_lengths(np.arange(60)), (expected**2).sum(axis=1), atol=1e-15)
    assert implicit.marginal.sum() == pytest.approx(1)


def test_plain_equals_the_dense_algorithm():
    counts = planted(300, 40)[0]
    joint = dense_cooccurrence(counts)
    profiles = joint / joint.sum(axis=1, keepdims=True)
    first = np.linalg.norm(profiles, axis=1).argmax()
    anchors = [first, *spa_indices(profiles - profiles[first], 3)]
    topics = simplex_weights(profiles, profiles[anchors]).T * joint.sum(axis=1)
    model = AnchorWords(4, rectify=False, min_documents=1).fit(counts)
    assert model.anchors_.tolist() == anchors
    np.testing.assert_allclose(model.components_, topics / topics.sum(axis=1, keepdims=True), atol=1e-10)


def test_rectification_equals_dense_alternating_projection():
    counts = planted(200, 10)[0]
    joint, rounds = dense_cooccurrence(counts), []
    for _ in range(cooccurrence.ROUNDS + 1):
        values, vectors = np.linalg.eigh(joint)
        rounds.append((vectors[:, -4:] * values[-4:]) @ vectors[:, -4:].T)
        joint = np.maximum(rounds[-1] + (1 - rounds[-1].sum()) / joint.size, 0)
    values, vectors = rectify(Cooccurrence(sp.csr_matrix(counts, dtype=float)), 4)
    difference = np.linalg.norm((vectors * values) @ vectors.T - rounds[-1])
    assert difference < 0.1 * np.linalg.norm(rounds[0] - rounds[-1])


@both_variants
def test_empty_documents_and_unused_words_change_nothing(rectified):
    counts = planted(500, 40)[0]
    padded = np.pad(counts, [(0, 3), (0, 2)])
    model = AnchorWords(4, rectify=rectified).fit(padded)
    expected = AnchorWords(4, rectify=rectified).fit(counts).components_
    assert match_topics(model.components_, np.pad(expected, [(0, 0), (0, 2)])).distances.max() < 1e-3
    np.testing.assert_allclose(model.transform(padded).sum(axis=1), 1)


@both_variants
def test_weights_in_place_of_counts(rectified):
    counts, topics, _ = planted(1000, 100)
    model = AnchorWords(4, rectify=rectified).fit(TfidfTransformer().fit_transform(counts))
    assert match_topics(topics, model.components_).distances.max() < 0.3


@both_variants
def test_memory_stays_far_below_words_squared(rectified, monkeypatch):
    monkeypatch.setattr(cooccurrence, "ROUNDS", 2)
    counts = sp.random(300, 20_000, density=0.005, random_state=np.random.default_rng(0)).ceil()
    AnchorWords(2).fit(planted(50, 20)[0])  # Compiling is no part of the measure.
    tracemalloc.start()
    AnchorWords(3, rectify=rectified).fit(counts)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000**2 / 10


def test_counts_that_support_fewer_topics():
    counts = np.kron(np.eye(2), np.ones((10, 5)))
    with pytest.warns(TopicWarning, match="only 2 of 4"):
        topics = AnchorWords(4).fit(counts).components_
    assert match_topics(counts[[0, -1]], topics).distances.max() < 1e-6


@pytest.mark.parametrize(
    ("model", "counts", "message"),
    [
        (AnchorWords(2), np.eye(5), "at least two words"),
        (AnchorWords(2), -np.eye(5), "needs word counts"),
        (AnchorWords(4), np.arange(30).reshape(10, 3), "Too few words"),
        (AnchorWords(2, min_documents=11), np.arange(30).reshape(10, 3), "at least 11 document"),
    ],
)
def test_unusable_counts(model, counts, message):
    with pytest.raises(InputError, match=message):
        model.fit(counts)
