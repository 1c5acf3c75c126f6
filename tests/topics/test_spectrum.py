import numpy as np
import scipy.sparse as sp

from fpi_topics import TopicModel
from fpi_topics.evaluation import match_topics
from fpi_topics.evaluation.planted import make_corpus
from fpi_topics.topics import spectrum as spectrum_module
from fpi_topics.topics import weighting
from fpi_topics.topics.spectrum import find_spectrum


def test_the_subspace_holds_the_topics_and_the_rest_is_sampling_noise(mixed, project):
    spectrum = find_spectrum(project(mixed.counts, 5)[0], 5, 0)
    np.testing.assert_allclose(spectrum.directions.T @ spectrum.directions, np.eye(25), atol=1e-8)
    scaled = mixed.topics * spectrum.word_scale
    kept = np.linalg.norm(scaled @ spectrum.directions[:, :5], axis=1) / np.linalg.norm(scaled, axis=1)
    assert kept.min() > 0.98
    assert spectrum.dispersions[4] > 2
    np.testing.assert_allclose(spectrum.dispersions[5:8], 1, atol=0.25)


def test_near_copies_do_not_displace_a_theme(project):
    planted = make_corpus(4, 1200, n_words=800, length=25, topics_per_document=1, background=0.5)
    rng = np.random.default_rng(0)
    signed = sp.hstack([planted.counts[:12], rng.random((12, 40)) < 0.9])
    counts = sp.vstack([sp.hstack([planted.counts, sp.csr_matrix((1200, 40))]), signed], format="csr")
    directions = find_spectrum(project(counts, 4)[0], 4, 0).directions
    assert (directions[800:, :4] ** 2).sum() < 0.3


def test_few_documents_of_many_words_get_the_passes_that_their_faint_topics_need(project, monkeypatch):
    corpus = project(make_corpus(20, 500, n_words=4000, length=40).counts, 20)[0]

    def spread():
        """How far the directions of two starts differ: the mean squared sine of their angles."""
        first, second = (find_spectrum(corpus, 20, seed).directions[:, :20] for seed in (0, 1))
        return 1 - np.square(first.T @ second).sum() / 20

    converged = spread()
    monkeypatch.setattr(spectrum_module, "passes_needed", lambda *_: spectrum_module.N_PASSES)
    assert converged < spread() / 3


def test_early_passes_over_a_sample_of_a_large_corpus_cost_no_accuracy(monkeypatch):
    planted = make_corpus(6, 6000, n_words=3000, length=40)

    def error():
        topics = TopicModel(6).fit(planted.counts).components_
        return match_topics(planted.topics, topics).distances.mean(), topics

    whole, expected = error()
    monkeypatch.setattr(weighting, "SURVEY_SIZE", 2000)
    sampled, topics = error()
    assert not np.array_equal(topics, expected)
    assert sampled < 1.05 * whole
    assert topics[:, planted.counts.getnnz(axis=0) > 0].sum(axis=0).min() > 0
