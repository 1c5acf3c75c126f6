"""Which contrasts between words recur: found in some documents, and tried on the others.

A contrast is a leading direction of the words' co-occurrence, and K topics differ by K - 1 of them.
It predicts a held-out document if the document's words agree with each other on which side of it they lie.
"""

import logging
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.counting.blocks import CountBlocks
from fpi_topics.runtime.threads import map_in_threads
from fpi_topics.ssmf.whitening import inverse_root
from fpi_topics.topics.kernels.products import by_document, by_word
from fpi_topics.topics.spectrum import DOCUMENT_SMOOTHING, RANK_TOLERANCE
from fpi_topics.topics.weighting import Survey, fingerprint_rows, weigh_block, with_data

# A larger corpus is sampled down to this many distinct documents and stored counts, which bounds the time ...
MAX_DOCUMENTS, MAX_ENTRIES = 20_000, 2_000_000
# ... though to no fewer documents than this, however long they are.
MIN_DOCUMENTS = 1000
# Rarer words cost time, and add little to the leading contrasts.
MAX_WORDS = 8000
# Halves would miss small topics that three quarters still show.
N_FOLDS = 4
# A small sample is split again, which steadies the result, up to this many times or stored counts in all.
MAX_SPLITS, SPLIT_ENTRIES = 4, 100_000
# Passes of subspace iteration. The contrasts need only be near their limit, as they are tested afterwards.
N_PASSES = 5
# As a share of the largest eigenvalue. It keeps the directions apart where the documents span fewer.
LEAST_SHIFT = 0.01
# A word's total is raised by the mean total before scaling, lest chance pairs of rare words lead.
WORD_SMOOTHING = 1.0

progress = logging.getLogger("fpi_topics.progress")


class Sample(NamedTuple):
    """Distinct documents in the order of their fingerprints, so that the corpus's own order plays no part."""

    counts: sp.csr_matrix
    weights: np.ndarray  # of a pair of the document's words
    counts_repeats: bool  # whether a word that predicts its own repeats is evidence of a topic


class Gains(NamedTuple):
    """How well each contrast predicts held-out words, from the leading one down. Chance gives zero."""

    above_chance: np.ndarray  # in standard deviations of what shuffled words would give
    sizes: np.ndarray  # with the few documents that gain most held back
    errors: np.ndarray  # the standard errors of the sizes, over documents


