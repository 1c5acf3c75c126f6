"""From vertices to topics: EM for a model in which each document has one topic, or mixes several.

With the probability ``single_share`` a document is about one topic, drawn by the topics' ``sizes``.
Otherwise it mixes the topics in the proportions that the facets give it. Those stay fixed, since plain EM
would let the topics drift from the facets. The topics, their sizes and the single share are all learnt.
"""

import logging
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from fpi_topics.corpus.counting.blocks import CountBlocks
from fpi_topics.topics.inference import BACKGROUND, STRAY_SHARE, log_with_strays
from fpi_topics.topics.kernels.products import (
    by_document,
    by_word,
    column_sums,
    mixture_probabilities,
    softmax,
)
from fpi_topics.topics.keywords import keyword_weights
from fpi_topics.topics.weighting import WeightedBlock, WeightedCorpus, with_data

N_ROUNDS = 6
# Pseudo-counts for each word and topic. They pull rare words towards being equally likely in all topics.
SMOOTHING = 0.5
# In the final topics a word has at most this many in all, or with many topics common words would lead each.
FINAL_SMOOTHING = 10.0
# A mixture fits a text better just by being free, so it pays this much for each nat of its entropy.
MIXTURE_COST = 1.5
# Single-topic documents draw a topic inwards, to their mean. If all do, it keeps this share of its vertex.
VERTEX_SHARE = 0.5
# The share of a seeded topic that comes from its seeds' documents: less lets it drift to a broader theme.
ANCHOR_SHARE = 0.6

Placement = Callable[[WeightedBlock], np.ndarray]
progress = logging.getLogger("fpi_topics.progress")


class PlacedBlock(NamedTuple):
    """Documents with their proportions, as float32 documents x topics."""

    block: WeightedBlock
    proportions: np.ndarray


class Mixing(NamedTuple):
    """How the documents use the topics."""

    sizes: np.ndarray  # each topic's share of the documents
    single_share: float  # the share of the documents that are about one topic


class Estimate(NamedTuple):
    """The model's parameters, in the form in which a pass over the documents uses them."""

    lift: np.ndarray  # (n_words, n_topics): a word's probability in a topic over that in the corpus
    weights: np.ndarray  # the words' `keyword_weights`
    masses: np.ndarray  # the mean weight of each topic's tokens
    scores: np.ndarray  # (n_words, n_topics): what a token adds to the evidence for a single topic
    mixing: Mixing


class Expected(NamedTuple):
    """What an E step counts."""

    tokens: np.ndarray  # (n_words, n_topics)
    documents: np.ndarray  # of each topic
    n_single: float

    def mixing(self) -> Mixing:
        total = self.documents.sum()
        return Mixing(self.documents / total, min(1.0, self.n_single / total))


def refine_topics(
    corpus: WeightedCorpus,
    vertices: np.ndarray,
    place: Placement,
    anchors: Mapping[int, np.ndarray] | None = None,
) -> tuple[np.ndarray, Mixing]:
    """Refine ``vertices`` into topics of the same shape, and tell how the documents use them.

    Parameters
    ----------
    vertices : ndarray of shape (n_topics, n_words)
        Rows sum to one.
    place : callable
        Gives a block's proportions under the vertices, as float32 documents x topics.
    anchors : mapping, optional
        For a seeded topic, the word distribution that it is held near.
    """
    placed = corpus.blocks.derive(place_block, place)
    early = None if corpus.early is corpus.blocks else corpus.early.derive(place_block, place)
    found, mixing = run_em(placed, corpus.word_shares, vertices.T, N_ROUNDS, anchors, early)
    kept = VERTEX_SHARE * mixing.single_share
    topics = (1 - kept) * found.T.astype(float) + kept * vertices
    return topics / topics.sum(axis=1, keepdims=True), mixing


