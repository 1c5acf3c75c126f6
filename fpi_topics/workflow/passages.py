"""The topics of each passage of long documents."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fpi_topics.checks import check_integer
from fpi_topics.corpus.passages import Passages
from fpi_topics.model.fitted import Model, as_fitted
from fpi_topics.topics.names import check_topic
from fpi_topics.topics.typical import most_typical, typicality


class Passage(NamedTuple):
    """A passage: its document's position and id, its place in it, a topic's proportion, and its text."""

    row: int
    id: str
    start: int
    end: int
    score: float
    text: str


@dataclass(frozen=True)
class PassageTopics:
    """One row for each passage, in the order of the documents.

    Attributes
    ----------
    rows : ndarray of shape (n_passages,)
        The position of each passage's document.
    ids : list of str
        The id of each passage's document.
    starts, ends : ndarray of shape (n_passages,)
        A passage is ``document[start:end]``.
    texts : list of str
        The passages themselves. Tokens are joined by spaces.
    proportions : ndarray of shape (n_passages, n_topics)
        Each row sums to one.
    lengths : ndarray of shape (n_passages,)
        The number of known words. A passage with none has the mean proportions.
    """

    rows: np.ndarray
    ids: list[str]
    starts: np.ndarray
    ends: np.ndarray
    texts: list[str]
    proportions: np.ndarray
    lengths: np.ndarray

    def typical(self, topic: int, n: int = 5) -> list[Passage]:
        """Find the passages that show a topic best.

        Parameters
        ----------
        topic : int
            The topic's number, from 0.
        n : int, default 5
            The most passages to return.

        Returns
        -------
        list of Passage
            The best come first. Each has its document's ``row`` and ``id``, its ``start``, ``end`` and
            ``text``, and the topic's proportion as its ``score``.
        """
        check_topic(topic, self.proportions.shape[1])
        check_integer("n", n, 1)
        shares = self.proportions[:, [topic]]
        return [
            Passage(
                int(self.rows[at]), self.ids[at], int(self.starts[at]), int(self.ends[at]),
                float(shares[at, 0]), self.texts[at],
            )
            for at in most_typical(typicality(shares, self.lengths)[:, 0], n).tolist()
        ]  # fmt: skip


def passage_topics(model: Model, documents: Any, *, split: str | int | None = None) -> PassageTopics:
    """Give each passage of some documents its topic proportions.

    For a model that splits documents, a document's row of `TopicModel.transform` is the mean of its
    passages' rows, weighted by their ``lengths``.

    Parameters
    ----------
    model : TopicModel
        A fitted model.
    documents : Corpus, or any other texts or lists of tokens that `TopicModel.transform` takes
        The documents to cut into passages.
    split : "paragraphs" or int, optional
        How to cut them. The default is the model's way, or 200 words if it was fitted on whole documents.

    Returns
    -------
    PassageTopics
        The passages, with their places and proportions.

    Examples
    --------
    >>> from fpi_topics import TopicModel
    >>> from fpi_topics.workflow import passage_topics
    >>> texts = ["goal match coach", "match coach team", "oven flour butter", "flour butter dough"] * 20
    >>> model = TopicModel(2).fit(texts)
    >>> found = passage_topics(model, ["The coach won the match.\\n\\nButter the dough."], split="paragraphs")
    >>> found.starts.tolist(), found.proportions.shape
    ([0, 26], (2, 2))
    """
    fitted = as_fitted(model).for_passages(split)
    assert fitted.split is not None
    passages = Passages(fitted.corpus(documents), fitted.split)
    placed = fitted.place(passages, most=0, pooled=False)
    texts = passages.texts if passages.texts is not None else list(map(" ".join, passages))
    starts, ends = passages.spans.T
    return PassageTopics(
        passages.sources, passages.ids, starts, ends, texts, placed.proportions, placed.lengths
    )
