"""Fit a range of numbers of topics, and score them side by side."""

import logging
import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from fpi_topics.checks import as_seed, check_integer
from fpi_topics.corpus.counting.blocks import MemoryBlocks
from fpi_topics.corpus.text import TextSettings
from fpi_topics.errors import InputError, SolverError, TopicWarning
from fpi_topics.runtime.threads import one_blas_thread

# Unless told otherwise, a scan tries the suggested number times each of these.
MULTIPLES = (0.35, 0.5, 0.7, 1, 1.4, 2, 3)

progress = logging.getLogger("fpi_topics.progress")


class TopicCount(NamedTuple):
    """The scores of one number of topics."""

    n_topics: int
    perplexity: float | None  # of held-out documents; None if they are too short to give one
    coherence: float  # mean NPMI
    diversity: float
    n_weak: int  # weakly supported topics
    suggested: bool  # whether n_topics="auto" chooses it


def scan_topic_counts(
    documents: Any,
    n_topics: Iterable[int] | None = None,
    *,
    random_state: Any = 0,
    pipeline: str = "text",
    split: str | int | None = "auto",
    **text_options: Any,
) -> list[TopicCount]:
    """Fit each number of topics to the same four fifths of the documents, and score it.

    Parameters
    ----------
    documents : Corpus, or anything else that `TopicModel.fit` takes
        The documents, of which a fifth is held out.
    n_topics : iterable of int, optional
        The numbers to try. By default they range around what ``n_topics="auto"`` chooses. Numbers that the
        documents cannot hold are left out with a warning.
    random_state : int, RandomState, Generator or None, default 0
        Seeds the split and the fits.
    pipeline : {"text", "paper"}, default "text"
        It is as in `TopicModel`.
    split : "auto", None, "paragraphs" or int, default "auto"
        It is as in `TopicModel`. If documents are split, it is their passages that are held out.
    **text_options
        These are `TopicModel`'s text settings, such as ``language``.

    Returns
    -------
    list of TopicCount
        Each has ``n_topics``, the held-out ``perplexity``, the mean NPMI as ``coherence``, the ``diversity``,
        the number of weakly supported topics ``n_weak``, and whether it is the ``suggested`` number.
    """
    from fpi_topics.comparison.protocol import score_topics, split_documents
    from fpi_topics.model.core import run_pipeline
    from fpi_topics.model.parameters import Parameters
    from fpi_topics.topics.n_topics import choose_n_topics
    from fpi_topics.topics.weighting import survey_corpus

    if n_topics is not None:
        n_topics = list(n_topics) if isinstance(n_topics, Iterable) else [n_topics]
        for number in n_topics:
            check_integer("A number of topics", number, 1)
    random_state = as_seed(random_state)
    parameters = Parameters(pipeline=pipeline, split=split, random_state=random_state)
    parameters.check()
    parts = split_documents(
        documents, None, TextSettings(**text_options), random_state, parameters.used_split
    )
    with one_blas_thread():
        whole = MemoryBlocks(parts.counts)
        suggested = choose_n_topics(whole, survey_corpus(whole), 1, random_state)
    numbers = sorted(set(n_topics or (max(2, round(suggested * multiple)) for multiple in MULTIPLES)))
    train = MemoryBlocks(parts.train)
    rows: list[TopicCount] = []
    for number in map(int, numbers):
        progress.info("Fitting %d topics", number)
        try:
            fitted = run_pipeline(train, replace(parameters, n_topics=number))
        except (InputError, SolverError) as error:
            if not rows:
                raise
            warnings.warn(f"The scan stops before {number} topics. {error}", TopicWarning, stacklevel=2)
            break
        scores = score_topics(
            parts, fitted.topics, inference=parameters.used_inference, random_state=random_state
        )
        n_weak = sum(facet.weak for facet in fitted.facets)
        rows.append(
            TopicCount(number, scores.perplexity, scores.npmi, scores.diversity, n_weak, number == suggested)
        )
    return rows
