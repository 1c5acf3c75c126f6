"""From counts to topics: weigh, project, find the facets, intersect them, refine, and summarise."""

from dataclasses import dataclass

import numpy as np

from fpi_topics.corpus.blocks import CountBlocks, one_blas_thread
from fpi_topics.errors import InputError
from fpi_topics.topics.inference import Inference
from fpi_topics.topics.methods import find_vertices
from fpi_topics.topics.projection import word_shares
from fpi_topics.topics.refinement import refine_topics
from fpi_topics.topics.summary import summarise
from fpi_topics.topics.support import FacetSupport
from fpi_topics.topics.weighting import Survey, survey_corpus, weigh_block


@dataclass(frozen=True)
class FittedTopics:
    """What a fit found, with the topics in order of falling share."""

    topics: np.ndarray  # (n_topics, n_words)
    shares: np.ndarray
    word_counts: np.ndarray
    facets: list[FacetSupport]  # empty for a method without facets, and for one topic
    typical_rows: list[list[int]]
    n_empty: int


def fit_topics(
    counts: CountBlocks,
    n_topics: int,
    *,
    method: str = "gfpi",
    solver: str = "auto",
    refine: bool = True,
    inference: str = "likelihood",
    random_state: int | None = 0,
) -> FittedTopics:
    """Fit topics to blocks of counts. The arguments are those of `TopicModel`."""
    with one_blas_thread():
        survey = survey_corpus(counts)
        _check_size(survey, n_topics)
        if n_topics == 1:
            topics, facets = survey.word_counts[None] / survey.word_counts.sum(), []
        else:
            weighted = counts.derive(weigh_block, survey, survey.is_bursty(n_topics))
            shares, mean_length = word_shares(weighted)
            generator = np.random.default_rng(random_state)
            vertices = find_vertices(
                counts, weighted, shares, mean_length, n_topics, method, solver, generator
            )
            topics, facets = vertices.topics, vertices.facets
            if refine:
                topics = refine_topics(weighted, topics, vertices.place, shares, mean_length)[0]
        summary = summarise(counts, Inference(topics, survey.word_counts, inference))
    order = np.argsort(-summary.shares, kind="stable")
    return FittedTopics(
        topics=topics[order],
        shares=summary.shares[order],
        word_counts=survey.word_counts,
        facets=[facets[k] for k in order] if facets else [],
        typical_rows=[summary.typical_rows[k] for k in order],
        n_empty=counts.n_documents - survey.n_used,
    )


def _check_size(survey: Survey, n_topics: int) -> None:
    if not survey.n_used:
        raise InputError("There are no words to find topics in: every document is empty.")
    n_words = np.count_nonzero(survey.word_counts)
    for limit, what in ((survey.n_used, "non-empty documents"), (n_words, "distinct words")):
        if n_topics > limit:
            raise InputError(
                f"Cannot find {n_topics} topics: the number of {what} is {limit:,}, "
                f"so there can be at most {limit:,}. Ask for fewer."
            )
