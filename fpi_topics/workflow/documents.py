"""Find documents by their topics."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from fpi_topics.checks import check_integer
from fpi_topics.corpus.counting.counted import excerpt
from fpi_topics.corpus.documents import Corpus, list_names
from fpi_topics.corpus.passages import counts_by_document
from fpi_topics.errors import InputError
from fpi_topics.model.fitted import FittedModel, Model, as_fitted
from fpi_topics.topics.names import check_topic
from fpi_topics.topics.typical import most_typical, typicality
from fpi_topics.topics.weighting import row_sums, with_data


class Match(NamedTuple):
    """A document that was found: its position, id and opening words, and how well it matches, from 0 to 1."""

    row: int
    id: str
    score: float
    excerpt: str


class PlacedDocuments(NamedTuple):
    """A corpus with each document's proportions, its number of known words, and how much is explained."""

    corpus: Corpus
    proportions: np.ndarray
    lengths: np.ndarray
    explained: np.ndarray

    def typical(self, topic: int, n: int) -> list[Match]:
        """See `typical_documents`."""
        shares = self.proportions[:, [topic]]
        return _matches(self.corpus, most_typical(typicality(shares, self.lengths)[:, 0], n), shares[:, 0])


def place_documents(model: FittedModel, documents: Any) -> PlacedDocuments:
    """Count and transform documents once, for several questions about them."""
    corpus = model.embedded(documents)
    placed = model.place(corpus)
    return PlacedDocuments(corpus, placed.proportions, placed.lengths, placed.explained)


def typical_documents(model: Model, documents: Any, topic: int, n: int = 5) -> list[Match]:
    """Find the documents that show a topic best.

    A short document ranks below a long one of the same proportion. Copies and empty documents are left out.

    Parameters
    ----------
    model : TopicModel
        A fitted model.
    documents : Corpus, or anything else that `TopicModel.transform` takes
        The documents to choose from.
    topic : int
        The topic's number, from 0.
    n : int, default 5
        The most documents to return.

    Returns
    -------
    list of Match
        The best come first. Each has its position ``row``, its ``id``, its ``score`` and an ``excerpt``.
        The score is the topic's proportion in the document.

    Examples
    --------
    >>> from fpi_topics import TopicModel
    >>> from fpi_topics.workflow import typical_documents
    >>> texts = ["goal match coach", "match coach team", "oven flour butter", "flour butter dough"] * 20
    >>> model = TopicModel(2).fit(texts)
    >>> best = typical_documents(model, texts, topic=0, n=1)[0]
    >>> best.excerpt == texts[best.row]
    True
    """
    fitted = as_fitted(model)
    check_topic(topic, fitted.n_topics)
    check_integer("n", n, 1)
    return place_documents(fitted, documents).typical(topic, n)


def similar_documents(
    model: Model, documents: Any, *, to: str | int | None = None, text: str | None = None, n: int = 5
) -> list[Match]:
    """Find the documents most like one of them, or like a new text.

    A score is the mean of two cosines: of the square roots of the topic proportions, which finds the subject,
    and of the tf-idf weights of the words, which tells apart the many documents on one subject.

    Parameters
    ----------
    model : TopicModel
        A fitted model.
    documents : Corpus, or anything else that `TopicModel.transform` takes
        The documents to search.
    to : str or int, optional
        The id or the position of the document to compare with.
    text : str, optional
        A text to compare with. Give either this or ``to``.
    n : int, default 5
        The most documents to return.

    Returns
    -------
    list of Match
        The best come first. Each has its position ``row``, its ``id``, its ``score`` and an ``excerpt``.

    Examples
    --------
    >>> from fpi_topics import TopicModel
    >>> from fpi_topics.workflow import similar_documents
    >>> texts = ["goal match coach", "match coach team", "oven flour butter", "flour butter dough"] * 20
    >>> model = TopicModel(2).fit(texts)
    >>> similar_documents(model, texts, text="flour butter dough", n=1)[0].excerpt
    'flour butter dough'
    """
    fitted = as_fitted(model)
    check_integer("n", n, 1)
    if (to is None) == (text is None):
        raise InputError("Give either to=, a document's id or position, or text=.")
    corpus = fitted.corpus(documents)
    row = None if to is None else _find_row(corpus, to)
    rows = fitted.counted(corpus)
    counts, proportions = counts_by_document(rows), fitted.transform(rows)
    wanted = fitted.count([text]) if row is None else counts[row]
    infer = fitted.inference()
    if not infer.lengths(wanted)[0]:
        raise InputError("The document to compare with holds no word that the model knows.")
    by_topics = np.sqrt(proportions) @ np.sqrt(
        fitted.transform([text])[0] if row is None else proportions[row]
    )
    n_holding = np.bincount(counts.indices, minlength=counts.shape[1])
    rarity = np.log((1 + len(corpus)) / (1 + n_holding)) + 1
    by_words = _unit_weights(counts, rarity) @ _unit_weights(wanted, rarity).toarray()[0]
    scores = np.where(infer.lengths(counts) > 0, np.minimum((by_topics + by_words) / 2, 1), 0)
    if row is not None:
        scores[row] = 0
    return _matches(corpus, np.argsort(-scores, kind="stable")[: min(n, np.count_nonzero(scores))], scores)


def _find_row(corpus: Corpus, document: str | int) -> int:
    if not isinstance(document, str):
        check_integer("A document's position", document, 0)
        if document >= len(corpus):
            raise InputError(f"There is no document {document}: positions end at {len(corpus) - 1}.")
        return int(document)
    uses = corpus.ids.count(document)
    if uses != 1:
        cause = f"{uses} documents have" if uses else "No document has"
        raise InputError(f"{cause} the id {document!r}. The ids are {list_names(corpus.ids, 3)}.")
    return corpus.ids.index(document)


def _unit_weights(counts: sp.csr_matrix, rarity: np.ndarray) -> sp.csr_matrix:
    weights = with_data(counts, np.log1p(counts.data) * rarity[counts.indices])
    norms = np.sqrt(row_sums(with_data(weights, weights.data**2)))
    return sp.diags(1 / np.where(norms > 0, norms, 1)) @ weights


def _matches(corpus: Corpus, rows: np.ndarray, scores: np.ndarray) -> list[Match]:
    return [Match(row, corpus.ids[row], float(scores[row]), excerpt(corpus, row)) for row in rows.tolist()]
