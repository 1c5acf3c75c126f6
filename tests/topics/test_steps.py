"""Each step of the default fit has a kind of corpus on which the fit is clearly worse without it."""

from functools import cache, partial

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment

from benchmarks.topics.steps import STEPS, fit_without
from benchmarks.topics.subjects import average_precision
from fpi_topics.evaluation.planted import make_corpus, topic_error

pytestmark = pytest.mark.filterwarnings("ignore::fpi_topics.TopicWarning")


def prose(sizes, n_documents, length, signal, random_state, per_document=1, themes=0.0, style=0.0, tics=0.0):
    """Counts, topics and proportions of documents that are no exact mixtures of their subjects.

    Beside common words and the share ``signal`` of its subjects' words, a document has shares of words from
    one of three ``themes`` within each subject, from one of a dozen styles, and from two ``tics`` of its own.
    """
    rng, n_subjects, n_words = np.random.default_rng(random_state), len(sizes), 1500
    common = 1 / (np.arange(n_words) + 20)

    def word_lists(n_lists, n_own):
        lists = np.zeros((n_lists, n_words))
        for row in lists:
            row[rng.choice(n_words, n_own, replace=False)] = 1 / (np.arange(n_own) + 2)
        return lists / lists.sum(axis=1, keepdims=True)

    subjects, within, styles = word_lists(n_subjects, 60), word_lists(3 * n_subjects, 30), word_lists(12, 400)
    truth = np.zeros((n_documents, n_subjects))
    for row in truth:
        own = rng.choice(n_subjects, per_document, replace=False, p=np.divide(sizes, sum(sizes)))
        row[own] = 1 / per_document
    theme = rng.integers(3, size=n_documents)
    words = signal * truth @ subjects + (1 - signal - themes - style - tics) * common / common.sum()
    words += themes * np.einsum("dk,dkw->dw", truth, within.reshape(3, n_subjects, -1)[theme])
    words += style * styles[rng.integers(12, size=n_documents)] + tics * word_lists(n_documents, 2)
    return sp.csr_matrix(rng.multinomial(length, words)), subjects, truth


def in_rare_words(random_state):
    """The frequent words are the same in all topics."""
    rng = np.random.default_rng(random_state)
    topics = np.hstack([np.full((12, 400), 0.9 / 400), np.kron(np.eye(12), np.full(20, 0.1 / 20))])
    truth = np.eye(12)[rng.integers(12, size=600)]
    return sp.csr_matrix(rng.multinomial(100, truth @ topics)), topics, truth


def with_intruder(n_copies, times, random_state):
    """A document of random words comes after the others, many times over or at great length."""
    counts, topics, truth = make_corpus(4, 600, n_words=400, random_state=random_state)
    odd = sp.csr_matrix(np.random.default_rng(0).multinomial(200, np.full(400, 1 / 400)))
    return sp.vstack([counts, *[times * odd] * n_copies], format="csr"), topics, truth


CORPORA = {
    "lopsided": partial(prose, [20, 8, 3, 1, 1], 1000, 60, 0.25, themes=0.2),
    "lopsided and short": partial(prose, [20, 8, 3, 2, 1], 2000, 8, 0.3, themes=0.1),
    "mostly one": partial(prose, [30, 1, 1], 2000, 15, 0.4, themes=0.15),
    "repetitive": partial(prose, [1] * 5, 400, 150, 0.08, tics=0.3),
    "faint and short": partial(prose, [1] * 6, 2000, 15, 0.15, themes=0.3),
    "mixed prose": partial(prose, [1] * 6, 1000, 100, 0.35, per_document=3, themes=0.25),
    "styled": partial(prose, [1] * 6, 400, 30, 0.25, per_document=2, style=0.2),
    "thin": partial(make_corpus, 12, 500, n_words=400, length=30, topics_per_document=1, background=0.6),
    "highly mixed": partial(make_corpus, 4, 1000, topics_per_document=3, purity=0.45, background=0.3),
    "no pure document": partial(
        make_corpus, 10, 1500, n_words=600, length=250, topics_per_document=5, purity=0.35, background=0.3
    ),
    "rare words": in_rare_words,
    "copies": partial(with_intruder, 600, 1),
    "a book": partial(with_intruder, 1, 1000),
}
# For each step: a corpus, a kind of error, and the least factor by which it grows without the step.
NEEDS = {
    "damping of repeated words": ("repetitive", "ranking", 5),
    "lower weight of copies": ("copies", "topics", 2),
    "lower weight of very long documents": ("a book", "topics", 2),
    "scaling of words": ("lopsided and short", "shares", 1.5),
    "robust SVD": ("lopsided", "shares", 1.3),
    "start from the words": ("highly mixed", "topics", 1.8),
    "start from the documents": ("rare words", "topics", 1.6),
    "facets (SPA in their place)": ("no pure document", "topics", 2),
    "facets (k-means in their place)": ("no pure document", "topics", 1.5),
    "regrouping": ("lopsided", "shares", 1.5),
    "rare words' weight in pooling": ("lopsided", "shares", 1.5),
    "leaving mixed corpora ungrouped": ("mixed prose", "ranking", 1.3),
    "regrouping and refinement": ("thin", "topics", 1.3),
    "single-topic documents": ("thin", "topics", 1.15),
    "mixed documents": ("no pure document", "topics", 1.5),
    "topic sizes": ("lopsided and short", "shares", 1.5),
    "keyword weights in the refinement": ("styled", "ranking", 1.08),
    "smoothing": ("thin", "topics", 1.06),
    "share of the vertex": ("styled", "proportions", 1.06),
    "keyword weights in the proportions": ("repetitive", "proportions", 1.2),
    "first guess in the proportions": ("lopsided and short", "shares", 1.2),
    "support by leading words": ("mostly one", "shares", 1.1),
    "reconsidering the main topic": ("faint and short", "main topics", 1.15),
    "test for exact mixtures": ("no pure document", "proportions", 1.3),
}


@cache
def errors(corpus, step):
    """The mean errors over three draws of a corpus."""
    rows = []
    for seed in range(3):
        counts, subjects, truth = CORPORA[corpus](random_state=seed)
        topics, found = fit_without(step, counts, len(subjects))
        found = found[: len(truth)]
        gaps = found[:, linear_sum_assignment(truth.T @ found, maximize=True)[1]] - truth
        rows.append([
            topic_error(subjects, topics),
            1 - average_precision(truth > 0, found),
            np.abs(gaps.mean(axis=0)).sum() / 2,
            np.abs(gaps).sum(axis=1).mean() / 2,
            np.mean((gaps + truth).argmax(axis=1) != truth.argmax(axis=1)),
        ])  # fmt: skip
    kinds = ("topics", "ranking", "shares", "proportions", "main topics")
    return dict(zip(kinds, np.mean(rows, axis=0), strict=True))


@pytest.mark.parametrize("step", STEPS)
def test_the_fit_is_worse_without_the_step(step):
    corpus, kind, factor = NEEDS[step]
    assert errors(corpus, step)[kind] > factor * errors(corpus, None)[kind]
