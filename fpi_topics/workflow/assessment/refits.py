"""Refit on two halves of the documents, and see which topics both halves find.

Resamples that overlap share their accidents, and so does each of them with the model. Halves share none.
"""

import logging
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.counting.blocks import MemoryBlocks
from fpi_topics.errors import TopicWarning
from fpi_topics.model.core import run_pipeline
from fpi_topics.model.fitted import FittedModel
from fpi_topics.topics.fit import FittedTopics
from fpi_topics.topics.ranking import top_word_ids
from fpi_topics.topics.seeding import seed_columns, seed_groups
from fpi_topics.workflow.assessment.inspection import N_WORDS
from fpi_topics.workflow.assessment.profiles import likeness, paired_likeness, profiles
from fpi_topics.workflow.assessment.samples import Sample

# With fewer documents, a half may lack a real subject by chance.
MIN_SOURCES = 20

progress = logging.getLogger("fpi_topics.progress")


class Recurrence(NamedTuple):
    """For each topic, how alike it comes back, and the `cohesion` of its refitted words in unseen text."""

    stability: np.ndarray
    cohesion: np.ndarray


def measure_recurrence(
    model: FittedModel, sample: Sample, n_splits: int, rng: np.random.Generator
) -> Recurrence:
    """Average over random splits. A split scores the least likeness among a topic and its two refits."""
    own = profiles(model.topics, model.word_counts)
    is_original, stabilities, cohesions = sample.is_original, [], []
    # Copies stay together, or each half would confirm the other's accidents.
    # So do a document's passages, unless the documents are too few to halve.
    are_many = len(np.unique(sample.sources)) >= MIN_SOURCES
    units = sample.sources[sample.originals] if are_many else sample.originals
    for split in range(n_splits):
        progress.info(
            "Testing the topics: refits %d and %d of %d", 2 * split + 1, 2 * split + 2, 2 * n_splits
        )
        is_first, found = np.isin(units, rng.permutation(np.unique(units))[::2]), []
        for half in (is_first, ~is_first):
            again = refit(
                model,
                sample.counts[half],
                int(rng.integers(2**32)),
                None if sample.embeddings is None else sample.embeddings[half],
            )
            topics = counterparts(own, again)
            found.append(profiles(topics, again.word_counts))
            top_words = _own_words(topics, again.word_counts)
            cohesions.append(cohesion(sample.counts[~half & is_original], top_words))
        pairs = ((own, found[0]), (own, found[1]), found)
        stabilities.append(np.min([paired_likeness(*pair) for pair in pairs], axis=0))
    return Recurrence(np.mean(stabilities, axis=0), np.mean(cohesions, axis=0))


def refit(
    model: FittedModel, counts: sp.csr_matrix, random_state: int | None, embeddings: np.ndarray | None = None
) -> FittedTopics:
    """Fit other counts, in the model's columns, as the model was fitted. Nothing is logged or warned of."""
    with _silence():
        groups = seed_groups(model.parameters.seed_words)[1]
        seeds = seed_columns(groups, model.vectorizer.seed_ids) if model.vectorizer else []
        seeds = [columns for columns in seeds if counts[:, columns].sum()]
        # A merge can leave fewer topics than there are groups of seeds.
        n_topics = max(model.n_topics, len(seeds))
        parameters = replace(model.parameters, n_topics=n_topics, random_state=random_state)
        return run_pipeline(MemoryBlocks(counts), parameters, seeds, embeddings)


def counterparts(own: sp.csr_matrix, again: FittedTopics) -> np.ndarray:
    """For each profile, the refit's nearest topic or, if that is nearer, the parts it was split into."""
    alike = likeness(own, profiles(again.topics, again.word_counts))
    weights = (alike.argmax(axis=0) == np.arange(len(alike))[:, None]) * again.shares
    pooled = weights / weights.sum(axis=1, keepdims=True).clip(min=1e-30) @ again.topics
    is_split = paired_likeness(own, profiles(pooled, again.word_counts)) > alike.max(axis=1)
    return np.where(is_split[:, None], pooled, again.topics[alike.argmax(axis=1)])


def cohesion(counts: sp.csr_matrix, top_words: Iterable[np.ndarray]) -> np.ndarray:
    """By how many standard errors each group's words meet in documents more than their lengths explain."""
    lengths = counts @ np.ones(counts.shape[1])
    by_word, are_tokens, scores = counts.tocsc(), not (counts.data % 1).any(), []
    for columns in top_words:
        observed = by_word[:, columns].toarray()
        rates = observed.sum(axis=0) / lengths.sum()
        meetings = _pair_sums(observed - np.outer(lengths, rates)) / lengths
        if are_tokens:
            # Words compete for a document's places, so by chance alone their surpluses are opposed.
            meetings += _pair_sums(rates)
        scores.append(meetings.sum() / max(np.linalg.norm(meetings), 1e-30))
    return np.array(scores)


def _own_words(topics: np.ndarray, word_counts: np.ndarray) -> list[np.ndarray]:
    """Each topic's top words, less any that it uses no more than the corpus: those only fill up the ten."""
    shares = word_counts / word_counts.sum()
    return [
        columns[topic[columns] > shares[columns]]
        for topic, columns in zip(topics, top_word_ids(topics, word_counts, N_WORDS), strict=True)
    ]


def _pair_sums(values: np.ndarray) -> np.ndarray:
    """The sum of the products of two different values, along the last axis."""
    return values.sum(axis=-1) ** 2 - np.square(values).sum(axis=-1)


@contextmanager
def _silence() -> Iterator[None]:
    """A refit's doubts and stages are not the model's, and its topic numbers would mislead."""
    levels = {logger: logger.level for logger in (logging.getLogger("fpi_topics"), progress)}
    try:
        for logger in levels:
            logger.setLevel(logging.ERROR)
        with warnings.catch_warnings(action="ignore", category=TopicWarning):
            yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
