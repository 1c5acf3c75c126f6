"""From the topics of the counts to those of counts and embeddings: weigh, regroup, refine, and mark."""

import logging
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.counting.blocks import CountBlocks
from fpi_topics.corpus.embeddings import chunks
from fpi_topics.errors import TopicWarning
from fpi_topics.topics.inference import Inference
from fpi_topics.topics.kernels.products import by_word, column_sums, softmax
from fpi_topics.topics.meaning.directions import (
    Frame,
    centres_of,
    find_frame,
    held_out_cosines,
    spread_of,
    unit_embeddings,
)
from fpi_topics.topics.meaning.landmarks import (
    GROUP_SHARPNESS,
    MAX_WEIGHT,
    Meaning,
    agreement,
    find_landmarks,
    leading,
)
from fpi_topics.topics.meaning.passes import sum_here
from fpi_topics.topics.meaning.regrouping import regroup_by_meaning
from fpi_topics.topics.projection import sample_size
from fpi_topics.topics.refinement import ANCHOR_SHARE, FINAL_SMOOTHING, PlacedBlock, smoothed
from fpi_topics.topics.weighting import WeightedBlock, WeightedCorpus, in_sample

# Rounds in which documents change topics and the topics' centres follow them.
N_ROUNDS = 5
# Regrouping sees only the embeddings. It would lose a subject that they miss, or whose documents have none.
MIN_TRUST, MAX_MISSING = 0.7, 0.02
# Where the counts are an exact mixture of the topics, an embedding is worth about this many more tokens.
EMBEDDING_TOKENS = 10.0
# A topic draws documents by this power of its size. At 0 topics tend to one size; at 1 small ones starve.
SIZE_PULL = 0.5
# Regrouping looks at this many documents, among which a subject of 1% still has fifty.
REGROUPING_SIZE = 5000

progress = logging.getLogger("fpi_topics.progress")


class JointTopics(NamedTuple):
    """What `add_meaning` found."""

    topics: np.ndarray
    sizes: np.ndarray | None
    meaning: Meaning
    is_regrouped: bool = False  # if so, the topics no longer match the given ones by number


class _Sample(NamedTuple):
    """Distinct documents that have both words and an embedding, in the random order of their fingerprints."""

    counts: sp.csr_matrix
    units: np.ndarray
    proportions: np.ndarray  # by their words
    missing: float  # the share of the documents that were left out for lack of an embedding


class _Pull(NamedTuple):
    """How the topics' centres draw documents."""

    frame: Frame
    centres: np.ndarray
    sharpness: np.float32
    word_power: np.float32
    bias: np.ndarray

    def members(self, proportions: np.ndarray, embeddings: np.ndarray) -> np.ndarray:
        members = proportions.copy()
        for rows in chunks(*embeddings.shape):
            directions = self.frame.directions(unit_embeddings(embeddings[rows]))
            scores = self.word_power * _log(proportions[rows]) + self.sharpness * (
                directions @ self.centres.T
            )
            np.copyto(members[rows], softmax(scores + self.bias), where=directions.any(axis=1, keepdims=True))
        return members


