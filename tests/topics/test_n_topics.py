import logging

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import isotonic_regression

from fpi_topics import TopicWarning
from fpi_topics.corpus.counting import blocks
from fpi_topics.evaluation.planted import make_corpus
from fpi_topics.topics import recurrence
from fpi_topics.topics.n_topics import _falling, choose_n_topics, clear_end, count_strong, may_end
from fpi_topics.topics.weighting import survey_corpus

pytestmark = pytest.mark.filterwarnings("error::fpi_topics.TopicWarning")


def choose(counts, least=0, seed=0):
    held = blocks.MemoryBlocks(sp.csr_matrix(counts, dtype=np.float32))
    return choose_n_topics(held, survey_corpus(held), least, seed)


def nested(n_documents, seed=0):
    """Each document mixes three of 120 subjects of ever smaller size, so no number of topics is true."""
    rng = np.random.default_rng(seed)
    subjects, sizes = make_corpus(120, 1, n_words=1500).topics ** 2, 1 / np.arange(2, 122)
    subjects /= subjects.sum(axis=1, keepdims=True)
    own = rng.choice(120, (3, n_documents), p=sizes / sizes.sum())
    return sp.csr_matrix(sum(rng.multinomial(7, subjects[column]) for column in own))


@pytest.mark.parametrize(("n_topics", "active"), [(2, 1), (3, 2), (7, 3), (15, 3), (50, 2), (70, 2)])
def test_the_planted_number_of_topics_is_found(n_topics, active):
    size = max(1500, 60 * n_topics)
    planted = make_corpus(
        n_topics, size, n_words=1000, length=400, topics_per_document=active, background=0.2
    )
    assert choose(planted.counts) == n_topics


def test_small_topics_are_counted_beside_large_ones():
    rng, sizes = np.random.default_rng(0), np.array([30, 12, 5, 2, 1, 1])
    topics = make_corpus(6, 1, background=0.3).topics
    assert choose(rng.multinomial(80, topics[rng.choice(6, 1500, p=sizes / sizes.sum())])) == 6


def test_topics_that_fade_into_the_noise_are_counted_as_far_as_they_show():
    rng, sizes = np.random.default_rng(0), np.geomspace(1, 0.05, 40)
    topics = make_corpus(40, 1, background=0.5).topics
    assert 36 <= choose(rng.multinomial(250, topics[rng.choice(40, 4000, p=sizes / sizes.sum())])) <= 41


def test_an_exact_mixture_gives_its_rank(caplog):
    planted = make_corpus(6, 200, n_words=100)
    with caplog.at_level(logging.INFO, "fpi_topics"):
        assert choose(planted.proportions @ planted.topics) == 6
    assert "exact mixture" in caplog.text


@pytest.mark.parametrize(("n_documents", "length"), [(60, 100), (350, 6), (2000, 4), (1000, 80)])
def test_independent_words_give_the_fewest_and_a_warning(n_documents, length):
    rng, shares = np.random.default_rng(0), 1 / np.arange(10, 510)
    counts = rng.multinomial(1 + rng.poisson(length, n_documents), shares / shares.sum())
    with pytest.warns(TopicWarning, match="too small or too uniform"):
        assert choose(counts) == 2


def test_copies_do_not_make_noise_recur():
    counts = np.random.default_rng(0).multinomial(30, np.full(300, 1 / 300), 200)
    with pytest.warns(TopicWarning, match="do not do so in the others"):
        assert choose(np.tile(counts, (5, 1))) == 2


@pytest.mark.parametrize(
    ("counts", "expected", "cause"),
    [(np.ones((90, 5)), 1, "same proportions"), (np.eye(5), 2, "only 5 distinct"), (np.eye(60), 2, "others")],
)
def test_a_corpus_without_room_for_topics_says_why(counts, expected, cause):
    with pytest.warns(TopicWarning, match=cause):
        assert choose(counts) == expected


def test_each_group_of_seed_words_gets_a_topic(mixed):
    assert choose(mixed.counts, least=8) == 8


