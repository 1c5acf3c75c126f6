"""Documents' proportions, and how much of each the topics account for, from one pass over them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.counting.unknown import split_unknown
from fpi_topics.topics.explained import Explainer
from fpi_topics.topics.inference import Inference

if TYPE_CHECKING:
    from fpi_topics.topics.meaning import Meaning


class Placed(NamedTuple):
    """One row for each document."""

    proportions: np.ndarray
    explained: np.ndarray
    lengths: np.ndarray  # known words; zero marks an empty document
    n_unknown: np.ndarray  # other words, stop words aside

    @classmethod
    def of(cls, values: np.ndarray, first_rows: np.ndarray | None = None) -> Self:
        """From the rows that a `Placer` gives. With ``first_rows``, those are the documents' passages."""
        proportions, explained, lengths, n_unknown = values[:, :-3], *values[:, -3:].T
        if first_rows is not None and len(values):
            proportions = _means(proportions, lengths, first_rows)
            explained = _means(explained[:, None], lengths + n_unknown, first_rows)[:, 0]
            lengths, n_unknown = (np.add.reduceat(own, first_rows[:-1]) for own in (lengths, n_unknown))
        return cls(np.ascontiguousarray(proportions), explained, lengths, n_unknown)


@dataclass(frozen=True)
class Placer:
    """A function from counts, which may be an `OpenVectorizer`'s, to the columns of `Placed` side by side.

    With ``most``, only so many evenly spaced rows of each block are explained, and the others get NaN.
    Without ``explain``, all do.
    """

    infer: Inference
    explain: Explainer | None = None
    most: int | None = None
    meaning: "Meaning | None" = None  # with it, embeddings have a say in the proportions

    def __call__(
        self, counts: sp.csr_matrix, first_row: int = 0, embeddings: np.ndarray | None = None
    ) -> np.ndarray:
        counts, n_unknown = split_unknown(counts, len(self.infer.known))
        explained = np.full(counts.shape[0], np.nan)
        if self.explain is not None:
            rows = slice(None, None, 1 if self.most is None else counts.shape[0] // self.most + 1)
            explained[rows] = self.explain(counts[rows], n_unknown[rows])
        return np.column_stack(
            [
                self.proportions(counts, first_row, embeddings),
                explained,
                self.infer.lengths(counts),
                n_unknown,
            ]
        )

    def proportions(self, counts: sp.csr_matrix, first_row: int, embeddings: np.ndarray | None) -> np.ndarray:
        """Those of a block of known words, given the ``embeddings`` of all blocks."""
        if embeddings is None or self.meaning is None:
            return self.infer(counts)
        from fpi_topics.topics.meaning import JointInference

        own = embeddings[first_row : first_row + counts.shape[0]]
        return JointInference(self.infer, self.meaning)(counts, own)


def _means(values: np.ndarray, weights: np.ndarray, first_rows: np.ndarray) -> np.ndarray:
    """Each document's weighted mean of its passages' rows; where none has weight, its first passage's."""
    starts = first_rows[:-1]
    totals = np.add.reduceat(weights, starts)[:, None]
    means = np.add.reduceat(values * weights[:, None], starts) / totals.clip(min=1e-30)
    return np.where(totals > 0, means, values[starts])
