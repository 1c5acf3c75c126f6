"""Each document's topic proportions, given the topics, its counts and its embedding."""

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.embeddings import check_embeddings, chunks
from fpi_topics.topics.inference import Inference
from fpi_topics.topics.meaning.directions import Frame, unit_embeddings
from fpi_topics.topics.meaning.landmarks import Meaning

# The words give up this share of the embedding's weight, since both come from one text. At 1 the result would
# be flatter than the words' own. Saved models transform by this, so it belongs to the file format.
OVERLAP = 0.7


class JointInference:
    """A function from counts and embeddings to proportions. Rows never affect each other.

    The result is the product of powers of the words' proportions and of those around the nearest landmarks.
    A document whose embedding is all zeros is placed by its words, and one without a known word by its
    embedding. With neither, it gets the default of ``words``.
    """

    def __init__(self, words: Inference, meaning: Meaning) -> None:
        self.words, self.meaning = words, meaning
        self._frame, self._landmarks = Frame(meaning.mean, meaning.loud), meaning.landmarks.T.astype(float)

    def __call__(self, counts: sp.csr_matrix, embeddings: np.ndarray) -> np.ndarray:
        """Proportions of shape (n_documents, n_topics); rows sum to one."""
        embeddings = check_embeddings(embeddings, counts.shape[0], self.meaning.width)
        proportions = self.words(counts)
        if not self.meaning.weight:
            return proportions
        has_words = (self.words.lengths(counts) > 0)[:, None]
        powers = np.where(has_words, self.meaning.weight, 1)
        word_powers = has_words * (1 - OVERLAP * self.meaning.weight)
        for rows in chunks(len(embeddings), max(self._landmarks.shape)):
            directions = self._frame.directions(unit_embeddings(embeddings[rows]))
            joint = proportions[rows] ** word_powers[rows] * self._around(directions) ** powers[rows]
            joint /= joint.sum(axis=1, keepdims=True)
            np.copyto(proportions[rows], joint, where=directions.any(axis=1, keepdims=True))
        return proportions

    def _around(self, directions: np.ndarray) -> np.ndarray:
        scores = self.meaning.sharpness * (directions @ self._landmarks)
        nearness = np.exp(scores - scores.max(axis=1, keepdims=True))
        # BLAS rounds one row otherwise than many. Dropping the last digits makes them equal again.
        return (nearness @ self.meaning.proportions).astype(np.float32).astype(float)
