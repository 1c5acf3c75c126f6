"""Dask bags, series and frames as partitions of documents."""

import logging
import sys
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from typing import Any

from fpi_topics.corpus.counting.cluster.partitions import Partitions, leading
from fpi_topics.corpus.counting.cluster.tasks import Cluster
from fpi_topics.corpus.documents import Corpus, list_names, match_column
from fpi_topics.corpus.readers.frames import NAME, frame_numbers, frame_table, is_frame, record_columns
from fpi_topics.corpus.readers.iterables import batches_of
from fpi_topics.corpus.readers.options import PIECE_ROWS, Options
from fpi_topics.corpus.readers.tables.columns import choose_columns, warn_of_other_columns
from fpi_topics.errors import InputError

logger = logging.getLogger(__name__)


def is_partitioned(documents: Any) -> bool:
    """Whether documents are a Dask collection, or already `Partitions`."""
    return isinstance(documents, Partitions) or hasattr(type(documents), "__dask_graph__")


def as_partitions(
    documents: Any, vocabulary: Any, *, preferred_columns: tuple[str, ...] = ()
) -> Partitions | Iterator[Corpus]:
    """A collection on the current client's cluster or, if there is no client, as a stream of batches."""
    if isinstance(documents, Partitions):
        return documents
    if not hasattr(type(documents), "map_partitions"):
        raise InputError(
            f"Cannot take documents from a Dask {type(documents).__name__}. Give a bag, a series or a frame."
        )
    parts = list(documents.to_delayed())
    cluster = _current_cluster()
    if cluster is None:
        return _stream(parts, vocabulary, preferred_columns, has_index=hasattr(documents, "index"))
    heads = leading(cluster, parts, _head)
    columns = (
        cluster.fetch(cluster.submit(partial(_columns_of, preferred=preferred_columns), *heads))
        if heads
        else None
    )
    if columns:
        logger.info("Taking the text from the column %s.", list_names(columns["text_column"]))
        # A worker's own warning does not reach this process.
        is_other = not all(match_column(name, columns["text_column"]) for name in preferred_columns)
        if is_other and not (is_frame(documents) and len(documents.columns) == 1):
            warn_of_other_columns(preferred_columns, columns["text_column"], NAME)
    has_ids = hasattr(documents, "index") or bool(columns and columns["id_column"])
    return Partitions(cluster, parts, partial(_read, vocabulary=vocabulary, columns=columns), has_ids)


def _current_cluster() -> Cluster | None:
    if "distributed" not in sys.modules:
        return None
    try:
        return Cluster(sys.modules["distributed"].Client.current())
    except ValueError:
        return None


def _stream(parts: list[Any], vocabulary: Any, preferred: tuple[str, ...], has_index: bool) -> Iterator[Any]:
    values = (part.compute() for part in parts)
    if not has_index:
        yield from chain.from_iterable(values)
        return
    columns = None
    for value in filter(len, values):
        columns = columns or _columns_of(_head(value), preferred=preferred)
        yield from _read(value, vocabulary, columns)


def _head(part: Any) -> Any:
    return part.head(PIECE_ROWS) if hasattr(part, "head") else list(islice(part, PIECE_ROWS))


def _columns_of(*heads: Any, preferred: tuple[str, ...]) -> dict[str, Any] | None:
    """The columns to read in every partition, if these first documents are rows with a text among them."""
    if is_frame(heads[0]):
        import pandas as pd

        frame = pd.concat(heads)
        if frame_numbers(frame) is not None:
            return None
        # Without a column of ids, each partition's index is taken.
        table = frame_table(frame.reset_index(drop=True), Options())
        return choose_columns(table, NAME, Options(preferred_columns=preferred))
    items = list(chain.from_iterable(heads))
    return record_columns(items, preferred) if set(map(type, items)) == {dict} else None


def _read(part: Any, vocabulary: Any, columns: dict[str, Any] | None) -> Iterator[Corpus]:
    if not hasattr(part, "index") or isinstance(part, list | tuple):
        return batches_of(iter(part), vocabulary, columns)
    return batches_of(part, vocabulary, columns if is_frame(part) else None) if len(part) else iter(())
