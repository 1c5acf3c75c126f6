"""A model's topics as they come out when it is fitted to random halves of the documents."""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fpi_topics.corpus.documents import Corpus
from fpi_topics.errors import InputError
from fpi_topics.evaluation import match_topics
from fpi_topics.model.fitted import FittedModel
from fpi_topics.workflow.assessment.refits import refit
from fpi_topics.workflow.assessment.samples import embeddings_of

progress = logging.getLogger("fpi_topics.progress")


def refits_on_halves(
    model: FittedModel, rows: Corpus, units: np.ndarray, n_refits: int, random_state: int | None
) -> Iterator[tuple[FittedModel, np.ndarray]]:
    """Each refit, with the number that it gives to each of the model's topics. Units stay whole.

    A half differs from the whole by as much as the whole from the population. A bootstrap sample would too,
    but its copies of a document look like a topic.
    """
    generator, distinct = np.random.default_rng(random_state), np.unique(units)
    for number in range(1, n_refits + 1):
        progress.info("Effects: refit %d of %d", number, n_refits)
        half = np.isin(units, generator.permutation(distinct)[: (len(distinct) + 1) // 2])
        try:
            found = refit(
                model,
                model.count(rows)[half],
                int(generator.integers(2**31)),
                embeddings_of(model, rows, half),
            )
        except InputError as error:
            raise InputError(f"Half of the documents are too few for a refit. {error}") from error
        again = replace(
            model,
            topics=found.topics,
            shares=found.shares,
            word_counts=found.word_counts,
            sizes=found.sizes,
            meaning=found.meaning,
        )
        yield again, match_topics(model.topics, found.topics).second
