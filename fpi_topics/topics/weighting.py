"""How much each document and each repeat of a word counts in a fit."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.counting.blocks import CountBlocks

# No document weighs more than one of this many times the typical length, so a book cannot own a topic.
LENGTH_CAP = 10.0
# Copies are looked for among this many documents. Whatever is copied often enough to matter shows there.
SURVEY_SIZE = 200_000
# In a sample, fewer sightings than this say too little about how often a document is copied.
MIN_SIGHTINGS = 5
# Burstiness is judged on the rarest words, this share of all tokens, where chance repeats are fewest.
RARE_SHARE = 0.2
# K topics can make a word recur about K times more than chance. Beyond this, authors are repeating it.
BURSTY_LIFT_PER_TOPIC, BURSTY_LIFT = 1.5, 20.0


class WeightedBlock(NamedTuple):
    """A block of documents as the stages of a fit see it."""

    counts: sp.csr_matrix  # in a bursty corpus, a count c is damped to 1 + log c
    lengths: np.ndarray  # their row sums
    weights: np.ndarray  # below one for copies and for very long documents
    fingerprints: np.ndarray  # equal for equal rows

    @property
    def used_weights(self) -> np.ndarray:
        """The weights, and zero for the empty documents."""
        return self.weights * (self.lengths > 0)


@dataclass(frozen=True)
class Survey:
    """What one pass tells about a corpus, and the weighting that follows from it."""

    word_counts: np.ndarray
    n_used: int  # documents that hold a word
    typical_length: float  # their geometric mean
    unit: float  # brings fractional input, such as tf-idf, up to the scale of counts
    lift: float  # how much more often than by chance a rare word recurs in a document
    copied: np.ndarray  # sorted fingerprints
    n_copies: np.ndarray

    def is_bursty(self, n_topics: int) -> bool:
        """Whether words recur more than ``n_topics`` topics could explain."""
        return self.lift > min(BURSTY_LIFT_PER_TOPIC * n_topics, BURSTY_LIFT)


@dataclass(frozen=True)
class WeightedCorpus:
    """Blocks of `WeightedBlock`, each word's share of their damped tokens, and their mean length."""

    blocks: CountBlocks
    word_shares: np.ndarray
    mean_length: float
    early: CountBlocks  # all that the first passes of an iteration need: of a large corpus, a sample


def weigh_corpus(blocks: CountBlocks, survey: Survey, n_topics: int) -> WeightedCorpus:
    """Apply the survey's weighting, for a fit of about ``n_topics`` topics."""
    weighted = blocks.derive(weigh_block, survey, survey.is_bursty(n_topics))
    totals, total_weight = weighted.sum(_word_totals)
    share = SURVEY_SIZE / max(blocks.n_documents, 1)
    early = weighted.derive(sample_block, share / 2) if share < 1 else weighted
    return WeightedCorpus(weighted, totals / totals.sum(), totals.sum() / total_weight, early)


def survey_corpus(blocks: CountBlocks) -> Survey:
    """Count the words, and look for copies and for bursts of a word."""
    share = min(1.0, SURVEY_SIZE / max(blocks.n_documents, 1))
    word_counts, repeats, n_used, log_lengths, n_entries, seen = blocks.sum(_survey_block, share)
    total = max(word_counts.sum(), np.finfo(float).tiny)
    fingerprints, sightings = np.unique(np.concatenate(seen), return_counts=True)
    is_copied = sightings >= (2 if share == 1 else MIN_SIGHTINGS)
    by_count = np.argsort(word_counts, kind="stable")
    rare = by_count[np.cumsum(word_counts[by_count]) <= RARE_SHARE * total]
    by_chance = (word_counts[rare] ** 2).sum() / total
    return Survey(
        word_counts=word_counts,
        n_used=n_used,
        typical_length=float(np.exp(log_lengths / max(n_used, 1))),
        unit=max(1.0, n_entries / total),
        lift=repeats[rare].sum() / by_chance if by_chance else 0.0,
        copied=fingerprints[is_copied],
        n_copies=sightings[is_copied] / share,
    )


