"""The topics that a word belongs to."""

from __future__ import annotations

from difflib import get_close_matches
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fpi_topics.corpus.documents import list_names
from fpi_topics.errors import InputError

if TYPE_CHECKING:
    from fpi_topics.model import TopicModel


class WordTopic(NamedTuple):
    """A word in a topic: the topic's share of the word's uses, and the word's probability and rank in it."""

    topic: int
    share: float
    probability: float
    rank: int


def word_topics(model: TopicModel, word: str) -> list[WordTopic]:
    """Every topic, by falling share of a word's uses. The word may be in any case or counted form."""
    probabilities = model.components_[:, _column_of(model, word)]
    uses = model.topic_shares_ * probabilities
    if not uses.any():
        raise InputError(f"The word {word!r} is in none of the documents that the model was fitted on.")
    ranks = 1 + (model.components_ > probabilities[:, None]).sum(axis=1)
    return [
        WordTopic(topic, float(uses[topic] / uses.sum()), float(probabilities[topic]), int(ranks[topic]))
        for topic in np.argsort(-uses, kind="stable").tolist()
    ]


def _column_of(model: TopicModel, word: str) -> int:
    vocabulary = model.vocabulary_
    if not isinstance(word, str):
        raise InputError(f"Give one word, as text; got {word!r:.60}.")
    if word in vocabulary:
        return vocabulary.index(word)
    if model.vectorizer_ is not None and (column := model.vectorizer_.word_id(word)) is not None:
        return column
    close = get_close_matches(word.casefold(), vocabulary, cutoff=0.75)
    raise InputError(
        f"The model does not know the word {word!r}: it is a stop word, too rare, too common or absent."
        + (f" Close to it: {list_names(close)}." if close else "")
    )
