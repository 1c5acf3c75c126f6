import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

from fpi_topics.corpus import embeddings as checks
from fpi_topics.errors import InputError
from fpi_topics.topics.meaning import check_embeddings


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (np.ones(3), r"shape \(3,\)"),
        (np.ones((3, 2, 2)), r"shape \(3, 2, 2\)"),
        (np.ones((3, 0)), r"shape \(3, 0\)"),
        (np.ones((4, 2)), "3, not 4"),
        (np.ones((2, 3)), "Transpose"),
        (np.ones((3, 5)), "same encoder"),
        ([[1, 2], [3], [4, 5]], "one length"),
        ([["1", "2"]] * 3, "real numbers"),
        ([[1, None]] * 3, "real numbers"),
        (np.ones((3, 2), complex), "real numbers"),
        ("vectors.npy", "got str"),
        (sp.csr_matrix((3, 2)), "dense"),
        (np.ma.masked_equal(np.eye(3, 2), 1), "masked"),
    ],
)
def test_bad_embeddings_are_refused_with_the_cause(given, message):
    with pytest.raises(InputError, match=message):
        check_embeddings(given, 3, width=2)


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
def test_the_first_row_that_is_not_finite_is_named(value, monkeypatch):
    monkeypatch.setattr(checks, "CHUNK_ENTRIES", 20)
    embeddings = np.ones((100, 4), np.float16)
    embeddings[[57, 80], 2] = value
    with pytest.raises(InputError, match="Row 57 "):
        check_embeddings(embeddings, 100)


def test_arrays_are_not_copied_and_other_tables_are_read():
    array = np.arange(6, dtype=np.float16).reshape(3, 2)
    assert check_embeddings(array, None) is array
    for given in (array.tolist(), pd.DataFrame(array), pd.Series(list(array))):
        np.testing.assert_array_equal(check_embeddings(given, 3), array)
