"""The documents in the page's search and simplex: as many, and as much of each, as fit."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from fpi_topics.model.display import label
from fpi_topics.report.excerpts import Excerpts
from fpi_topics.workflow.documents import PlacedDocuments

# More dots than this only darken the chart, and slow the search.
MAX_DOCUMENTS = 25_000
# Proportions in all, which take under a byte each once packed.
MAX_PROPORTIONS = 2_000_000
# Characters of a document: fewer say too little to be worth the room, and more are never read in a card.
MIN_TEXT, MAX_TEXT = 160, 50_000
# No document gets more than this many even shares of the room, which bounds the text held in memory.
MAX_SHARES = 20


def sample_documents(
    placed: PlacedDocuments,
    excerpts: Excerpts | None,
    labels: Sequence[Callable[[int], str]],
    n_characters: int,
) -> dict[str, Any]:
    """The page's ``report.sample``, with about ``n_characters`` of text.

    ``labels`` are functions from a row to its group or date. Without ``excerpts`` there are only proportions.
    """
    rows = np.flatnonzero(placed.lengths)
    size = max(
        min(MAX_DOCUMENTS, MAX_PROPORTIONS // placed.proportions.shape[1], n_characters // MIN_TEXT), 1
    )
    if size < len(rows):
        rows = np.sort(np.random.default_rng(0).choice(rows, size, replace=False))
    thousandths = np.rint(1000 * placed.proportions[rows].T).astype(int)
    sample = {"size": len(rows), "thousandths": thousandths.tolist(), "texts": None}
    if excerpts is None:
        return sample
    most = min(MAX_TEXT, MAX_SHARES * max(n_characters // len(rows), MIN_TEXT))
    texts = [excerpts.text(row, most + 1) for row in rows.tolist()]
    lengths = np.array(list(map(len, texts)))
    limit = min(common_limit(lengths, n_characters), most)
    return sample | {
        "ids": [label(placed.corpus.ids[row]) for row in rows.tolist()],
        "labels": [list(map(label_of, rows.tolist())) for label_of in labels],
        "texts": [text if len(text) <= limit else text[:limit] + "…" for text in texts],
        "text_limit": limit,
        "n_cut": int(np.count_nonzero(lengths > limit)),
    }


def common_limit(lengths: np.ndarray, total: int) -> int:
    """The greatest round length to which the documents can be cut and come to at most ``total``."""
    candidates = np.r_[MIN_TEXT, 200:1000:50, 1000 : MAX_TEXT + 1 : 100]
    fitting = [limit for limit in candidates.tolist() if np.minimum(lengths, limit).sum() <= total]
    return max(fitting, default=MIN_TEXT)