def add_meaning(
    corpus: WeightedCorpus,
    embeddings: np.ndarray,
    topics: np.ndarray,
    sizes: np.ndarray | None,
    is_exact: bool = False,
    seeded: Sequence[int] = (),
    regroup: bool = True,
) -> JointTopics:
    """Learn how much the embeddings tell of ``topics``, and let them change the topics that far.

    Parameters
    ----------
    sizes : ndarray of shape (n_topics,) or None
        See `Inference`. Topics without sizes are unrefined or exact, and stay as they are.
    is_exact : bool
        Whether the topics leave nothing but sampling noise in the counts.
    seeded : sequence of int
        Topics to hold near what they are.
    regroup : bool
        Whether topics may be joined, and new ones take their places.
    """
    progress.info("Comparing the embeddings with the words")
    placed = corpus.blocks.derive(_place, Inference(topics, corpus.word_shares, sizes=sizes))
    sample = _draw_sample(placed, embeddings, len(topics))
    frame = find_frame(sample.units, sample.proportions)
    directions, proportions = frame.directions(sample.units), sample.proportions
    trust = agreement(directions, proportions)
    if not trust:
        warnings.warn(
            "The embeddings tell no more than chance about the topics, so they are given no weight. Check "
            "that their rows are in the documents' order, and that the encoder knows the language.",
            TopicWarning,
            stacklevel=2,
        )
    if sizes is None or not trust:
        weight = MAX_WEIGHT * trust / (1 + is_exact * corpus.mean_length / EMBEDDING_TOKENS)
        meaning = find_landmarks(frame, directions, leading(proportions), proportions, weight)
        return JointTopics(topics, sizes, meaning)

    progress.info("Refining the topics by the embeddings")
    may_regroup = regroup and trust >= MIN_TRUST and sample.missing <= MAX_MISSING
    few = slice(REGROUPING_SIZE)
    regrouped = (
        regroup_by_meaning(sample.units[few], directions[few], proportions[few]) if may_regroup else None
    )
    if regrouped is not None:
        topics, sizes = _as_topics(by_word(sample.counts[few], regrouped), column_sums(regrouped))
        infer = Inference(topics, corpus.word_shares, sizes=sizes)
        placed, proportions = corpus.blocks.derive(_place, infer), infer(sample.counts).astype(np.float32)
    members, pull = _settle(frame, directions, proportions, trust)
    found, found_sizes = _as_topics(*sum_here(placed, _count_members, embeddings, pull))
    moved = np.full(len(topics), trust)
    moved[list(seeded)] *= 1 - ANCHOR_SHARE
    topics = topics + moved[:, None] * (found - topics)
    sizes = sizes + trust * (found_sizes - sizes)
    proportions = Inference(topics, corpus.word_shares, sizes=sizes)(sample.counts).astype(np.float32)
    meaning = find_landmarks(frame, directions, members, proportions, MAX_WEIGHT * trust)
    return JointTopics(topics, sizes, meaning, regrouped is not None)


def _place(block: WeightedBlock, first_row: int, infer: Inference) -> PlacedBlock:
    return PlacedBlock(block, infer(block.counts).astype(np.float32))


def _settle(
    frame: Frame, directions: np.ndarray, proportions: np.ndarray, trust: float
) -> tuple[np.ndarray, _Pull]:
    """Soft k-means on the embeddings, in which the words' proportions are each document's prior."""
    members, word_power = leading(proportions), np.float32(1 - trust)
    prior = word_power * _log(proportions)
    for _ in range(N_ROUNDS):
        cosines = held_out_cosines(directions, members)
        sharpness = GROUP_SHARPNESS * (1 - word_power) / spread_of(cosines)
        bias = np.float32(SIZE_PULL * trust) * _log(column_sums(members))
        members = softmax(prior + bias + sharpness * cosines)
    return members, _Pull(frame, centres_of(directions, members), sharpness, word_power, bias)


def _draw_sample(placed: CountBlocks, embeddings: np.ndarray, n_topics: int) -> _Sample:
    share = sample_size(n_topics) / placed.n_documents
    counts, *others = zip(*placed.map(_sample_block, share), strict=True)
    rows, fingerprints, proportions = map(np.concatenate, others)
    units = unit_embeddings(embeddings[rows])
    embedded = np.flatnonzero(units.any(axis=1))
    # A copy would vouch for its original, and make any embeddings seem to agree with the words.
    kept = embedded[np.unique(fingerprints[embedded], return_index=True)[1]]
    missing = 1 - len(embedded) / max(len(rows), 1)
    return _Sample(sp.vstack(counts, format="csr")[kept], units[kept], proportions[kept], missing)


def _sample_block(
    placed: PlacedBlock, first_row: int, share: float
) -> tuple[sp.csr_matrix, np.ndarray, np.ndarray, np.ndarray]:
    block = placed.block
    rows = np.flatnonzero(in_sample(first_row, len(block.lengths), share) & (block.lengths > 0))
    return block.counts[rows], first_row + rows, block.fingerprints[rows], placed.proportions[rows]


def _count_members(
    placed: PlacedBlock, first_row: int, embeddings: np.ndarray, pull: _Pull
) -> tuple[np.ndarray, np.ndarray]:
    block, proportions = placed
    members = pull.members(proportions, embeddings[first_row : first_row + len(proportions)])
    weighted = members * block.used_weights[:, None]
    return by_word(block.counts, weighted), column_sums(weighted).astype(float)


def _as_topics(tokens: np.ndarray, documents: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    topics = smoothed(tokens, FINAL_SMOOTHING).T.astype(float)
    return topics / topics.sum(axis=1, keepdims=True), documents / documents.sum(dtype=float)


def _log(proportions: np.ndarray) -> np.ndarray:
    return np.log(proportions + np.float32(1e-12))
