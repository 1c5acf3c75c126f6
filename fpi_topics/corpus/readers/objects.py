"""Whatever a model is given in Python, as a `Corpus`."""

import os
from collections.abc import Iterable, Mapping
from copy import copy
from itertools import chain
from numbers import Integral, Real
from pathlib import PurePath
from typing import Any

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.documents import Corpus, concatenate
from fpi_topics.corpus.limits import check_document_size
from fpi_topics.corpus.readers.frames import collected, frame_corpus, frame_numbers, index_ids, is_frame
from fpi_topics.corpus.readers.matrices import check_counts
from fpi_topics.corpus.readers.options import Options
from fpi_topics.corpus.readers.tables.columns import PROSE_WORDS, is_missing, table_of_records
from fpi_topics.corpus.readers.vocabulary import check_vocabulary_size, vocabulary_words
from fpi_topics.errors import InputError

ACCEPTED = "Give a list of texts, lists of tokens, a documents x words count matrix, or read_corpus(path)."
# So many documents are looked at to catch file names given as texts, or rows of a table given as tokens.
ROWS_TRIED = 20


def as_corpus(documents: Any, *, vocabulary: Any = None, preferred_columns: tuple[str, ...] = ()) -> Corpus:
    """Turn the documents given to ``fit`` or ``transform`` into a corpus, leaving them unchanged.

    Parameters
    ----------
    documents : Corpus, iterable, frame or matrix of shape (n_documents, n_words)
        Strings, lists of tokens, a pandas or Polars series or frame, dense or sparse counts, or a
        gensim bag-of-words corpus. None and NaN are empty documents. An iterator is read once.
    vocabulary : sequence of str, mapping, gensim Dictionary or path, optional
        The word of each column of the counts.
    preferred_columns : tuple of str, default ()
        The columns that a model was fitted on. They are the text of a frame or of records that have them.
    """
    if isinstance(documents, str | bytes | os.PathLike):
        raise InputError(
            "Expected several documents, but got a single string or path. "
            "For a file or folder, pass read_corpus(path); for one text, pass [text]."
        )
    corpus = _convert(documents, vocabulary, Options(preferred_columns=preferred_columns))
    if vocabulary is not None:
        if corpus.counts is None:
            raise InputError("vocabulary= names the columns of counts. Leave it out for texts and tokens.")
        words = vocabulary_words(vocabulary)
        check_vocabulary_size(words, corpus.counts.shape[1], "The count matrix")
        corpus = copy(corpus)
        corpus.vocabulary = words
    return corpus


def _checked(corpus: Corpus) -> Corpus:
    """A corpus that was built by hand gets the same checks as its documents alone would."""
    if corpus.counts is not None and (counts := check_counts(corpus.counts)) is not corpus.counts:
        corpus = copy(corpus)
        corpus.counts = counts
    elif corpus.texts is not None and not set(map(type, corpus.texts)) <= {str}:
        texts = [_text(item, row) for row, item in enumerate(corpus.texts)]
        corpus = copy(corpus)
        corpus.texts = texts
    return corpus


def _convert(documents: Any, vocabulary: Any, options: Options) -> Corpus:
    if isinstance(documents, Corpus):
        return _checked(documents)
    if sp.issparse(documents):
        return Corpus(counts=check_counts(documents))
    if is_frame(documents):
        return _from_frame(documents, options)
    if isinstance(documents, Mapping):
        if all(isinstance(text, str) or is_missing(text) for text in documents.values()):
            return _from_items(list(documents.values()), list(map(str, documents)), vocabulary, options)
        return frame_corpus(documents, options)
    if isinstance(documents, set | frozenset):
        raise InputError("A set has no order, so results could not be matched to documents. Give a list.")
    if hasattr(documents, "__array__") and not isinstance(documents, Iterable):
        documents = np.asarray(documents)
    if isinstance(documents, np.ndarray):
        if documents.dtype.kind in "biufc":
            return Corpus(counts=check_counts(documents))
        if documents.ndim == 2 and documents.shape[1] == 1:
            documents = documents[:, 0]
    ids = index_ids(documents)
    for method in ("to_pylist", "to_list", "tolist"):
        if hasattr(documents, method):
            documents = getattr(documents, method)()
            break
    if isinstance(documents, str) or not (
        isinstance(documents, Iterable) or hasattr(documents, "__getitem__")
    ):
        raise InputError(f"Cannot take documents from {type(documents).__name__}. {ACCEPTED}")
    return _from_items(list(documents), ids, vocabulary, options)


def _from_frame(frame: Any, options: Options) -> Corpus:
    """A frame of nothing but numbers is a count matrix whose columns are words; any other holds texts."""
    frame = collected(frame)
    numbers = frame_numbers(frame)
    if numbers is None:
        return frame_corpus(frame, options)
    values, names, ids = numbers
    words = vocabulary_words(names) if all(isinstance(name, str) for name in names) else None
    return Corpus(counts=check_counts(values), vocabulary=words, ids=ids)


