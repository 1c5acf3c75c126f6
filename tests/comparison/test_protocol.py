import numpy as np
import pytest
import scipy.sparse as sp

from fpi_topics import InputError
from fpi_topics.comparison.protocol import score_topics, split_documents
from fpi_topics.corpus.text import TextSettings
from fpi_topics.evaluation.planted import make_corpus

PLANTED = make_corpus(3, 100, n_words=400, length=40, topics_per_document=1)


def split(counts, labels=None, seed=0):
    return split_documents(counts, labels, TextSettings(), seed)


def test_a_fifth_is_held_out_and_training_sees_every_word():
    parts = split(PLANTED.counts)
    assert parts.is_held_out.sum() == 20
    assert parts.word_counts.min() > 0
    columns = list(map(int, parts.vocabulary))
    assert len(columns) < np.count_nonzero(PLANTED.counts.getnnz(axis=0))
    np.testing.assert_array_equal(parts.counts.toarray(), PLANTED.counts[:, columns].toarray())
    assert (parts.is_held_out != split(PLANTED.counts, seed=1).is_held_out).any()


def test_copies_stay_on_one_side_and_labels_stay_aligned_past_empty_documents():
    counts = sp.vstack([sp.csr_matrix((1, 400)), PLANTED.counts, PLANTED.counts[::-1]])
    parts = split(counts, list(range(201)))
    assert parts.labels == list(range(1, 201))
    np.testing.assert_array_equal(parts.is_held_out, parts.is_held_out[::-1])


def test_the_true_topics_beat_scrambled_ones_whatever_their_scale_and_order():
    parts = split(PLANTED.counts, PLANTED.proportions.argmax(axis=1).tolist())
    truth = PLANTED.topics[:, list(map(int, parts.vocabulary))]
    true, rescaled = score_topics(parts, truth), score_topics(parts, truth[::-1] * [[1], [10], [1000]])
    scrambled = score_topics(parts, np.random.default_rng(0).permuted(truth, axis=0))
    assert true[:5] == pytest.approx(rescaled[:5], rel=1e-4)
    assert true.words == rescaled.words
    assert true.nmi > 0.95 > 0.5 > scrambled.nmi
    assert true.npmi > scrambled.npmi
    assert true.perplexity < scrambled.perplexity


@pytest.mark.parametrize(("counts", "message"), [(np.ones((9, 4)), "too few"), (np.c_[1:9], "single word")])
def test_a_corpus_with_nothing_to_compare_is_refused(counts, message):
    with pytest.raises(InputError, match=message):
        split(counts)
