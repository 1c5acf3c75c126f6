"""Parquet files, through pyarrow."""

from collections import deque
from collections.abc import Iterator
from typing import Any

from fpi_topics.corpus.limits import (
    is_bomb_like,
)
from fpi_topics.corpus.readers.formats.base import Format, OpenFile
from fpi_topics.corpus.readers.options import PIECE_CHARACTERS, PIECE_ROWS, Table
from fpi_topics.corpus.readers.streams import CHUNK_BYTES
from fpi_topics.corpus.readers.tables.columns import check_width, flatten, unique_names
from fpi_topics.errors import require

# The most that one batch of a Parquet column can take in the worst case; real ones take a hundredth of it.
PARQUET_BATCH_BYTES = 250_000_000


def read_parquet(file: OpenFile) -> Iterator[Table]:
    """The rows of a Parquet file, a piece at a time."""
    parquet = require("pyarrow.parquet", "parquet", "Reading Parquet")
    with file.parsed_as("Parquet"):
        source = file.stream.seekable()
        with parquet.ParquetFile(source, buffer_size=CHUNK_BYTES, pre_buffer=False) as table:
            packed, n_rows = _sizes(table.metadata, file)
            names, is_proven = unique_names(table.schema_arrow.names), False
            for columns, size in _batches(table, n_rows, packed, file):
                # A repeated value is stored once, so the declared sizes do not show what the rows come to.
                if not is_proven and is_bomb_like(packed * len(columns[0]) / table.metadata.num_rows, size):
                    deque(_batches(table, n_rows, packed, file), maxlen=0)
                    is_proven = True
                values = map(_values, columns)
                yield flatten(dict(zip(names, values, strict=True)), file.name)


def _values(column: Any) -> list[Any]:
    try:
        return column.to_pylist()
    except ValueError:
        # Only pandas has a type for nanoseconds, and it may not be installed.
        return column.cast(_in_microseconds(column.type), safe=False).to_pylist()


def _in_microseconds(kind: Any) -> Any:
    import pyarrow as pa

    if getattr(kind, "unit", None) == "ns":
        if pa.types.is_timestamp(kind):
            return pa.timestamp("us", kind.tz)
        return pa.duration("us") if pa.types.is_duration(kind) else pa.time64("us")
    if pa.types.is_struct(kind):
        return pa.struct([field.with_type(_in_microseconds(field.type)) for field in kind])
    if pa.types.is_map(kind):
        return pa.map_(_in_microseconds(kind.key_type), _in_microseconds(kind.item_type))
    return pa.large_list(_in_microseconds(kind.value_type)) if hasattr(kind, "value_field") else kind


def _batches(table: Any, n_rows: int, packed: int, file: OpenFile) -> Iterator[tuple[list[Any], int]]:
    """The columns of some rows at a time, and their bytes with each repeated value written out."""
    unpacked = 0
    for batch in table.iter_batches(batch_size=n_rows, use_threads=False):
        columns = [
            column.dictionary_decode() if hasattr(column, "dictionary") else column
            for column in batch.columns
        ]
        size = sum(column.nbytes for column in columns)
        unpacked += size
        file.stream.check_expansion(packed, unpacked)
        if batch.num_rows and columns:
            yield columns, size


def _sizes(metadata: Any, file: OpenFile) -> tuple[int, int]:
    """The bytes that a Parquet file takes, and how many of its rows are safe to read at a time."""
    check_width(metadata.num_columns, file.name)
    chunks = [
        metadata.row_group(group).column(column)
        for group in range(metadata.num_row_groups)
        for column in range(metadata.num_columns)
    ]
    packed = metadata.serialized_size + sum(chunk.total_compressed_size for chunk in chunks)
    declared = sum(chunk.total_uncompressed_size for chunk in chunks)
    file.stream.check_expansion(packed, max(declared, metadata.num_rows))
    n_rows = PIECE_CHARACTERS * metadata.num_rows / max(declared, 1)
    for chunk in chunks:
        if chunk.has_dictionary_page and chunk.data_page_offset > chunk.dictionary_page_offset:
            # Each row could repeat one value that is as long as the column's whole dictionary.
            share = (chunk.data_page_offset - chunk.dictionary_page_offset) / chunk.total_compressed_size
            n_rows = min(n_rows, PARQUET_BATCH_BYTES / (share * chunk.total_uncompressed_size))
    return packed, min(PIECE_ROWS, int(n_rows) + 1)


PARQUET = Format(
    "parquet",
    "table",
    read_parquet,
    suffixes=(".parquet", ".pq"),
    has_signature=lambda file: file.stream.head.startswith(b"PAR1\x15"),
    is_binary=True,
    packing=3,
)
