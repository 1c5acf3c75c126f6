"""Which documents show a topic best."""

import numpy as np

# A document of this many words gets half the credit of a long one: a short text is pure by accident.
HALF_CREDIT_LENGTH = 10.0


def typicality(proportions: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Proportions (documents x topics) discounted for short documents; zero for empty ones."""
    return proportions * (lengths / (lengths + HALF_CREDIT_LENGTH))[:, None]


def most_typical(scores: np.ndarray, n_documents: int) -> np.ndarray:
    """Positions of the highest positive ``scores``, best first. Of copies, which tie, the first is kept."""
    falling, first = np.unique(-scores, return_index=True)
    return first[falling < 0][:n_documents]
