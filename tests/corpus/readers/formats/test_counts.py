import gzip

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from gensim import corpora

from fpi_topics.corpus import read_corpus, stream_corpus
from fpi_topics.errors import InputError, TopicWarning

TOKENS = [["café", "tea", "tea"], [], ["new york", "2024", "tea"], ["zebra"], []]
BANNER = "%%MatrixMarket matrix coordinate real general\n"


@pytest.fixture
def dictionary():
    return corpora.Dictionary(TOKENS)


def assert_counts_tokens(corpus):
    words = [sorted(corpus.vocabulary[word] for word, n in bag for _ in range(int(n))) for bag in corpus]
    assert words == [sorted(tokens) for tokens in TOKENS]


@pytest.mark.parametrize("kind", [corpora.BleiCorpus, corpora.UciCorpus, corpora.MmCorpus])
def test_what_gensim_writes(tmp_path, dictionary, kind):
    path = tmp_path / "news.dat"
    kind.serialize(str(path), [dictionary.doc2bow(tokens) for tokens in TOKENS], id2word=dictionary)
    if kind is corpora.MmCorpus:
        dictionary.save(str(tmp_path / "news.dict"))
        dictionary.save_as_text(str(tmp_path / "news_wordids.txt"))
    assert_counts_tokens(read_corpus(path))
    assert_counts_tokens(read_corpus(path, vocabulary=dictionary))
    assert [len(batch) for batch in stream_corpus(path, batch_size=2)] == [2, 2, 1]


def test_pickled_dictionary_is_never_loaded(save, tmp_path, dictionary):
    dictionary.save(str(tmp_path / "a.dict"))
    with pytest.raises(InputError, match=r"pickle.*save_as_text"):
        read_corpus(save("a.mm", BANNER + "1 5 1\n1 1 1\n"))


@pytest.mark.parametrize("transposed", [False, True])
def test_what_scipy_writes(save, tmp_path, transposed):
    counts = np.array([[1, 0, 2], [0, 3, 0]])
    scipy.io.mmwrite(tmp_path / "a.mtx", sp.coo_matrix(counts.T if transposed else counts), comment="note")
    save("vocab.txt", "\ufeffa\r\nb\r\nc\r\n\r\n")
    corpus = read_corpus(tmp_path / "a.mtx")
    assert corpus.counts.toarray().tolist() == counts.tolist()
    assert corpus.vocabulary == ["a", "b", "c"]


def test_each_file_finds_its_own_vocabulary(save):
    uci = save("docword.blog.txt.gz", gzip.compress(b"1\n2\n2\n1 2 1\n1 2 3\n"))
    ldac = save("wire.dat", "1 0:2\n")
    save("vocab.blog.txt", "a\nb\n")
    save("wire.vocab.txt", "c\nunused\n")
    assert (read_corpus(uci).vocabulary, read_corpus(uci)[0]) == (["a", "b"], [(1, 4)])
    assert read_corpus(ldac).counts.toarray().tolist() == [[2, 0]]
    with pytest.warns(TopicWarning, match="no vocabulary"):
        assert read_corpus(save("other.dat", "1 0:2\n")).vocabulary is None


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (BANNER + "2 3 2\n1 1 1\n", "declares 2 counts but holds 1"),
        (BANNER + "2 3 2\n1 1 1\n0 1 1\n", "line 4"),
        (BANNER + "2 3 2\n1 1 1\n1 4 1\n", "line 4"),
        (BANNER + "2 3 2\n1 1 1\n1 2 -1\n", "line 4"),
        (BANNER + "2 3 2\n1 1 nan\n1 2 1\n", "line 3"),
        (BANNER + "2 3 2\n1 1 1\n1 2\n", "line 4"),
        (BANNER + "2 three 2\n", "line 2"),
        (BANNER + "2 4 1\n1 1 1\n", "4 columns, but the vocabulary has 3"),
        (BANNER.replace("general", "symmetric") + "3 3 1\n2 1 1\n", "general"),
        (BANNER + "99999999999 3 1\n1 1 1\n", "declares 99,999,999,999 documents"),
        (BANNER + "900000000 3 1\n1 1 1\n", "empty documents"),
        (BANNER + "900000000 3 900000000\n1 1 1\n", "holds 1"),
        ("2\n99999999999\n1\n1 1 1\n", "declares 99,999,999,999 words"),
        ("1 0:1\n2 0:1\n", "line 2"),
        ("1 0:1\n1 0:-1\n", "line 2"),
        ("1 99999999999:1\n", "words, and the limit"),
        ("1 3:1\n", "4 columns, but the vocabulary has 3"),
    ],
)
def test_refusals(save, content, cause):
    with pytest.raises(InputError, match=cause):
        read_corpus(save("counts", content), vocabulary=["a", "b", "c"])


def test_what_gensim_writes_in_its_own_way(save):
    path = save("a.dat", "2 0:0.5 1:5e-05\n1 1:1\n")
    corpus = read_corpus(path, vocabulary={0: "café".encode(), 1: b"about"})
    assert corpus.vocabulary == ["café", "about"]
    assert corpus.counts[0, 1] == pytest.approx(5e-05)