def _from_items(items: list[Any], ids: list[str] | None, vocabulary: Any, options: Options) -> Corpus:
    types = set(map(type, items))
    if not items or any(issubclass(kind, str | bytes) for kind in types) or all(map(is_missing, items)):
        texts = items if types == {str} else [_text(item, row) for row, item in enumerate(items)]
        _check_texts(texts)
        return Corpus(texts, ids=ids)
    if types == {Corpus}:
        return _checked(concatenate(items))
    if types == {dict}:
        return frame_corpus(table_of_records(items, "The list of records"), options)
    rows = [_sequence(item, row) for row, item in enumerate(items)]
    first = next(chain.from_iterable(rows), None)
    if isinstance(first, tuple | list) or (first is None and vocabulary is not None):
        return Corpus(counts=_from_bags(rows, vocabulary), ids=ids)
    if isinstance(first, Real | np.bool_):
        if len(set(map(len, rows))) > 1:
            raise InputError("The rows of counts differ in length. Give each document one count a word.")
        return Corpus(counts=check_counts(rows), ids=ids)
    if set(map(type, chain.from_iterable(rows))) - {str}:
        rows = [[_token(token, row) for token in tokens] for row, tokens in enumerate(rows)]
    sample = [tokens for tokens in rows[:ROWS_TRIED] if tokens]
    if 2 * sum(any(token.count(" ") >= PROSE_WORDS for token in tokens) for tokens in sample) > len(sample):
        raise InputError(
            "Each document is a list that holds whole sentences, not tokens. "
            "Give one string a document, or a frame if there are other columns."
        )
    return Corpus(tokens=rows, ids=ids)


def _check_texts(texts: list[str]) -> None:
    lengths = list(map(len, texts))
    if texts:
        check_document_size(max(lengths), f"Document {lengths.index(max(lengths))}")
    if texts and all(_names_a_file(text) for text in texts[:ROWS_TRIED]):
        raise InputError("These are names of files, not texts. To read the files, pass read_corpus(paths).")


def _names_a_file(text: str) -> bool:
    # A bare word may happen to name a file in the working folder, so it does not count.
    return ("." in text or os.sep in text) and os.path.isfile(text)


def _text(item: Any, row: int) -> str:
    if is_missing(item):
        return ""
    if isinstance(item, str | Real):
        return str(item)
    if not isinstance(item, bytes):
        raise InputError(f"Document {row} is of type {type(item).__name__}, but others are texts. {ACCEPTED}")
    try:
        return item.decode("utf-8")
    except UnicodeDecodeError:
        raise InputError(f"Document {row} is bytes that are not UTF-8. Decode it first.") from None


def _sequence(item: Any, row: int) -> list[Any]:
    if type(item) is list:
        return item
    if is_missing(item):
        return []
    if isinstance(item, PurePath):
        raise InputError("These are paths, not texts. To read the files, pass read_corpus(paths).")
    if is_frame(item):
        raise InputError(
            f"Document {row} is a whole frame. Join the frames into one, or pass map(read_corpus, frames)."
        )
    if isinstance(item, Mapping) or sp.issparse(item) or not isinstance(item, Iterable):
        raise InputError(f"Document {row} is of type {type(item).__name__}. {ACCEPTED}")
    return item.tolist() if isinstance(item, np.ndarray) else list(item)


def _token(token: Any, row: int) -> str:
    if isinstance(token, bytes):
        return _text(token, row)
    if not isinstance(token, str):
        raise InputError(
            f"Document {row} has a token of type {type(token).__name__}. Tokens must be strings."
        )
    return str(token)


def _from_bags(bags: list[list[Any]], vocabulary: Any) -> sp.csr_matrix:
    """Counts from gensim's lists of (word id, count) pairs."""
    if vocabulary is None:
        raise InputError("A bag-of-words corpus does not say what its words are. Pass vocabulary=dictionary.")
    n_words = len(vocabulary_words(vocabulary))
    try:
        words = [word for bag in bags for word, _ in bag]
        values = np.array([count for bag in bags for _, count in bag], dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError("A bag-of-words document must be a list of (word id, count) pairs.") from None
    for word in set(words):
        if not isinstance(word, Integral) or not 0 <= int(word) < n_words:
            raise InputError(
                f"The corpus uses the word id {word!r}, but the vocabulary has ids from 0 to {n_words - 1}. "
                "Give the dictionary that the corpus was made with."
            )
    starts = np.cumsum([0, *map(len, bags)])
    return check_counts(sp.csr_matrix((values, words, starts), shape=(len(bags), n_words)))
