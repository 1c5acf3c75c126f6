"""Which documents show a topic best."""

import numpy as np

# A document of this many words gets half the credit of a long one: a short text is pure by accident.
HALF_CREDIT_LENGTH = 10.0
# So many times the documents wanted are sorted, unless copies fill that list and all have to be.
SHORTLIST = 10


def typicality(proportions: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Proportions (documents x topics) discounted for short documents; zero for empty ones."""
    return proportions * (lengths / (lengths + HALF_CREDIT_LENGTH))[:, None]


def most_typical(scores: np.ndarray, n_documents: int) -> np.ndarray:
    """Positions of the highest positive ``scores``, best first. Of copies, which tie, the first is kept."""
    best = np.flatnonzero(scores > 0)
    if len(best) > SHORTLIST * n_documents:
        shortlist = np.flatnonzero(
            scores >= np.partition(scores[best], -SHORTLIST * n_documents)[-SHORTLIST * n_documents]
        )
        best = shortlist if len(np.unique(scores[shortlist])) >= n_documents else best
    return best[np.unique(-scores[best], return_index=True)[1][:n_documents]]
