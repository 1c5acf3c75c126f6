"""Pair documents with their embeddings, and refuse those that cannot belong to them or to the model."""

from collections.abc import Iterable, Iterator
from copy import copy
from typing import Any

import numpy as np

from fpi_topics.corpus.documents import Corpus
from fpi_topics.errors import InputError

# Numbers looked at in one go, so that a memory map is never read whole.
CHUNK_ENTRIES = 2**21


def with_embeddings(corpus: Corpus, embeddings: Any) -> Corpus:
    """A copy of the corpus that has these embeddings."""
    corpus = copy(corpus)
    corpus.embeddings = check_embeddings(embeddings, len(corpus))
    return corpus


def deal_embeddings(batches: Iterable[Corpus], embeddings: Any) -> Iterator[Corpus]:
    """Give each batch of a stream its rows. Too many are noticed only when the stream ends."""
    embeddings, n_done = check_embeddings(embeddings, None), 0
    batches = iter(batches)
    for batch in batches:
        first, n_done = n_done, n_done + len(batch)
        if n_done > len(embeddings):
            check_embeddings(embeddings, n_done + sum(map(len, batches)))
        yield with_embeddings(batch, embeddings[first:n_done])
    if n_done < len(embeddings):
        check_embeddings(embeddings, n_done)


def check_embeddings(array: Any, n_documents: int | None, width: int | None = None) -> np.ndarray:
    """The embeddings as an array of finite numbers. An array or a memory map is not copied.

    Parameters
    ----------
    array : array-like of shape (n_documents, width)
    n_documents : int or None
        None accepts any number of rows.
    width : int, optional
        That of the embeddings that a model was fitted with.
    """
    embeddings = _as_numbers(array)
    if embeddings.ndim != 2 or not embeddings.shape[1]:
        raise InputError(
            "The embeddings must be a table with a row of numbers for each document; "
            f"got the shape {embeddings.shape}."
        )
    n_rows, n_columns = embeddings.shape
    if n_documents is not None and n_rows != n_documents:
        remedy = "Transpose them." if n_columns == n_documents else "Empty documents need a row too."
        raise InputError(
            f"The embeddings need a row for each document: {n_documents:,}, not {n_rows:,}. {remedy}"
        )
    if width is not None and n_columns != width:
        raise InputError(
            f"These embeddings have a width of {n_columns:,}, but the model was fitted to a width of "
            f"{width:,}. Use the same encoder as for the fit."
        )
    for rows in chunks(n_rows, n_columns):
        is_finite = np.isfinite(embeddings[rows]).all(axis=1)
        if not is_finite.all():
            raise InputError(
                f"Row {rows.start + int(is_finite.argmin())} of the embeddings (counting from 0) holds NaN "
                "or an infinite number. Give a row of zeros for a document that has no embedding."
            )
    return embeddings


def chunks(n_rows: int, width: int) -> list[slice]:
    """Stretches of rows that hold about `CHUNK_ENTRIES` numbers each."""
    size = CHUNK_ENTRIES // width + 1
    return [slice(start, min(start + size, n_rows)) for start in range(0, n_rows, size)]


def _as_numbers(array: Any) -> np.ndarray:
    if hasattr(array, "toarray"):
        raise InputError("The embeddings must be a dense array; got a sparse matrix.")
    if np.ma.is_masked(array):
        raise InputError("The embeddings have masked entries. Give a row of zeros for a missing embedding.")
    try:
        embeddings = np.asarray(array)
        if embeddings.dtype == object and embeddings.ndim:
            # A column of a data frame may hold one vector in each cell.
            embeddings = np.array(embeddings.tolist())
    except (TypeError, ValueError, RuntimeError) as error:
        raise InputError(f"The embeddings must be rows of numbers, all of one length: {error}") from error
    if embeddings.dtype.kind not in "fiub":
        found = type(array).__name__ if not embeddings.ndim else f"values of the type {embeddings.dtype}"
        raise InputError(f"The embeddings must be an array of real numbers; got {found}.")
    return embeddings
