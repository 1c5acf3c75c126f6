import numpy as np
import pytest
import scipy.sparse as sp
from scipy.special import softmax

from fpi_topics.corpus import embeddings as checks
from fpi_topics.errors import InputError
from fpi_topics.topics.meaning import JointInference, estimate_meaning
from fpi_topics.topics.meaning.directions import held_out_cosines


def unit(rows):
    return rows / np.linalg.norm(rows, axis=-1, keepdims=True)


def test_proportions_follow_the_documented_formula(short, found):
    meaning = found.meaning
    directions = unit((unit(short.embeddings) - meaning.mean) @ (np.eye(64) - meaning.loud.T @ meaning.loud))
    around = softmax(meaning.sharpness * directions @ meaning.landmarks.T, axis=1) @ meaning.proportions
    expected = short.words(found)(short.counts) ** (1 - 0.7 * meaning.weight) * around**meaning.weight
    expected /= expected.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(short.joint(found)(short.counts, short.embeddings), expected, atol=1e-5)


def test_a_document_is_placed_alike_alone_and_in_a_batch(short, found, monkeypatch):
    monkeypatch.setattr(checks, "CHUNK_ENTRIES", 1000)
    infer = short.joint(found)
    alone = [infer(short.counts[[row]], short.embeddings[[row]])[0] for row in range(50)]
    np.testing.assert_array_equal(alone, infer(short.counts, short.embeddings)[:50])
    assert infer(short.counts[:0], short.embeddings[:0]).shape == (0, 5)


def test_a_document_is_placed_by_whatever_it_has(short, found):
    infer, nothing = short.joint(found), sp.csr_matrix(short.counts.shape)
    np.testing.assert_array_equal(infer(short.counts, 0 * short.embeddings), infer.words(short.counts))
    assert short.accuracy(infer(nothing, short.embeddings)) > 0.95
    assert (infer(nothing, 0 * short.embeddings) == found.shares).all()


def test_another_encoders_width_is_refused(short, found):
    with pytest.raises(InputError, match=r"width of 10, but .* 64"):
        short.joint(found)(short.counts, short.embeddings[:, :10])


def test_a_meaning_is_estimated_from_proportions(short, found):
    words = short.words(found)
    meaning = estimate_meaning(words(short.counts), short.embeddings)
    assert meaning.weight == pytest.approx(found.meaning.weight, abs=0.05)
    assert short.accuracy(JointInference(words, meaning)(short.counts, short.embeddings)) > 0.96
    assert estimate_meaning(short.truth, short.embeddings, weight=0.2).weight == 0.2
    assert estimate_meaning(short.truth, short.embeddings[::-1]).weight == 0
    assert estimate_meaning(0 * short.truth, short.embeddings).weight == 0


def test_topics_are_merged_and_dropped(found):
    before = found.meaning.proportions
    merged = found.meaning.recombined(np.eye(4)[[0, 1, 2, 3, 0]]).proportions
    np.testing.assert_allclose(merged[:, 0], before[:, 0] + before[:, 4], atol=1e-9)
    dropped = found.meaning.recombined(np.eye(5)[:, 1:]).proportions
    np.testing.assert_allclose(dropped, before[:, 1:] / (1 - before[:, :1]), atol=1e-9)


def test_held_out_cosines_match_centres_found_without_each_document():
    rng = np.random.default_rng(0)
    directions, members = unit(rng.standard_normal((20, 6))), rng.dirichlet(np.ones(3), 20)
    expected = [
        unit(np.delete(members, d, 0).T @ np.delete(directions, d, 0)) @ directions[d] for d in range(20)
    ]
    np.testing.assert_allclose(held_out_cosines(directions, members), expected)
