"""What counting hands to a fit, and the steps that are the same wherever the documents are."""

import logging
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.counting.blocks import CountBlocks
from fpi_topics.corpus.counting.unknown import OpenVectorizer
from fpi_topics.corpus.documents import Corpus, list_names
from fpi_topics.corpus.embeddings import with_embeddings
from fpi_topics.corpus.encoders import embedded
from fpi_topics.corpus.passages import Passages, Split, choose_split, passages_of
from fpi_topics.corpus.text import Vectorizer
from fpi_topics.corpus.text.batch import TokenBatch, offsets_of
from fpi_topics.corpus.text.tokenizer import Tokenizer
from fpi_topics.errors import InputError, TopicWarning

# Enough of a document to see what it is about.
EXCERPT_CHARACTERS = 300
NO_DOCUMENTS = "There are no documents to find topics in."

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Counted:
    """A corpus that is ready for a fit."""

    blocks: CountBlocks
    vectorizer: Vectorizer | None  # None for a matrix whose columns have no names
    excerpts: Callable[[Sequence[int]], list[tuple[str, str]]]  # the id and opening words of given rows
    text_columns: tuple[str, ...] = ()
    split: Split = None  # if it is not None, the rows are passages
    first_rows: np.ndarray | None = None  # and these are as in `Passages`
    copy_of: np.ndarray | None = None  # see `Lexicon.copies`; None if there are none
    embeddings: np.ndarray | None = None  # one for each row

    @property
    def n_documents(self) -> int:
        return self.blocks.n_documents if self.first_rows is None else len(self.first_rows) - 1

    @property
    def row_starts(self) -> np.ndarray:
        """``first_rows``, also for documents that have one row each."""
        return np.arange(self.blocks.n_documents + 1) if self.first_rows is None else self.first_rows


class Wishes(NamedTuple):
    """What a fit asks of the counting."""

    vectorizer: Vectorizer  # still to be fitted
    split: Split = None
    encoder: Any = None
    has_embeddings: bool = False  # given beside the documents, and so not to be made


class Start(NamedTuple):
    """How a corpus is to be counted, as its first batches show."""

    vectorizer: Vectorizer | None
    tokenize: Tokenizer | None  # None for counts
    split: Split
    text_columns: tuple[str, ...]

    def counted(
        self, blocks: CountBlocks, excerpts: Any, sizes: Sequence[np.ndarray], copies: Sequence[np.ndarray]
    ) -> Counted:
        """The result, given the batches' `Digest.sizes` and, if the lexicon has any, their ``copies``."""
        first_rows = None if self.split is None else offsets_of(np.concatenate(sizes))
        return Counted(
            blocks,
            self.vectorizer,
            excerpts,
            self.text_columns,
            self.split,
            first_rows,
            np.concatenate(copies) if copies else None,
        )


class Digest(NamedTuple):
    """All that a fit needs of a batch."""

    tokens: TokenBatch | sp.csr_matrix
    openings: list[tuple[str, str]]  # each row's id and opening words
    sizes: np.ndarray  # how many passages each document has; empty if they are not split


@dataclass(frozen=True)
class Intake:
    """How a fitted model takes documents in."""

    vectorizer: Vectorizer | None
    n_words: int
    text_columns: tuple[str, ...] = ()
    split: Split = None
    encoder: Any = None

    def rows(self, batch: Corpus) -> Corpus:
        """The batch as the model sees it."""
        own = self.text_columns
        if own and batch.text_columns not in ((), own) and all(name in batch.metadata for name in own):
            warnings.warn(
                f"The model was fitted on the column {list_names(own)}, but these documents were read from "
                f"{list_names(batch.text_columns)}. If that is not meant, read them with text_column=.",
                TopicWarning,
                stacklevel=2,
            )
        rows = embedded(passages_of(batch, self.split), self.encoder)
        return rows if rows.embeddings is None else with_embeddings(rows, rows.embeddings)

    def count(self, rows: Corpus) -> sp.csr_matrix:
        return count_known_words(rows, self.vectorizer, self.n_words)


class Mapped(NamedTuple):
    """A function's rows for some consecutive documents, with what identifies them."""

    ids: list[str]
    metadata: dict[str, list[Any]]
    values: np.ndarray
    is_embedded: bool = False
    first_rows: np.ndarray | None = None  # as in `Passages`, if the values are those of passages
    spans: np.ndarray | None = None

    @property
    def n_documents(self) -> int:
        return len(self.values) if self.first_rows is None else len(self.first_rows) - 1


