import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from sklearn.model_selection import train_test_split

from fpi_topics.corpus import Corpus
from fpi_topics.errors import InputError


@pytest.fixture
def corpus():
    return Corpus(list("abcd"), metadata={"Label": list("ABCD")})


def test_documents(corpus):
    assert (len(corpus), list(corpus), corpus[-1], corpus[np.int64(1)]) == (4, list("abcd"), "d", "b")
    assert repr(corpus) == "<Corpus of 4 documents; columns 'Label'>"
    assert pickle.loads(pickle.dumps(corpus)).texts == corpus.texts
    assert list(Corpus(tokens=[["a"], []])) == [["a"], []]


@pytest.mark.parametrize("key", [slice(1, None, 2), [1, -1], np.array([1, 3]), [False, True, False, True]])
def test_selection_keeps_ids_and_metadata_aligned(corpus, key):
    part = corpus[key]
    assert (part.texts, part.ids, part.column("label")) == (["b", "d"], ["1", "3"], ["B", "D"])
    counted = Corpus(counts=sp.csr_matrix(np.diag([1, 2, 3, 4])), vocabulary=list("wxyz"))[key]
    assert (list(counted), counted.vocabulary) == ([[(1, 2)], [(3, 4)]], list("wxyz"))


@pytest.mark.parametrize("key", [4, [4], [True, False]])
def test_selection_out_of_range(corpus, key):
    with pytest.raises(IndexError):
        corpus[key]


def test_scikit_learn_splits_it_into_corpora(corpus):
    train, test = train_test_split(corpus, random_state=0)
    assert sorted(train.texts + test.texts) == corpus.texts
    assert train.column("Label") == [text.upper() for text in train]


def test_unknown_column_lists_the_columns(corpus):
    with pytest.raises(InputError, match=r"no column 'year'\. Choose from 'Label'"):
        corpus.column("year")


@pytest.mark.parametrize("arguments", [{}, {"texts": "abc"}, {"texts": ["a"], "ids": ["1", "2"]}])
def test_inconsistent_corpus(arguments):
    with pytest.raises(InputError):
        Corpus(**arguments)