def run_em(
    placed: CountBlocks,
    word_shares: np.ndarray,
    topics: np.ndarray,
    n_rounds: int,
    anchors: Mapping[int, np.ndarray] | None = None,
    early: CountBlocks | None = None,
) -> tuple[np.ndarray, Mixing]:
    """Rounds of EM over blocks of `PlacedBlock`, from ``topics`` (words x topics).

    If there is an ``early`` sample of the blocks, the first half of the rounds read only that.
    """
    # Vertices have exact zeros, which EM could not leave and which would rule single topics out. So the
    # first round softens them, and takes every document for a mixture.
    topics = softened(topics, word_shares, STRAY_SHARE)
    mixing = Mixing(np.full(topics.shape[1], 1 / topics.shape[1]), 0.0)
    for done in range(n_rounds):
        progress.info("Refining the topics: round %d of %d", done + 1, n_rounds)
        blocks = early if early is not None and 2 * done < n_rounds else placed
        found = Expected(*blocks.sum(expect, estimate(topics, word_shares, mixing)))
        for topic, anchor in (anchors or {}).items():
            # Only single-topic documents can change their topic, and so let it drift.
            tokens = found.tokens[:, topic]
            tokens += ANCHOR_SHARE * mixing.single_share * (tokens.sum() * anchor - tokens)
        topics = smoothed(found.tokens, FINAL_SMOOTHING if done == N_ROUNDS - 1 else np.inf)
        if blocks is early:
            topics = softened(topics, word_shares, BACKGROUND)  # The sample lacks some words.
        mixing = found.mixing() if done else found.mixing()._replace(single_share=0.5)
    return topics, mixing


def softened(topics: np.ndarray, word_shares: np.ndarray, share: float) -> np.ndarray:
    """``topics`` (words x topics) with a ``share`` of strays, so that no word of the corpus is impossible."""
    return np.ascontiguousarray((1 - share) * topics + share * word_shares[:, None], np.float32)


def estimate(topics: np.ndarray, word_shares: np.ndarray, mixing: Mixing) -> Estimate:
    """Prepare float32 ``topics`` (words x topics) for an E step."""
    weights = keyword_weights(topics, word_shares)
    lift = topics / word_shares.clip(min=1e-20).astype(np.float32)[:, None]
    masses = (weights * word_shares).astype(np.float32) @ lift
    scores = log_with_strays(lift)
    scores -= log_with_strays(masses)
    scores *= weights[:, None]
    return Estimate(lift, weights, masses, scores, mixing)


def responsibilities(placed: PlacedBlock, model: Estimate) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each document's share in each topic as its only one, and as a part of its mixture.

    The third array is the lift of each stored cell under its document's mixture.
    """
    (block, proportions), (sizes, single_share) = placed, model.mixing
    counts = block.counts
    cell_lift = mixture_probabilities(counts, proportions, model.lift)
    if not single_share:
        return np.zeros_like(proportions), proportions, cell_lift
    log_sizes = np.log(sizes + 1e-9).astype(np.float32)

    scores = by_document(counts, model.scores) + log_sizes
    topic = softmax(scores)
    as_single = np.einsum("dk,dk->d", topic, scores - np.log(topic))

    as_mixed = with_data(counts, counts.data * log_with_strays(cell_lift)) @ model.weights
    as_mixed -= (counts @ model.weights) * log_with_strays(proportions @ model.masses)
    as_mixed += np.einsum("dk,dk->d", proportions, log_sizes + MIXTURE_COST * np.log(proportions + 1e-12))

    odds = single_share * np.exp((as_single - as_mixed).clip(-30, 30))
    is_single = (odds / (odds + (1 - single_share))).astype(np.float32)[:, None]
    return topic * is_single, proportions * (1 - is_single), cell_lift


def expect(placed: PlacedBlock, first_row: int, model: Estimate) -> tuple[np.ndarray, np.ndarray, float]:
    """The E step of one block: the members of `Expected`."""
    single, mixed, cell_lift = responsibilities(placed, model)
    counts, weights = placed.block.counts, placed.block.used_weights[:, None]
    single, mixed = single * weights, mixed * weights
    # A mixture's tokens go to its topics in proportion to how well each explains them.
    tokens = by_word(with_data(counts, counts.data / cell_lift), mixed) * model.lift
    if model.mixing.single_share:
        tokens += by_word(counts, single)
    singles = column_sums(single).astype(float)
    return tokens, singles + column_sums(mixed), float(singles.sum())


def smoothed(tokens: np.ndarray, most: float = np.inf) -> np.ndarray:
    """Word probabilities (words x topics) under a gamma prior on each word's lift in each topic."""
    by_topic, by_word = column_sums(tokens) + np.float32(1e-6), tokens @ np.ones(tokens.shape[1], np.float32)
    total = by_topic.sum()
    # However many topics there are, a word's pseudo-counts stay within the mean word's count.
    per_word = np.float32(min(SMOOTHING * len(by_topic), most, total / np.count_nonzero(by_word)))
    topics = tokens + per_word / total * by_topic
    topics *= (by_word / (by_word + per_word))[:, None]
    topics /= column_sums(topics)
    return topics


def place_block(block: WeightedBlock, first_row: int, place: Placement) -> PlacedBlock:
    """A block with its proportions."""
    return PlacedBlock(block, place(block))
