"""Frames of pandas, Polars and Arrow, recognised by what they can do so that none is imported."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fpi_topics.corpus.documents import Corpus, as_lists, match_column
from fpi_topics.corpus.readers.options import Options, Table, Unnamed
from fpi_topics.corpus.readers.tables.columns import (
    ID_NAMES,
    ColumnChoice,
    as_ids,
    choose_columns,
    flatten,
    table_of_records,
    unique_names,
    without_nan,
)
from fpi_topics.errors import InputError

NAME = "the frame"


def is_frame(source: Any) -> bool:
    """Whether an object is a table with named columns."""
    return any(hasattr(type(source), name) for name in ("columns", "column_names"))


def collected(frame: Any) -> Any:
    """A lazy frame's rows, or any other frame as it is."""
    return frame.collect() if hasattr(type(frame), "collect") else frame


def index_ids(data: Any) -> list[str] | None:
    """The index of a pandas object as ids, unless it only counts the rows. A missing label gives ``""``."""
    if not hasattr(type(data), "iloc"):
        return None
    labels = without_nan(data.index.tolist())
    return None if labels == list(range(len(labels))) else as_ids(labels)


def frame_corpus(frame: Any, options: Options) -> Corpus:
    """The documents of a frame, or of a mapping of names to columns."""
    frame = collected(frame)
    table = frame_table(frame, options)
    if hasattr(type(frame), "iloc") and frame.shape[1] == 1:
        # Its index is in the table too, but leaves no doubt about the text.
        options = replace(options.given(list(table)), preferred_columns=())
    if not table:
        raise InputError(f"There are no documents in {NAME}. Check that it is the right input.")
    return ColumnChoice(options).documents(table, NAME)


def frame_table(frame: Any, options: Options) -> Table:
    """A frame, or a mapping of names to columns, as one table. It is empty if there are no rows."""
    frame = collected(frame)
    names, columns = _columns(frame)
    if not columns or not columns[0]:
        return {}
    table = dict(zip(unique_names(names), columns, strict=True))
    if ids := index_ids(frame):
        for level, name in enumerate(frame.index.names):
            if name is not None and str(name) not in table:
                table[str(name)] = frame.index.get_level_values(level).tolist()
        if options.id_column is None and not any(match_column(name, list(table)) for name in ID_NAMES):
            table["id"] = list(ids)
    table = flatten(table, NAME)
    return Unnamed(table) if names == list(range(len(names))) else table


def record_columns(records: list[dict[Any, Any]], preferred_columns: tuple[str, ...] = ()) -> dict[str, Any]:
    """`choose_columns` for dicts."""
    table = frame_table(table_of_records(records, NAME), Options()) or {"text": [None]}
    return choose_columns(table, "the records", Options(preferred_columns=preferred_columns))


def frame_numbers(frame: Any) -> tuple[Any, list[Any], list[str] | None] | None:
    """The matrix, column names and ids of a frame of nothing but numbers. None for any other frame."""
    if hasattr(frame, "column_names") and hasattr(frame, "schema"):
        return _arrow_numbers(frame)
    types = list(getattr(frame, "dtypes", ()))
    if not types or not all(map(_is_numeric, types)):
        return None
    # The cells that a sparse frame leaves out are zeros only if it says so, or leaves them as NaN.
    is_sparse = hasattr(frame, "sparse") and not any(without_nan([dtype.fill_value for dtype in types]))
    return frame.sparse.to_coo() if is_sparse else frame.to_numpy(), list(frame.columns), index_ids(frame)


def _arrow_numbers(table: Any) -> tuple[Any, list[Any], list[str] | None] | None:
    import numpy as np
    from pyarrow import types

    # Arrow keeps the index of a pandas frame in columns, which are not words.
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    names, columns, levels = [], [], []
    for name, column in zip(table.column_names, table.columns, strict=True):
        if name in index:
            levels.append(column)
        elif any(is_kind(column.type) for is_kind in (types.is_integer, types.is_floating, types.is_boolean)):
            names.append(name)
            columns.append(column)
        else:
            return None
    if not columns:
        return None
    labels = [level.to_pylist() for level in levels]
    ids = as_ids(labels[0] if len(labels) == 1 else zip(*labels, strict=True))
    return np.column_stack([column.to_numpy(zero_copy_only=False) for column in columns]), names, ids or None


def _is_numeric(dtype: Any) -> bool:
    if hasattr(dtype, "is_numeric"):
        return dtype.is_numeric() or dtype.to_python() is bool
    return dtype.kind in "biuf"


def _columns(frame: Any) -> tuple[list[Any], list[list[Any]]]:
    """The names and the values of the columns, taken by position because names may repeat."""
    if isinstance(frame, Mapping):
        if any(isinstance(column, str) or not hasattr(column, "__len__") for column in frame.values()):
            raise InputError("A dict must map each column's name to a list of its values.")
        if len(set(map(len, frame.values()))) > 1:
            raise InputError("The columns differ in length. Give each one value a document.")
        return list(frame), [list(column) for column in as_lists(frame.values())]
    if hasattr(type(frame), "iloc"):
        return list(frame.columns), [column.tolist() for _, column in frame.items()]
    if hasattr(frame, "column_names"):
        names = list(frame.column_names)
        return names, as_lists(
            frame.columns if hasattr(frame, "columns") else (frame[name] for name in names)
        )
    return list(frame.columns), [column.to_list() for column in frame.get_columns()]
