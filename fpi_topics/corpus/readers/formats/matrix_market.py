"""Counts in the Matrix Market format, and in UCI's, which is the same without its first line."""

import re
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

from fpi_topics.corpus.documents import Corpus
from fpi_topics.corpus.limits import (
    check_dimensions,
    check_empty_documents,
)
from fpi_topics.corpus.readers.formats.base import Format, OpenFile
from fpi_topics.errors import InputError

if TYPE_CHECKING:
    import numpy as np
    import scipy.sparse as sp


_UCI_START = re.compile(r"(\s*\d+[ \t]*\n){3}\s*\d+[ \t]+\d+[ \t]+[\d.]+([eE][-+]?\d+)?[ \t]*(\n|\Z)")


def read_matrix_market(file: OpenFile, *, has_banner: bool = True) -> Corpus:
    """The counts, with their vocabulary."""
    from fpi_topics.corpus.readers.matrices import with_vocabulary

    counts = _read_entries(file, has_banner=has_banner)
    return with_vocabulary(counts, file.stream, file.options, may_be_transposed=has_banner)


def _read_entries(file: OpenFile, *, has_banner: bool) -> "sp.coo_matrix":
    """Three sizes, then a document, a word and a count on each line, from 1."""
    import numpy as np
    import scipy.sparse as sp

    blocks, name = file.lines(), file.name
    first = next(blocks, [""])
    banner = first[0].lower().split()
    if has_banner and (banner[2:3] != ["coordinate"] or banner[4:] != ["general"] or "complex" in banner):
        raise InputError(
            f"{name} must begin with '%%MatrixMarket matrix coordinate real general' or the like. "
            "Save the counts as a general sparse matrix."
        )
    sizes: list[str] = []
    line = 0
    while len(sizes) < 3 and line < len(first):
        sizes += first[line].partition("%")[0].split()
        line += 1
    if len(sizes) != 3 or not all(size.isdecimal() and len(size) < 100 for size in sizes):
        raise InputError(f"{name}, line {line} should give the numbers of documents, words and counts.")
    n_documents, n_words, n_entries = map(int, sizes)
    check_dimensions(name, n_documents=n_documents, n_words=n_words)
    check_empty_documents(n_documents, n_entries, name)
    width = 2 if "pattern" in banner else 3
    places, values = [np.empty((0, 2), np.int32)], [np.empty(0, np.float32)]
    n_found = 0
    for block in chain([first[line:]], blocks):
        entries = _parse_entries(block, width, (n_documents, n_words))
        if entries is None:
            bad = next(
                n
                for n, text in enumerate(block)
                if _parse_entries([text], width, (n_documents, n_words)) is None
            )
            raise InputError(
                f"{name}, line {line + bad + 1:,} should hold a document from 1 to {n_documents:,}, "
                f"a word from 1 to {n_words:,} and a count of 0 or more, but holds {block[bad][:60]!r}."
            )
        places.append(entries[:, :2].astype(np.int32) - 1)
        values.append((entries[:, 2] if width == 3 else np.ones(len(entries))).astype(np.float32))
        line += len(block)
        n_found += len(entries)
        if n_found > n_entries:
            raise InputError(f"{name} holds more than the {n_entries:,} counts that it declares.")
    data = np.concatenate(values)
    if len(data) != n_entries:
        raise InputError(
            f"{name} declares {n_entries:,} counts but holds {len(data):,}. It may be cut short."
        )
    return sp.coo_matrix((data, tuple(np.concatenate(places).T)), shape=(n_documents, n_words))


def _parse_entries(lines: list[str], width: int, shape: tuple[int, int]) -> "np.ndarray | None":
    """Lines as an array of shape (n_entries, width), or None if any is malformed or out of range."""
    import numpy as np

    if not any(line.partition("%")[0].strip() for line in lines):
        return np.empty((0, width))
    try:
        entries = np.loadtxt(lines, comments="%", ndmin=2)
    except ValueError:
        return None
    places = entries[:, :2]
    in_range = entries.shape[1] == width and ((entries >= 0) & (entries <= np.finfo(np.float32).max)).all()
    return entries if in_range and ((places >= 1) & (places <= shape) & (places % 1 == 0)).all() else None


MATRIX_MARKET = Format(
    "mm",
    "counts",
    read_matrix_market,
    suffixes=(".mm", ".mtx"),
    aliases=("mtx",),
    has_signature=lambda file: file.start[:14].lower() == "%%matrixmarket",
)
UCI = Format(
    "uci",
    "counts",
    partial(read_matrix_market, has_banner=False),
    suffixes=(".uci",),
    resembles=lambda file: bool(_UCI_START.match(file.start[:1000])),
)