def test_neither_the_seed_nor_the_order_matters_and_a_tenth_of_the_documents_hardly_does():
    counts, rng = nested(4000), np.random.default_rng(1)
    chosen = choose(counts)
    assert 4 <= chosen <= 30
    assert choose(counts[rng.permutation(4000)], seed=5) == chosen
    for _ in range(3):
        assert choose(counts[rng.random(4000) < 0.9]) == pytest.approx(chosen, rel=0.25)


def test_thin_data_get_few_topics():
    rng, sizes = np.random.default_rng(0), np.geomspace(1, 0.1, 50)
    subjects = np.kron(np.eye(50), np.full(6, 1 / 6))
    assert choose(rng.multinomial(3, subjects[rng.choice(50, 300, p=sizes / sizes.sum())])) <= 9


def test_a_large_corpus_gives_the_same_sample_however_it_is_cut(mixed, monkeypatch):
    def draw(counts, n_blocks):
        monkeypatch.setattr(blocks, "MIN_BLOCKS", n_blocks)
        held = blocks.MemoryBlocks(counts)
        return recurrence.draw_sample(held, survey_corpus(held), False)

    monkeypatch.setattr(recurrence, "MAX_DOCUMENTS", 200)
    counts = sp.vstack([mixed.counts, mixed.counts[:300]], format="csr")
    first, second = draw(counts, 1), draw(counts[::-1], 13)
    assert first.counts.shape[0] == 200
    assert not (first.counts != second.counts).nnz
    np.testing.assert_allclose(first.weights, second.weights, rtol=1e-6)


def test_agreement_is_the_sum_over_pairs_of_tokens():
    contrasts = np.random.default_rng(0).standard_normal((4, 2), np.float32)
    counts, tokens = sp.csr_matrix(np.array([[2, 0, 1, 3]], np.float32)), np.array([0, 0, 2, 3, 3, 3])
    products = contrasts[tokens, None] * contrasts[tokens]
    for repeats, is_pair in ((True, ~np.eye(6, dtype=bool)), (False, tokens[:, None] != tokens)):
        gains, _ = recurrence._agreement(counts, contrasts, repeats)
        np.testing.assert_allclose(gains[0], products[is_pair].sum(axis=0), rtol=1e-4)


def test_only_a_drop_to_a_level_floor_is_a_clear_end():
    assert clear_end(np.r_[300, 40, 9, np.zeros(61)]) == 3
    assert clear_end(np.r_[300, 200, 150, np.full(61, 20)]) == 3
    assert clear_end(300 / np.arange(1, 65)) is None


def test_the_wide_look_goes_on_only_after_a_steep_fall():
    assert may_end(np.r_[np.full(60, 30.0), np.full(90, 8.0)])
    assert not may_end(np.geomspace(100, 4, 150))
    assert not may_end(np.random.default_rng(0).standard_normal(150))


def test_many_topics_are_found_in_few_long_documents():
    planted = make_corpus(55, 330, n_words=1000, length=3000, topics_per_document=3, background=0.2)
    assert choose(planted.counts) == 55


def test_the_folds_add_up_alike_on_any_cores_and_can_stop_half_way(mixed, monkeypatch):
    held = blocks.MemoryBlocks(mixed.counts[:200])
    sample, found = recurrence.draw_sample(held, survey_corpus(held), False), []
    for cores in (1, 3):
        monkeypatch.setattr("fpi_topics.runtime.threads.available_cores", lambda cores=cores: cores)
        found.append(recurrence.held_out_gains(sample, 8))
    np.testing.assert_array_equal(*found)
    half = recurrence.held_out_gains(sample, 8, lambda above_chance: False)
    assert half.above_chance[0] == pytest.approx(found[0].above_chance[0] / 2**0.5, rel=0.25)


def test_the_nearest_falling_sequence_is_scipys():
    for values in np.random.default_rng(0).normal(np.linspace(3, 0, 64), size=(20, 64)):
        np.testing.assert_allclose(_falling(values), isotonic_regression(values, increasing=False).x)


def test_uncertain_contrasts_count_for_less():
    sizes = np.r_[np.full(4, 10.0), np.full(6, 5.0), np.zeros(54)]
    assert count_strong(recurrence.Gains(sizes, sizes, np.zeros(64))) == pytest.approx(10)
    assert count_strong(recurrence.Gains(sizes, sizes, np.full(64, 2.5))) == pytest.approx(4)