def draw_sample(counts: CountBlocks, survey: Survey, damp: bool) -> Sample:
    """The documents with the lowest fingerprints, which are the same however the corpus is stored."""
    lowest, n_entries = np.empty(0, np.uint64), 0
    for fingerprints, entries in counts.map(_lowest_fingerprints):
        lowest, n_entries = np.union1d(lowest, fingerprints)[:MAX_DOCUMENTS], n_entries + entries
    lowest = lowest[: max(MIN_DOCUMENTS, MAX_ENTRIES * survey.n_used // n_entries)]
    parts, fingerprints, copies = zip(*counts.map(_distinct_rows, lowest[-1]), strict=True)
    _, first, which = np.unique(np.concatenate(fingerprints), return_index=True, return_inverse=True)
    block = weigh_block(sp.vstack(parts, format="csr")[first], 0, survey, damp)
    # Each document has about the same say, so that the long ones' many pairs do not drown the short ones'.
    pairs = (block.lengths + DOCUMENT_SMOOTHING * block.lengths.mean()) ** 2
    weights = np.bincount(which, np.concatenate(copies)) * block.weights / pairs
    kept = block.counts[:, np.unique(block.counts.indices)]
    return Sample(kept, (weights / weights.mean()).astype(np.float32), not damp and not (kept.data % 1).any())


def sample_rank(sample: Sample, most: int) -> int:
    """The rank of the sample's counts, or ``most`` if it is higher."""
    totals = sample.counts.T @ sample.weights
    probes = np.random.default_rng(0).standard_normal((len(totals), 2 * most), np.float32)
    images = by_document(sample.counts, probes / np.sqrt(totals + totals.mean())[:, None]).astype(float)
    images /= np.linalg.norm(images, axis=1, keepdims=True)
    values = np.linalg.eigvalsh(images.T @ images)
    return min(most, int(np.sum(values > RANK_TOLERANCE * values[-1])))


def held_out_gains(
    sample: Sample, n_contrasts: int, go_on: Callable[[np.ndarray], bool] = lambda above_chance: True
) -> Gains:
    """Cross-validate up to ``n_contrasts`` contrasts. The folds are fixed, so no seed has a say.

    ``go_on`` sees `Gains.above_chance` for half of the documents, and can settle for those.
    """
    spread = sample.counts.getnnz(axis=0)
    counts = sample.counts[:, np.sort(np.argsort(-spread, kind="stable")[:MAX_WORDS])]
    n_documents, n_words = counts.shape
    n_contrasts = min(n_contrasts, n_words - 1)
    shares = counts.T @ (sample.weights * (counts @ np.ones(n_words, np.float32)))
    shares /= shares.sum()
    n_splits = int(np.clip(SPLIT_ENTRIES // counts.nnz, 1, MAX_SPLITS))
    rng = np.random.default_rng(0)
    start = rng.standard_normal((n_words, n_contrasts), np.float32)
    splits = [rng.permutation(n_documents) % N_FOLDS for _ in range(n_splits)]
    folds = [split == fold for split in splits for fold in range(N_FOLDS)]

    def test(held: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        contrasts = _find_contrasts(counts[~held], sample.weights[~held], shares, start)
        return _agreement(counts[held], contrasts, sample.counts_repeats)

    gains, variances = np.zeros((2, n_documents, n_contrasts), np.float32)
    for steps in (range(N_FOLDS // 2), range(N_FOLDS // 2, len(folds))):
        for step, (gain, variance) in zip(
            steps, map_in_threads(test, folds[steps.start : steps.stop]), strict=True
        ):
            progress.info("Choosing the number of topics: step %d of %d", step + 1, len(folds))
            gains[folds[step]] += gain / n_splits
            variances[folds[step]] += variance / n_splits
        # Each document that has been held out so far was so once, which stands for all the splits.
        repeats = n_splits if steps.stop < len(folds) else 1
        found = _summed(gains * repeats, variances * repeats, sample.weights)
        if not go_on(found.above_chance):
            break
    return found


def _summed(gains: np.ndarray, variances: np.ndarray, weights: np.ndarray) -> Gains:
    gains = gains * weights[:, None]
    by_chance = np.sqrt(weights.astype(float) ** 2 @ variances)
    above_chance = gains.sum(axis=0, dtype=float) / by_chance.clip(min=1e-30)
    # As in the fit's own spectrum, a few near-copies must not outweigh a broad theme.
    norms = np.linalg.norm(gains, axis=1).astype(float)
    tempered = gains / np.sqrt(1 + norms / max(norms.mean(), 1e-30))[:, None]
    return Gains(above_chance, tempered.sum(axis=0), np.linalg.norm(tempered, axis=0))


def _find_contrasts(
    counts: sp.csr_matrix, weights: np.ndarray, shares: np.ndarray, start: np.ndarray
) -> np.ndarray:
    """Words x contrasts, each with a mean of zero over the tokens. A token is not paired with itself."""
    scale = ((shares + WORD_SMOOTHING / len(shares)) ** -0.5)[:, None]
    with_itself, image = (counts.T @ weights)[:, None], start
    for _ in range(N_PASSES):
        directions = image @ inverse_root((image.T @ image).astype(float), RANK_TOLERANCE).astype(np.float32)
        contrasts = directions * scale
        contrasts -= shares @ contrasts
        image = by_word(counts, by_document(counts, contrasts) * weights[:, None]) - with_itself * contrasts
        image -= np.outer(shares, image.sum(axis=0))
        image *= scale
        values, rotation = np.linalg.eigh(directions.T @ image)
        # The shift keeps words that avoid each other from leading.
        image += max(-values[0], LEAST_SHIFT * max(values[-1], 1)) * directions
    return contrasts @ rotation[:, ::-1]


def _agreement(counts: sp.csr_matrix, contrasts: np.ndarray, repeats: bool) -> tuple[np.ndarray, np.ndarray]:
    """The sum over each document's pairs of words of their contrasts' product, and its variance by chance."""
    alone = counts if repeats else with_data(counts, counts.data**2)
    squares = contrasts**2
    own = by_document(alone, squares)
    fourth = by_document(counts if repeats else with_data(counts, counts.data**4), squares**2)
    # The floor keeps the rounding error of a document without pairs from passing for a gain.
    return by_document(counts, contrasts) ** 2 - own, 2 * np.maximum(own**2 - fourth, RANK_TOLERANCE * own**2)


def _lowest_fingerprints(counts: sp.csr_matrix, first_row: int) -> tuple[np.ndarray, int]:
    return np.unique(fingerprint_rows(counts)[_is_used(counts)])[:MAX_DOCUMENTS], counts.nnz


def _distinct_rows(
    counts: sp.csr_matrix, first_row: int, highest: np.uint64
) -> tuple[sp.csr_matrix, np.ndarray, np.ndarray]:
    fingerprints = fingerprint_rows(counts)
    rows = np.flatnonzero((fingerprints <= highest) & _is_used(counts))
    distinct, first, copies = np.unique(fingerprints[rows], return_index=True, return_counts=True)
    return counts[rows[first]], distinct, copies


def _is_used(counts: sp.csr_matrix) -> np.ndarray:
    return counts @ np.ones(counts.shape[1], np.float32) > 0
