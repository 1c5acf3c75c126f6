import numpy as np
import pytest

from fpi_topics.topics.typical import most_typical, typicality


def test_a_long_document_beats_an_equally_pure_short_one():
    scores = typicality(np.full((3, 1), 0.9), np.array([3.0, 300, 0]))[:, 0]
    assert most_typical(scores, 3).tolist() == [1, 0]


@pytest.mark.parametrize("n_levels", [3, 20, 10_000])
def test_the_first_of_each_best_score_is_chosen(n_levels):
    scores = np.random.default_rng(0).integers(0, n_levels, 1000).astype(float)
    expected = [scores.tolist().index(value) for value in sorted(set(scores) - {0}, reverse=True)[:4]]
    assert most_typical(scores, 4).tolist() == expected
