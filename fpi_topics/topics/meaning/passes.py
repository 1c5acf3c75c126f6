"""Passes over blocks of documents and their embeddings."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.counting.blocks import CountBlocks, add_in_pairs
from fpi_topics.runtime.threads import map_in_threads
from fpi_topics.topics.meaning.inference import JointInference
from fpi_topics.topics.summary import BlockSummary, Summary, conclude, progress, summarise_proportions


def sum_here(blocks: CountBlocks, function: Callable[..., Any], *arguments: Any) -> Any:
    """`CountBlocks.sum` in this process: a cluster would send all the embeddings to each of its workers."""
    return add_in_pairs(map_in_threads(lambda placed: function(*placed, *arguments), blocks.map(_placed)))


def summarise_jointly(blocks: CountBlocks, embeddings: np.ndarray, infer: JointInference) -> Summary:
    """`summarise` by the joint proportions.

    Documents without a known word stay out of the shares, since many encoders give all blank texts one
    vector, which would add them all to one topic.
    """
    progress.info("Finding each document's topics")
    return conclude(*sum_here(blocks, _summarise_block, embeddings, infer))


def _placed(block: Any, first_row: int) -> tuple[Any, int]:
    return block, first_row


def _summarise_block(
    counts: sp.csr_matrix, first_row: int, embeddings: np.ndarray, infer: JointInference
) -> BlockSummary:
    proportions = infer(counts, embeddings[first_row : first_row + counts.shape[0]])
    return summarise_proportions(proportions, infer.words.lengths(counts), first_row)
