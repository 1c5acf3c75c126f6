"""Documents with their ids and metadata."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from numbers import Integral
from typing import TYPE_CHECKING, Any

from fpi_topics.errors import InputError

if TYPE_CHECKING:
    import scipy.sparse as sp

# A message names this many columns or files, and counts the rest.
NAMES_LISTED = 20


class Corpus:
    """Documents in their original order, each with an id and any other columns.

    A corpus holds exactly one of ``texts``, ``tokens`` and ``counts``. Iterating, or indexing by an
    integer, gives documents: strings, lists of tokens, or lists of ``(word index, count)`` pairs.
    Indexing by a slice, an array of positions or a mask gives a smaller corpus.

    Parameters
    ----------
    texts : list of str, optional
        Each document is one text. A missing text is ``""``.
    ids : list of str, optional
        Each document has one id. The default is its row number, from 0.
    metadata : dict of str to list, optional
        These are the other columns, with one value for each document. A missing value is None.
        pandas series are matched to one another, and to a series of texts, by their index.
    tokens : list of list of str, optional
        Give these in place of texts if the documents are already split into words.
    counts : CSR matrix of shape (n_documents, n_words), optional
        Give these in place of texts if the documents are already counted.
    vocabulary : list of str of length n_words, optional
        This is the word of each column of ``counts``.
    text_columns : tuple of str, default ()
        These are the columns of a table that the texts came from. There are none if it had no header.
    embeddings : array of shape (n_documents, width), optional
        These go with the documents to a fit, to ``transform`` and to the functions of the workflow.

    Examples
    --------
    >>> corpus = Corpus(["Rates rose.", "Bayern won."], metadata={"desk": ["money", "sport"]})
    >>> corpus[1]
    'Bayern won.'
    >>> corpus[1:].ids, corpus[1:].column("desk")
    (['1'], ['sport'])
    """

    text_columns: tuple[str, ...] = ()  # for a corpus that was pickled without them
    embeddings: Any = None

    def __init__(
        self,
        texts: list[str] | None = None,
        *,
        ids: list[str] | None = None,
        metadata: dict[str, list[Any]] | None = None,
        tokens: list[list[str]] | None = None,
        counts: sp.csr_matrix | None = None,
        vocabulary: list[str] | None = None,
        text_columns: tuple[str, ...] = (),
        embeddings: Any = None,
    ) -> None:
        if sum(form is not None for form in (texts, tokens, counts)) != 1:
            raise InputError("A Corpus holds exactly one of texts, tokens and counts.")
        if isinstance(texts, str):
            raise InputError(
                "A Corpus takes a list of texts, not a single string. For a file, call read_corpus."
            )
        self.metadata = {} if metadata is None else metadata
        self.texts: list[str] | None
        self.tokens: list[list[str]] | None
        self._ids: list[str] | None
        self.texts, self.tokens, self._ids, *columns = as_lists([texts, tokens, ids, *self.metadata.values()])
        if not all(isinstance(values, list) for values in self.metadata.values()):
            self.metadata = dict(zip(self.metadata, columns, strict=True))
        self.counts = counts
        self.vocabulary = vocabulary
        self.embeddings = embeddings
        self.text_columns = (text_columns,) if isinstance(text_columns, str) else tuple(text_columns)
        for name, values in (("ids", self._ids), *self.metadata.items()):
            if values is not None and len(values) != len(self):
                raise InputError(f"{name!r} has {len(values):,} values for {len(self):,} documents.")

    @property
    def ids(self) -> list[str]:
        """One id a document."""
        if self._ids is None:
            self._ids = list(map(str, range(len(self))))
        return self._ids

    @property
    def shape(self) -> tuple[int]:
        """``(n_documents,)``. With it, scikit-learn splits a corpus into corpora rather than lists."""
        return (len(self),)

    def column(self, name: str) -> list[Any]:
        """Look up a column of the metadata.

        Parameters
        ----------
        name : str
            This is the column's name. Case and spacing matter only if two names differ in nothing else.

        Returns
        -------
        list
            The list has one value for each document.
        """
        return self.metadata[find_column(name, list(self.metadata), "The input")]

    def __len__(self) -> int:
        return len(self._listed) if self.counts is None else self.counts.shape[0]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._listed) if self.counts is None else map(self.__getitem__, range(len(self)))

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, tuple) and key[1:] == (Ellipsis,):
            key = key[0]
        if isinstance(key, str):
            raise TypeError(f"A Corpus is indexed by position. For a column, call .column({key!r}).")
        if isinstance(key, Integral):
            return self._document(range(len(self))[int(key)])
        rows = key if isinstance(key, slice) else self._positions(key)

        def take(values: list[Any]) -> list[Any]:
            return values[rows] if isinstance(rows, slice) else [values[row] for row in rows]

        return Corpus(
            None if self.texts is None else take(self.texts),
            ids=take(self.ids),
            metadata={name: take(values) for name, values in self.metadata.items()},
            tokens=None if self.tokens is None else take(self.tokens),
            counts=None if self.counts is None else self.counts[rows],
            vocabulary=self.vocabulary,
            text_columns=self.text_columns,
            embeddings=None if self.embeddings is None else _as_array(self.embeddings, len(self))[rows],
        )

    def __repr__(self) -> str:
        words = "" if self.counts is None else f" x {self.counts.shape[1]:,} words"
        columns = f"; columns {list_names(self.metadata)}" if self.metadata else ""
        return f"<Corpus of {len(self):,} documents{words}{columns}>"

    @property
    def _listed(self) -> Sequence[Any]:
        return self.texts or self.tokens or []

    def _document(self, row: int) -> Any:
        if self.counts is None:
            return self._listed[row]
        entries = slice(*self.counts.indptr[row : row + 2])
        return list(
            zip(self.counts.indices[entries].tolist(), self.counts.data[entries].tolist(), strict=True)
        )

    def _positions(self, key: Any) -> list[int]:
        import numpy as np

        key = np.asarray(key)
        return np.arange(len(self))[key].tolist() if key.size else []


def as_lists(columns: Iterable[Any]) -> list[Any]:
    """Each column as a list; None stays None. pandas series follow the index of the first among them."""
    lists, index = [], None
    for column in columns:
        if hasattr(type(column), "iloc"):
            if index is None:
                index = column.index
            elif len(index) == len(column) and not index.equals(column.index):
                if not (index.is_unique and index.isin(column.index).all()):
                    raise InputError(
                        "The series have different indexes, so their rows cannot be matched. "
                        "To pair them by position, call .tolist() on each."
                    )
                column = column.reindex(index)
        if hasattr(column, "to_pylist"):
            column = column.to_pylist()
        lists.append(column if column is None or isinstance(column, list) else list(column))
    return lists


def concatenate(parts: Sequence[Corpus]) -> Corpus:
    """Join corpora of one form, in order. A column that a part lacks is None there."""
    if len(parts) == 1:
        return parts[0]
    joined = _joined(parts)
    if any(part.embeddings is not None for part in parts):
        import numpy as np

        arrays = [_as_array(part.embeddings, len(part)) for part in parts]
        if len({array.shape[1:] for array in arrays}) > 1:
            raise InputError("The batches' embeddings differ in width. Use one encoder for all.")
        joined.embeddings = np.concatenate(arrays)
    return joined


def _as_array(embeddings: Any, n_documents: int) -> Any:
    import numpy as np

    if embeddings is None or len(embeddings) != n_documents:
        raise InputError("Some documents have embeddings, and others have none. Give a row for each.")
    return np.asarray(embeddings)


def _joined(parts: Sequence[Corpus]) -> Corpus:
    first = parts[0]
    ids = list(chain.from_iterable(part.ids for part in parts))
    metadata = {
        name: list(chain.from_iterable(part.metadata.get(name) or [None] * len(part) for part in parts))
        for name in dict.fromkeys(chain.from_iterable(part.metadata for part in parts))
    }
    if first.counts is not None:
        import scipy.sparse as sp

        counts = sp.vstack([part.counts for part in parts], format="csr")
        return Corpus(ids=ids, metadata=metadata, counts=counts, vocabulary=first.vocabulary)
    documents = list(chain.from_iterable(parts))
    if first.texts is None:
        return Corpus(ids=ids, metadata=metadata, tokens=documents)
    text_columns = next((part.text_columns for part in parts if part.text_columns), ())
    return Corpus(documents, ids=ids, metadata=metadata, text_columns=text_columns)


def match_column(wanted: object, names: Sequence[str]) -> str | None:
    """The name that equals ``wanted``, or else the only one that does but for case and spacing."""
    if str(wanted) in names:
        return str(wanted)
    alike = [name for name in names if name.casefold().split() == str(wanted).casefold().split()]
    return alike[0] if len(alike) == 1 else None


def find_column(wanted: object, names: Sequence[str], where: str) -> str:
    """As `match_column`, with an error that lists the columns if there is no match."""
    name = match_column(wanted, names)
    if name is None:
        choice = f"Choose from {list_names(names)}." if names else "It has no columns beside the documents."
        raise InputError(f"{where} has no column {wanted!r}. {choice}")
    return name


def list_names(names: Iterable[str], limit: int = NAMES_LISTED) -> str:
    """Names for a message: quoted, and cut short if they are many or long."""
    names = list(names)
    shown = ", ".join(repr(name if len(name) <= 80 else name[:77] + "...") for name in names[:limit])
    return shown if len(names) <= limit else f"{shown} and {len(names) - limit:,} more"