def weigh_block(counts: sp.csr_matrix, first_row: int, survey: Survey, damp: bool) -> WeightedBlock:
    """Apply the survey's weighting to one block."""
    fingerprints = fingerprint_rows(counts)
    cap = LENGTH_CAP * survey.typical_length
    weights = cap / np.maximum(row_sums(counts), cap)
    if len(survey.copied):
        place = np.searchsorted(survey.copied, fingerprints).clip(max=len(survey.copied) - 1)
        n_copies = np.where(survey.copied[place] == fingerprints, survey.n_copies[place], 1.0)
        # Copies of a long text count as one. The fewer its words, the likelier that it recurs by chance.
        weights *= n_copies ** (1 / np.diff(counts.indptr).clip(min=1) - 1)
    if survey.unit > 1:
        counts = with_data(counts, counts.data * np.float32(survey.unit))
    if damp:
        counts = with_data(counts, np.minimum(counts.data, 1 + np.log(counts.data.clip(min=1))))
    return WeightedBlock(
        counts, row_sums(counts).astype(np.float32), weights.astype(np.float32), fingerprints
    )


def sample_block(block: WeightedBlock, first_row: int, share: float) -> WeightedBlock:
    """The block's rows that are `in_sample`."""
    if share >= 1:
        return block
    rows = np.flatnonzero(in_sample(first_row, len(block.lengths), share))
    return WeightedBlock(*(part[rows] for part in block))


def in_sample(first_row: int, n_rows: int, share: float) -> np.ndarray:
    """Which rows belong to a fixed sample of the corpus, the same however it is cut into blocks."""
    if share >= 1:
        return np.ones(n_rows, bool)
    return _scramble(np.arange(first_row, first_row + n_rows, dtype=np.uint64)) < share * 2.0**64


def fingerprint_rows(counts: sp.csr_matrix) -> np.ndarray:
    """A 64-bit hash of each row's words and counts."""
    entries = counts.indices.astype(np.uint64) << np.uint64(32) | counts.data.view(np.uint32)
    running = np.zeros(counts.nnz + 1, np.uint64)
    np.cumsum(_scramble(entries), out=running[1:])
    return np.diff(running[counts.indptr])


def row_sums(counts: sp.csr_matrix) -> np.ndarray:
    """Each document's length, in double precision."""
    return counts @ np.ones(counts.shape[1])


def with_data(counts: sp.csr_matrix, data: np.ndarray) -> sp.csr_matrix:
    """A matrix with other values in the same cells, sharing the index arrays."""
    return sp.csr_matrix((data, counts.indices, counts.indptr), shape=counts.shape)


def _survey_block(
    counts: sp.csr_matrix, first_row: int, share: float
) -> tuple[np.ndarray, np.ndarray, int, float, int, list[np.ndarray]]:
    lengths = row_sums(counts)
    used = lengths > 0
    pairs = with_data(counts, counts.data.astype(np.float64) * (counts.data - 1))
    sampled = used & in_sample(first_row, len(lengths), share)
    return (
        counts.T @ np.ones(len(lengths)),
        pairs.T @ (1 / lengths.clip(min=1)),
        int(used.sum()),
        float(np.log(lengths[used]).sum()),
        counts.nnz,
        [fingerprint_rows(counts)[sampled]],
    )


def _word_totals(block: WeightedBlock, first_row: int) -> tuple[np.ndarray, float]:
    weights = block.used_weights.astype(float)
    return block.counts.T @ weights, float(weights.sum())


def _scramble(values: np.ndarray) -> np.ndarray:
    """Multiply-and-shift mixing with the constants of SplitMix64; overwrites its argument."""
    values += np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        values ^= values >> np.uint64(shift)
        values *= np.uint64(factor)
    return values ^ (values >> np.uint64(31))
