"""The arithmetic of an update: old topics as token counts, plus the tokens that new documents give each.

The new documents follow the model of `topics.refinement`. They are placed among the old topics, and then
the refinement's E step shares out their tokens among the pooled ones.
"""

import numpy as np

from fpi_topics.corpus.counting.blocks import CountBlocks
from fpi_topics.topics.inference import BACKGROUND
from fpi_topics.topics.refinement import N_ROUNDS, Expected, Mixing, estimate, expect, place_block, softened
from fpi_topics.topics.vertices import LikelihoodPlacement
from fpi_topics.topics.weighting import Survey, WeightedBlock, weigh_corpus

# A small topic would hold on to any document by that document's own rare words. So each word of an added
# topic gives up this many tokens, which are spread over all words.
DISCOUNT = 0.5


def pool_topics(
    topics: np.ndarray, shares: np.ndarray, word_counts: np.ndarray, counts: CountBlocks, survey: Survey
) -> np.ndarray:
    """Topics of shape (n_topics, n_words) for the old documents and the new ones together.

    ``topics``, ``shares`` and ``word_counts`` describe the old documents, with zeros for new words.
    Rows of ``topics`` beyond the ``shares`` are the starts of topics that are being added.
    ``counts`` are the new documents, and ``survey`` is theirs.
    """
    old_tokens = (
        topics * (np.pad(shares, (0, len(topics) - len(shares))) * word_counts.sum()).clip(min=1e-6)[:, None]
    )
    corpus = weigh_corpus(counts, survey, len(topics))
    # Repeats of a word are damped in a fit, while the old topics are weighed by plain counts.
    undamping = survey.word_counts.sum() / corpus.blocks.sum(_n_damped)
    all_counts = word_counts + survey.word_counts
    word_shares = all_counts / all_counts.sum()
    mixing = Mixing(np.full(len(topics), 1 / len(topics)), 0.5)
    # New words tell nothing about the old topics, but much about an added one.
    known_counts = np.where(topics.any(axis=0) & (word_counts == 0), survey.word_counts, word_counts)
    placed = corpus.blocks.derive(place_block, LikelihoodPlacement(topics, known_counts))
    is_added = np.arange(len(topics)) >= len(shares)
    # The old tokens hold the topics back, so they take longer to settle than in a fit.
    for _ in range(2 * N_ROUNDS):
        possible = softened(topics.T, word_shares, BACKGROUND)
        found = Expected(*placed.sum(expect, estimate(possible, word_shares, mixing)))
        tokens, mixing = old_tokens + undamping * found.tokens.T, found.mixing()
        tokens[is_added] = _discounted(tokens[is_added], word_shares)
        topics = tokens / tokens.sum(axis=1, keepdims=True)
    return topics


def _discounted(tokens: np.ndarray, word_shares: np.ndarray) -> np.ndarray:
    taken = tokens.clip(max=DISCOUNT)
    return tokens - taken + taken.sum(axis=1, keepdims=True) * word_shares


def _n_damped(block: WeightedBlock, first_row: int) -> float:
    return float(block.lengths.sum(dtype=float))
