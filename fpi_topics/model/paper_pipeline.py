"""``pipeline="paper"``: the paper's factors, in the form that a model keeps."""

import logging

import numpy as np

from fpi_topics.corpus.counting.blocks import CountBlocks, MemoryBlocks
from fpi_topics.errors import InputError
from fpi_topics.model.parameters import Parameters
from fpi_topics.runtime.threads import one_blas_thread
from fpi_topics.topics.fit import FittedTopics
from fpi_topics.topics.inference import Inference
from fpi_topics.topics.n_topics import choose_n_topics
from fpi_topics.topics.paper import PAPER_INFERENCE, fit_paper
from fpi_topics.topics.summary import summarise
from fpi_topics.topics.weighting import survey_corpus

progress = logging.getLogger("fpi_topics.progress")


def fit_paper_topics(blocks: CountBlocks, parameters: Parameters) -> FittedTopics:
    """Take the paper's steps on all the counts at once, and sort the topics by falling share.

    The paper is given its number of topics, so ``"auto"`` is chosen as it is for the default pipeline.
    """
    counts = blocks.to_matrix()
    blocks, word_counts = MemoryBlocks(counts), counts.T @ np.ones(counts.shape[0])
    n_used = int(np.count_nonzero(counts @ np.ones(counts.shape[1])))
    if not n_used:
        raise InputError("There are no words to find topics in: every document is empty.")
    n_topics, random_state = parameters.n_topics, parameters.random_state
    with one_blas_thread():
        if isinstance(n_topics, str):
            n_topics = choose_n_topics(blocks, survey_corpus(blocks), 1, random_state)
        progress.info("Finding %d facets with the paper's %s", n_topics, parameters.method.upper())
        topics, _, facets = fit_paper(
            counts, n_topics, method=parameters.method, solver=parameters.solver, random_state=random_state
        )
        summary = summarise(blocks, Inference(topics, word_counts, PAPER_INFERENCE))
    n_empty = blocks.n_documents - n_used
    return FittedTopics(
        topics, summary.shares, word_counts, facets, summary.typical_rows, [], n_empty
    ).by_share()
