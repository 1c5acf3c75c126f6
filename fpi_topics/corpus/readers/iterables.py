"""Documents in Python, a batch at a time: an iterator may hold more than memory does."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import scipy.sparse as sp

from fpi_topics.corpus.documents import Corpus
from fpi_topics.corpus.readers.batches import batched, runs
from fpi_topics.corpus.readers.frames import NAME, frame_corpus, is_frame, record_columns
from fpi_topics.corpus.readers.objects import as_corpus
from fpi_topics.corpus.readers.options import Options
from fpi_topics.corpus.readers.tables.columns import table_of_records
from fpi_topics.errors import InputError


def is_lazy(documents: Any) -> bool:
    """Whether documents can only be iterated over, and so may not all be in memory."""
    whole = Corpus | Sequence | Mapping | set | frozenset | os.PathLike
    if isinstance(documents, whole) or sp.issparse(documents) or is_frame(documents):
        return False
    return isinstance(documents, Iterable) and not hasattr(documents, "__array__")


def batches_of(
    documents: Any,
    vocabulary: Any,
    columns: dict[str, Any] | None = None,
    *,
    preferred_columns: tuple[str, ...] = (),
) -> Iterator[Corpus]:
    """What `as_corpus` would give, in batches of which none is empty.

    ``columns`` are those of a frame or of records, if `choose_columns` has already been asked.
    """
    if is_lazy(documents):
        return batched(_of_one_form(_gathered(documents, vocabulary, columns, preferred_columns)))
    if columns:
        return batched([frame_corpus(documents, Options(**columns))])
    return batched([as_corpus(documents, vocabulary=vocabulary, preferred_columns=preferred_columns)])


def _gathered(
    items: Iterable[Any], vocabulary: Any, columns: dict[str, Any] | None, preferred: tuple[str, ...]
) -> Iterator[Corpus]:
    n_rows = 0
    for run in runs(items):
        if isinstance(run, Corpus):
            corpus = as_corpus(run, vocabulary=vocabulary)
        else:
            try:
                if set(map(type, run)) == {dict}:
                    columns = columns or record_columns(run, preferred)
                    corpus = frame_corpus(table_of_records(run, NAME), Options(**columns))
                else:
                    corpus = as_corpus(run, vocabulary=vocabulary)
            except InputError as error:
                if not n_rows:
                    raise
                raise InputError(f"In the batch that starts at document {n_rows:,}: {error}") from None
            if not (columns and columns["id_column"]):
                corpus.ids[:] = map(str, range(n_rows, n_rows + len(corpus)))
        n_rows += len(corpus)
        if len(corpus):
            yield corpus


def _of_one_form(batches: Iterator[Corpus]) -> Iterator[Corpus]:
    forms = set()
    for batch in batches:
        if batch.counts is not None:
            forms.add(f"counts of {batch.counts.shape[1]:,} words")
        elif any(batch):
            forms.add("token lists" if batch.texts is None else "texts")
        elif "token lists" in forms:
            batch = Corpus(tokens=[[] for _ in batch], ids=batch.ids)
        if len(forms) > 1:
            raise InputError(
                "Some documents are {} and others are {}. Give all in one form.".format(*sorted(forms))
            )
        yield batch
