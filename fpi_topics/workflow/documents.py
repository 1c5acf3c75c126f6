"""Find documents by their topics."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fpi_topics.checks import check_integer
from fpi_topics.corpus.counting import excerpt
from fpi_topics.corpus.documents import Corpus
from fpi_topics.corpus.inputs import as_corpus
from fpi_topics.topics.names import check_topic
from fpi_topics.topics.typical import most_typical, typicality

if TYPE_CHECKING:
    from fpi_topics.model import TopicModel


class Match(NamedTuple):
    """A document that was found: its position, id and opening words, and how well it matches, from 0 to 1."""

    row: int
    id: str
    score: float
    excerpt: str


class PlacedDocuments(NamedTuple):
    """A corpus with each document's proportions and its number of known words."""

    corpus: Corpus
    proportions: np.ndarray
    lengths: np.ndarray

    def typical(self, topic: int, n: int) -> list[Match]:
        """See `typical_documents`."""
        shares = self.proportions[:, [topic]]
        return _matches(self.corpus, most_typical(typicality(shares, self.lengths)[:, 0], n), shares[:, 0])


def place_documents(model: TopicModel, documents: Any) -> PlacedDocuments:
    """Count and transform documents once, for several questions about them."""
    corpus = as_corpus(documents)
    counts = model.count(corpus)
    return PlacedDocuments(corpus, model.transform(counts), model._inference().lengths(counts))


def typical_documents(model: TopicModel, documents: Any, topic: int, n: int = 5) -> list[Match]:
    """The ``n`` documents that show a topic best; a score is the topic's proportion in the document.

    A short document ranks below a long one of the same proportion. Copies and empty documents are left out.
    """
    check_topic(topic, model.n_topics_)
    check_integer("n", n, 1)
    return place_documents(model, documents).typical(topic, n)


def _matches(corpus: Corpus, rows: np.ndarray, scores: np.ndarray) -> list[Match]:
    return [Match(row, corpus.ids[row], float(scores[row]), excerpt(corpus, row)) for row in rows.tolist()]
