"""From counts to topics: weigh, project, find the facets, regroup, refine, and summarise."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from fpi_topics.corpus.counting.blocks import CountBlocks
from fpi_topics.errors import InputError
from fpi_topics.runtime.threads import one_blas_thread
from fpi_topics.topics.cost import check_cost
from fpi_topics.topics.facets.support import FacetSupport
from fpi_topics.topics.inference import Inference
from fpi_topics.topics.n_topics import choose_n_topics
from fpi_topics.topics.refinement import refine_topics
from fpi_topics.topics.regrouping import MIN_SINGLE_SHARE
from fpi_topics.topics.seeding import steer
from fpi_topics.topics.spectrum import find_spectrum
from fpi_topics.topics.summary import summarise
from fpi_topics.topics.vertices import find_vertices
from fpi_topics.topics.weighting import Survey, survey_corpus, weigh_corpus

if TYPE_CHECKING:
    from fpi_topics.topics.meaning import Meaning


@dataclass(frozen=True)
class FittedTopics:
    """What a fit found."""

    topics: np.ndarray  # (n_topics, n_words)
    shares: np.ndarray
    word_counts: np.ndarray
    facets: list[FacetSupport]  # empty for a method without facets, and for one topic
    typical_rows: list[list[int]]
    seeded: list[int]  # the topic of each group of seeds
    n_empty: int
    sizes: np.ndarray | None = None  # see `Inference`
    blended: bool = False  # see `Explainer`
    meaning: "Meaning | None" = None  # of a fit with embeddings

    def by_share(self) -> Self:
        """The same topics, in order of falling share."""
        order = np.argsort(-self.shares, kind="stable")
        return replace(
            self,
            topics=self.topics[order],
            shares=self.shares[order],
            facets=[self.facets[k] for k in order] if self.facets else [],
            typical_rows=[self.typical_rows[k] for k in order],
            seeded=np.argsort(order)[self.seeded].tolist(),
            sizes=None if self.sizes is None else self.sizes[order],
            meaning=self.meaning and self.meaning.recombined(np.eye(len(order))[:, order]),
        )


def fit_topics(
    counts: CountBlocks,
    n_topics: int | str,
    *,
    seeds: Sequence[list[int]] = (),
    method: str = "gfpi",
    solver: str = "auto",
    refine: bool = True,
    inference: str = "likelihood",
    random_state: int | None = 0,
    embeddings: np.ndarray | None = None,
) -> FittedTopics:
    """Fit topics to blocks of counts. ``seeds`` are columns; the other arguments are `TopicModel`'s.

    ``embeddings`` have a row for each document, and may be a memory map.
    """
    if embeddings is not None:
        from fpi_topics.topics import meaning as jointly

        embeddings = jointly.check_embeddings(embeddings, counts.n_documents)
    with one_blas_thread():
        survey = survey_corpus(counts)
        _check_size(survey, 1 if n_topics == "auto" else int(n_topics))
        if isinstance(n_topics, str):
            n_topics = choose_n_topics(counts, survey, len(seeds), random_state)
        if len(seeds) > n_topics:
            raise InputError(
                f"There are seed words for {len(seeds)} topics, but only {n_topics} were asked for."
            )
        check_cost(n_topics, survey.n_used, counts.n_words, method)
        sizes, blended, meaning = None, False, None
        if n_topics == 1:
            topics, facets = survey.word_counts[None] / survey.word_counts.sum(), []
            seeded = [0] * len(seeds)
            meaning = None if embeddings is None else jointly.no_meaning(embeddings.shape[1], 1)
        else:
            corpus = weigh_corpus(counts, survey, n_topics)
            spectrum = find_spectrum(corpus, n_topics, random_state)
            # An exact mixture of these topics hides no further subjects, and needs no allowance for prose.
            is_prose = refine and not spectrum.is_explained(n_topics)
            vertices = find_vertices(counts, corpus, spectrum, n_topics, method, solver, regroup=is_prose)
            vertices, anchors = steer(corpus, vertices, seeds) if seeds else (vertices, {})
            topics, facets, seeded = vertices.topics, vertices.facets, list(anchors)
            if refine:
                topics, mixing = refine_topics(corpus, topics, vertices.place, anchors)
                sizes = mixing.sizes if is_prose else None
                blended = not is_prose and bool(mixing.single_share < MIN_SINGLE_SHARE)
            if embeddings is not None:
                # Regrouping would replace seeded topics, and facets that a named solver was asked to find.
                regroup = not seeds and method != "bfpi" and solver != "cbc"
                topics, sizes, meaning, is_regrouped = jointly.add_meaning(
                    corpus, embeddings, topics, sizes, spectrum.is_explained(n_topics), seeded, regroup
                )
                facets = jointly.facets_near(topics, corpus, spectrum) if facets and is_regrouped else facets
        infer = Inference(topics, survey.word_counts, inference, sizes=sizes)
        if embeddings is None or meaning is None:
            summary = summarise(counts, infer)
        else:
            summary = jointly.summarise_jointly(counts, embeddings, jointly.JointInference(infer, meaning))
    n_empty = counts.n_documents - survey.n_used
    return FittedTopics(
        topics,
        summary.shares,
        survey.word_counts,
        facets,
        summary.typical_rows,
        seeded,
        n_empty,
        sizes,
        blended,
        meaning,
    ).by_share()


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
