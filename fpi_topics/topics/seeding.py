"""Steer some topics by the user's seed words."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from fpi_topics.errors import InputError, TopicWarning
from fpi_topics.topics.refinement import Placement
from fpi_topics.topics.vertices import Vertices, as_topics, without_facets
from fpi_topics.topics.weighting import WeightedBlock, WeightedCorpus

# A topic with less than this share of what the seeds' best topic has of them is on another subject.
MIN_AFFINITY = 0.5


def seed_groups(seed_words: Any) -> tuple[list[str | None], list[list[str]]]:
    """The names, if any, and the words of the seeded topics."""
    if seed_words is None:
        return [], []
    is_named = isinstance(seed_words, Mapping)
    groups = list(seed_words.values()) if is_named else seed_words
    if not (isinstance(groups, list | tuple) and all(map(_is_words, groups))):
        raise InputError(
            "seed_words must give a list of words for each seeded topic, "
            "as in {'sport': ['goal', 'match']} or [['goal', 'match']]."
        )
    return [*map(str, seed_words)] if is_named else [None] * len(groups), [sorted(group) for group in groups]


def seed_columns(
    groups: Iterable[list[str]], look_up: Callable[[str], Sequence[int] | int | None]
) -> list[list[int]]:
    """Each group's columns. Unknown words get a warning, and a group with none left an error.

    ``look_up`` gives the column or columns of a seed. A phrase that has none stands for its words.
    """

    def columns_of(seed: str) -> Sequence[int]:
        columns = look_up(seed)
        return () if columns is None else [columns] if isinstance(columns, int) else columns

    found = []
    for group in groups:
        whole = {seed: columns_of(seed) for seed in group}
        by_word = {
            seed: [column for word in seed.split() for column in columns_of(word)]
            for seed in group
            if not whole[seed]
        }
        unknown = ", ".join(repr(seed) for seed, columns in by_word.items() if not columns)
        found.append(sorted(set().union(*whole.values(), *by_word.values())))
        if not found[-1]:
            raise InputError(
                f"None of the seed words {unknown} is in the vocabulary. They may be misspelt, too rare "
                "(see min_df) or stop words."
            )
        if unknown:
            warnings.warn(
                f"Seed words not in the vocabulary are ignored: {unknown}.", TopicWarning, stacklevel=5
            )
        if apart := ", ".join(repr(seed) for seed, columns in by_word.items() if columns):
            message = f"These seeds are not in the vocabulary as phrases, so their words are used: {apart}."
            warnings.warn(message, TopicWarning, stacklevel=5)
    return found


def steer(
    corpus: WeightedCorpus, vertices: Vertices, seeds: Sequence[list[int]]
) -> tuple[Vertices, dict[int, np.ndarray]]:
    """Give each group of seeds a topic: the one that holds them, or else the smallest, started afresh.

    Returns the vertices and, for each group in turn, its topic with the word distribution of the documents
    that hold its seeds. If a vertex was replaced, the facets no longer describe the topics and are dropped.
    """
    from scipy.optimize import linear_sum_assignment

    marks = np.zeros((corpus.blocks.n_words, len(seeds)), np.float32)
    for group, columns in enumerate(seeds):
        marks[columns, group] = 1
    tokens, sizes = corpus.blocks.sum(_seeded_tokens, marks, vertices.place)
    if not tokens.any(axis=0).all():
        raise InputError("One topic's seed words occur in no document.")
    profiles = as_topics(tokens.T.astype(float), corpus.word_shares)

    affinity = (vertices.topics * sizes[:, None] @ marks).T + 1e-30
    affinity /= affinity.max(axis=1, keepdims=True)
    fits = affinity >= MIN_AFFINITY
    groups, topics = linear_sum_assignment(np.where(fits, affinity, -sizes / sizes.sum()), maximize=True)
    homeless = ~fits[groups, topics]
    if homeless.any():
        start = vertices.topics.copy()
        start[topics[homeless]] = profiles[homeless]
        vertices = without_facets(start, corpus.word_shares)
    return vertices, dict(zip(topics.tolist(), profiles, strict=True))


def _is_words(group: Any) -> bool:
    return (
        isinstance(group, list | tuple | set) and bool(group) and all(isinstance(word, str) for word in group)
    )


def _seeded_tokens(
    block: WeightedBlock, first_row: int, marks: np.ndarray, place: Placement
) -> tuple[np.ndarray, np.ndarray]:
    # Squared, so that a document with several seeds counts for more than several with one in passing.
    hits = (block.counts @ marks) ** 2 * (block.weights / block.lengths.clip(min=1))[:, None]
    return block.counts.T @ hits, (block.weights * block.lengths).astype(float) @ place(block)