def mapped(rows: Corpus, values: np.ndarray, labelled: bool) -> Mapped:
    """The ``values`` of some rows, with their documents' ids and metadata if they are wanted."""
    whole, *places = (rows.whole, rows.first_rows, rows.spans) if isinstance(rows, Passages) else (rows,)
    return Mapped(
        whole.ids if labelled else [],
        whole.metadata if labelled else {},
        values,
        rows.embeddings is not None,
        *places,
    )


def start_counting(first: Sequence[Corpus], wishes: Wishes) -> Start:
    """Settle what the ``first`` batches of a corpus can show."""
    vectorizer, split = wishes.vectorizer, choose_split(wishes.split, first)
    if split is not None and (wishes.has_embeddings or first[0].embeddings is not None):
        remedy = "To embed each passage, give an encoder (--embed; encoder= in Python) in their place."
        if wishes.split != "auto":
            raise InputError(f"The embeddings are of whole documents, so those cannot be split. {remedy}")
        logger.info(
            "Many documents are long, but they stay whole since their embeddings are given. %s", remedy
        )
        split = None
    text_columns = next((batch.text_columns for batch in first if batch.text_columns), ())
    if first[0].counts is None:
        tokenize = vectorizer.start_fit([document for batch in first for document in batch])
        return Start(vectorizer, tokenize, split, text_columns)
    if wishes.encoder is not None and not wishes.has_embeddings and first[0].embeddings is None:
        raise InputError("An encoder needs texts, but the documents are counts. Give their embeddings.")
    words = first[0].vocabulary
    named = None if words is None else Vectorizer.from_vocabulary(words, vectorizer.settings)
    return Start(named, None, None, ())


def digest(tokenize: Tokenizer | None, split: Split, batch: Corpus) -> Digest:
    """Split and tokenise a batch, as a `Start` says."""
    rows = passages_of(batch, split)
    openings = [(name, excerpt(rows, row)) for row, name in enumerate(rows.ids)]
    return Digest(rows.counts if tokenize is None else tokenize(rows), openings, sizes_of(rows))


def sizes_of(rows: Corpus) -> np.ndarray:
    """See `Digest`."""
    return np.diff(rows.first_rows) if isinstance(rows, Passages) else np.empty(0, np.int64)


def count_known_words(corpus: Corpus, vectorizer: Vectorizer | None, n_words: int) -> sp.csr_matrix:
    """A corpus's counts in the columns of a fitted model. Named columns are matched by name."""
    if corpus.counts is None:
        if vectorizer is None:
            raise InputError(
                "This model was fitted on counts without a vocabulary, so it cannot read text. "
                "Give it counts, or fit it with vocabulary=."
            )
        return vectorizer.transform(corpus)
    if vectorizer is None or corpus.vocabulary is None or corpus.vocabulary == vectorizer.vocabulary:
        if corpus.counts.shape[1] != n_words:
            raise InputError(
                f"The count matrix has {corpus.counts.shape[1]:,} columns, but the model has {n_words:,} "
                "words. Give the columns that it was fitted on, or name yours with vocabulary=. "
                f"(X has {corpus.counts.shape[1]} features, but TopicModel is expecting "
                f"{n_words} features as input.)"
            )
        return corpus.counts
    columns = map(vectorizer.word_id, corpus.vocabulary)
    if isinstance(vectorizer, OpenVectorizer):
        columns, n_words = map(vectorizer.open_id, corpus.vocabulary), n_words + 1
    pairs = [(theirs, ours) for theirs, ours in enumerate(columns) if ours is not None]
    cells = np.array(pairs, np.int32).reshape(-1, 2).T
    shape = (len(corpus.vocabulary), n_words)
    return (
        corpus.counts @ sp.csr_matrix((np.ones(len(pairs), np.float32), cells), shape=shape)
    ).sorted_indices()


def excerpt(corpus: Corpus, row: int, length: int = EXCERPT_CHARACTERS) -> str:
    """The opening of a document on one line; nothing for counts."""
    if corpus.texts is not None:
        opening = corpus.texts[row].lstrip()[: 20 * length]
    else:
        opening = " ".join(corpus.tokens[row][:length]) if corpus.tokens else ""
    # A streamed fit does this for every document, and little more than the excerpt is nearly always enough.
    text = " ".join(opening[: length + length // 4].split())
    if len(text) <= length:
        text = " ".join(opening.split())
    return text if len(text) <= length else text[: length - 1].rstrip() + "…"
