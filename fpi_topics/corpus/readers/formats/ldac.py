"""Counts in the format of Blei's LDA-C."""

import re
from itertools import chain

from fpi_topics.corpus.documents import Corpus
from fpi_topics.corpus.limits import (
    check_dimensions,
    check_empty_documents,
)
from fpi_topics.corpus.readers.formats.base import Format, OpenFile
from fpi_topics.errors import InputError

_LDAC_LINE = re.compile(r"\s*\d{1,9}(?:\s+\d{1,18}:[\d.][\d.eE+-]*)*+\s*", re.ASCII)
_LDAC_START = re.compile(r"(0[ \t]*\n)*\d+([ \t]+\d+:[\d.]+([eE][-+]?\d+)?)++[ \t]*(\n|\Z)")


def read_ldac(file: OpenFile) -> Corpus:
    """On each line the number of distinct words, then word:count pairs, with words from 0."""
    import numpy as np
    import scipy.sparse as sp

    from fpi_topics.corpus.readers.matrices import with_vocabulary

    name, rows, n_words, n_counts = file.name, [], 0, 0
    for number, line in enumerate(chain.from_iterable(file.lines()), 1):
        if not line.strip():
            continue
        try:
            fields = np.array(
                line.replace(":", " ").split() if _LDAC_LINE.fullmatch(line) else [], np.float64
            )
        except ValueError:
            fields = np.empty(0)
        if not len(fields) or len(fields) != 2 * fields[0] + 1:
            raise InputError(
                f"{name}, line {number:,} should hold a number and then that many word:count pairs, "
                f"but holds {line[:60]!r}."
            )
        rows.append(fields[1:])
        n_words, n_counts = max(n_words, int(fields[1::2].max(initial=-1)) + 1), n_counts + int(fields[0])
        check_dimensions(name, n_words=n_words)
        check_empty_documents(len(rows), n_counts, name)
    pairs = np.concatenate([np.empty(0), *rows]).reshape(-1, 2)
    starts = np.cumsum([0, *map(len, rows)]) // 2
    counts = sp.csr_matrix(
        (pairs[:, 1].astype(np.float32), pairs[:, 0].astype(np.int32), starts), (len(rows), n_words)
    )
    return with_vocabulary(counts, file.stream, file.options, declares_width=False)


LDAC = Format(
    "ldac",
    "counts",
    read_ldac,
    suffixes=(".ldac", ".lda-c"),
    aliases=("lda-c",),
    resembles=lambda file: bool(_LDAC_START.match(file.start)),
)
