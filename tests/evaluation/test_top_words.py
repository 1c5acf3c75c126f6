from itertools import combinations, islice

import numpy as np
import pytest
import scipy.sparse as sp

from fpi_topics.errors import InputError, TopicWarning
from fpi_topics.evaluation import coherence, diversity, document_coherence, windows
from fpi_topics.evaluation.top_words import MEASURES

GENSIM_NAMES = {"npmi": "c_npmi", "c_v": "c_v", "umass": "u_mass", "uci": "c_uci"}


def flat(documents):
    tokens = np.array([token for document in documents for token in document], dtype=np.int32)
    return tokens, np.cumsum([0, *map(len, documents)])


def gensim_coherence(topics, texts, dictionary, measure, window=None):
    from gensim.models import CoherenceModel

    words = [[dictionary[word] for word in topic] for topic in topics]
    model = CoherenceModel(
        topics=words,
        texts=texts,
        dictionary=dictionary,
        coherence=GENSIM_NAMES[measure],
        window_size=window,
        processes=1,
    )
    return model.get_coherence_per_topic()


@pytest.fixture(scope="module")
def news():
    from gensim.corpora import Dictionary
    from gensim.test.utils import datapath

    with open(datapath("lee_background.cor"), encoding="utf-8") as lines:
        texts = [[], ["police"], *(line.lower().split() for line in islice(lines, 120))]
    dictionary = Dictionary(texts)
    dictionary.filter_extremes(no_below=5, no_above=0.5)
    return texts, dictionary, np.random.default_rng(0).choice(len(dictionary), (3, 10), replace=False)


@pytest.mark.parametrize("measure", MEASURES)
def test_equals_gensim_where_no_word_repeats(news, measure):
    texts, dictionary, topics = news
    texts = [list(dict.fromkeys(text)) for text in texts]
    ours = coherence(topics, *flat([dictionary.doc2idx(text) for text in texts]), measure=measure)
    np.testing.assert_allclose(ours, gensim_coherence(topics, texts, dictionary, measure), atol=1e-9, rtol=0)


@pytest.mark.parametrize("measure", MEASURES)
def test_whole_documents_equal_gensim(news, measure):
    from gensim.matutils import corpus2csc

    texts, dictionary, topics = news
    counts = corpus2csc([dictionary.doc2bow(text) for text in texts], len(dictionary)).T
    expected = gensim_coherence(topics, texts, dictionary, measure, window=10_000)
    np.testing.assert_allclose(
        document_coherence(topics, counts, measure=measure), expected, atol=1e-9, rtol=0
    )


def test_a_word_stays_in_the_window_while_any_copy_does():
    (joint,), n_windows = windows.count_windows([np.array([0, 1])], *flat([[0, 0, 1, -1]]), 3)
    assert (joint.tolist(), n_windows) == ([[2, 2], [2, 2]], 2)


@pytest.mark.parametrize("window", [2, 3, 10, 1000])
@pytest.mark.parametrize("block_tokens", [7, 10**6])
def test_counts_equal_a_sliding_window(window, block_tokens, monkeypatch):
    monkeypatch.setattr(windows, "BLOCK_TOKENS", block_tokens)
    rng = np.random.default_rng(window)
    documents = [[], *(rng.integers(-1, 12, rng.integers(30)).tolist() for _ in range(40)), []]
    topics = [np.array([3, 0, 7, 5]), np.array([7, 2, 2, -1, 99]), np.array([-1, -1])]
    seen = [set(d[i : i + window]) - {-1} for d in documents for i in range(max(len(d) - window + 1, 1))]
    joint, n_windows = windows.count_windows(topics, *flat(documents), window)
    assert n_windows == len(seen)
    for topic, counts in zip(topics, joint, strict=True):
        assert counts.tolist() == [[sum({a, b} <= held for held in seen) for a in topic] for b in topic]


def test_npmi_known_answers():
    counts = np.array([[1, 2, 1, 1, 1], [3, 1, 0, 1, 1], [0, 0, 1, 1, 1], [0, 0, 0, 1, 1]])
    np.testing.assert_allclose(document_coherence([[0, 1], [0, 2], [3, 4]], counts), [1, 0, 1], atol=1e-9)


def test_a_stored_zero_is_no_occurrence():
    counts = sp.csr_matrix(np.array([[1, 1], [1, 1], [0, 1], [1, 0]]))
    counts.data[0] = 0
    assert document_coherence([[0, 1]], counts) == document_coherence([[0, 1]], counts.toarray())
    assert counts.nnz == 6


@pytest.mark.parametrize("measure", MEASURES)
def test_absent_words_warn_and_lower_the_score(measure):
    text = flat([[0, 1, 2], [0, 1], [3, 2], [3]])
    with pytest.warns(TopicWarning, match=r"4 top word\(s\), of topic\(s\) 1, 2, 3,"):
        scores = coherence([[0, 1, 2], [0, 1, 2, 9], [-1, 0, 1, 2], [8, 9]], *text, measure=measure)
    assert np.isfinite(scores).all()
    assert scores[0] > scores[1] > scores[3]
    assert scores[1] == pytest.approx(scores[2])


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::fpi_topics.errors.TopicWarning")
@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("documents", [[[]], [[0]], [[0, 1]], [[0, 1], [0]], [[-1, -1]]])
def test_tiny_references_give_finite_scores(measure, documents):
    assert np.isfinite(coherence(list(combinations(range(3), 2)), *flat(documents), measure=measure)).all()


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (([[0]], [0, 1], [0, 2]), {}, "at least 2"),
        (([["a", "b"]], [0, 1], [0, 2]), {}, "word ids"),
        (([[0, 1]], [0, 1], [0, 3]), {}, "offsets must rise"),
        (([[0, 1]], [], [0]), {}, "no documents"),
        (([[0, 1]], [0.5, 1], [0, 2]), {}, "whole numbers"),
        (([[0, 1]], [0, 1], [0, 2]), {"measure": "c_w2v"}, "'npmi'"),
        (([[0, 1]], [0, 1], [0, 2]), {"window": 1}, "window"),
    ],
)
def test_bad_arguments(arguments, options, message):
    with pytest.raises(InputError, match=message):
        coherence(*arguments, **options)


def test_diversity():
    assert diversity([[0, 1], [2, 3]]) == 1
    assert diversity(np.array([[0, 1], [1, 2]])) == 0.75
