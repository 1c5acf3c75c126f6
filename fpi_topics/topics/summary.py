"""The last pass of a fit: every document's proportions, boiled down to what a model keeps."""

import logging
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.counting.blocks import CountBlocks
from fpi_topics.topics.inference import Inference
from fpi_topics.topics.typical import most_typical, typicality

# Typical documents that a model keeps for each topic, to show without the corpus at hand.
N_EXAMPLES = 3

# For each block and topic, the most typical rows and their scores.
Candidates = list[list[tuple[np.ndarray, np.ndarray]]]
BlockSummary = tuple[np.ndarray, Candidates]

progress = logging.getLogger("fpi_topics.progress")


class Summary(NamedTuple):
    """The topics' mean proportions over the non-empty documents, and each topic's typical rows."""

    shares: np.ndarray
    typical_rows: list[list[int]]


def summarise(blocks: CountBlocks, infer: Inference) -> Summary:
    """Infer all documents' proportions, holding only a block of them at a time."""
    progress.info("Finding each document's topics")
    return conclude(*blocks.sum(_summarise_block, infer))


def conclude(totals: np.ndarray, candidates: Candidates) -> Summary:
    """The summary of a corpus, from the sum of its blocks' `summarise_proportions`."""
    typical_rows = []
    for topic in range(len(totals)):
        rows, scores = (
            np.concatenate(part) for part in zip(*(found[topic] for found in candidates), strict=True)
        )
        typical_rows.append(rows[most_typical(scores, N_EXAMPLES)].tolist())
    return Summary(totals / totals.sum(), typical_rows)


def summarise_proportions(proportions: np.ndarray, lengths: np.ndarray, first_row: int) -> BlockSummary:
    """A block's total proportions over its non-empty documents, and its candidates for typical rows."""
    found = []
    for scores in typicality(proportions, lengths).T:
        rows = most_typical(scores, N_EXAMPLES)
        found.append((first_row + rows, scores[rows]))
    return (lengths > 0) @ proportions, [found]


def _summarise_block(counts: sp.csr_matrix, first_row: int, infer: Inference) -> BlockSummary:
    return summarise_proportions(infer(counts), infer.lengths(counts), first_row)
