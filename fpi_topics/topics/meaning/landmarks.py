"""What a model keeps of the embeddings: landmarks among them, and the topics found around each."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fpi_topics.corpus.embeddings import check_embeddings
from fpi_topics.runtime.threads import one_blas_thread
from fpi_topics.topics.kernels.products import column_sums, softmax
from fpi_topics.topics.meaning.directions import (
    Frame,
    centres_of,
    find_frame,
    halve,
    held_out_cosines,
    spread_of,
    unit_embeddings,
)
from fpi_topics.topics.projection import sample_size
from fpi_topics.topics.weighting import in_sample

# The weight of embeddings that agree fully with the words. More would blur documents of several subjects.
MAX_WEIGHT = 0.75
# Agreement below this, or within this many standard errors of chance, is taken for none.
MIN_AGREEMENT, CHANCE_ERRORS = 0.1, 2.0
# Nats for each standard deviation of the cosines: in choosing a document's group, and in sharing it among
# the landmarks, where neighbours should have a say.
GROUP_SHARPNESS, LANDMARK_SHARPNESS = 3.5, 1.4


@dataclass(frozen=True, eq=False)
class Meaning:
    """How an embedding points to topics. `JointInference` reads it."""

    mean: np.ndarray  # (width,) float32; see `Frame`
    loud: np.ndarray  # (n_loud, width) float32, often with no rows
    landmarks: np.ndarray  # (n_landmarks, width) float32 directions, at most two for each fitted topic
    proportions: np.ndarray  # (n_landmarks, n_topics) float64: those of the documents around each landmark
    sharpness: float  # turns cosines to the landmarks into log weights
    weight: float  # the embedding's say in a document's proportions, from 0 to 1

    @property
    def width(self) -> int:
        return len(self.mean)

    def recombined(self, members: np.ndarray) -> Self:
        """The same for other topics. ``members`` (old x new) holds each old topic's part in each new one.

        Ones in one column merge topics, a row of zeros drops one, and a permutation reorders them.
        """
        proportions = self.proportions @ members + 1e-12
        return replace(self, proportions=proportions / proportions.sum(axis=1, keepdims=True))


def no_meaning(width: int, n_topics: int) -> Meaning:
    """That of embeddings without a say. It still knows their width."""
    zeros, even = np.zeros((1, width), np.float32), np.full((1, n_topics), 1 / n_topics)
    return Meaning(zeros[0], zeros[:0], zeros, even, 0.0, 0.0)


def estimate_meaning(proportions: np.ndarray, embeddings: np.ndarray, weight: float | None = None) -> Meaning:
    """Learn a `Meaning` from documents whose topics are known. Of many documents, a sample is read.

    Parameters
    ----------
    proportions : ndarray of shape (n_documents, n_topics)
        As the words alone give them: joint ones would agree with the embeddings just by having used them.
        A row of zeros leaves a document out, as one without a known word should be.
    embeddings : ndarray of shape (n_documents, width)
    weight : float, optional
        Keep this weight, in place of learning one.
    """
    embeddings = check_embeddings(embeddings, len(proportions))
    share = sample_size(proportions.shape[1]) / max(len(proportions), 1)
    rows = np.flatnonzero(in_sample(0, len(proportions), share) & proportions.any(axis=1))
    units = unit_embeddings(embeddings[rows])
    is_embedded = units.any(axis=1)
    if not is_embedded.any():
        return no_meaning(embeddings.shape[1], proportions.shape[1])
    units, known = units[is_embedded], proportions[rows[is_embedded]].astype(np.float32)
    with one_blas_thread():
        frame = find_frame(units, known)
        directions = frame.directions(units)
        weight = MAX_WEIGHT * agreement(directions, known) if weight is None else weight
        return find_landmarks(frame, directions, leading(known), known, weight)


def with_added_topics(
    meaning: Meaning, proportions: np.ndarray, embeddings: np.ndarray, added: list[int], n_earlier: int
) -> Meaning:
    """Give the topics ``added`` landmarks of their own, from a batch that may lack the other topics."""
    directions = Frame(meaning.mean, meaning.loud).directions(unit_embeddings(embeddings))
    is_used = directions.any(axis=1) & proportions.any(axis=1)
    directions, known = directions[is_used], proportions[is_used].astype(np.float32)
    with one_blas_thread():
        halves = halve(directions, leading(known))
        around = halves.T @ known
        is_new = np.isin(around.argmax(axis=1), added)
        landmarks = np.vstack([meaning.landmarks, centres_of(directions, halves[:, is_new])])
        nearness = softmax(meaning.sharpness * (directions @ landmarks.T))[:, : len(meaning.landmarks)]
        # An old landmark has its share of the earlier documents, and gains those of the batch around it.
        old = meaning.proportions * n_earlier / len(meaning.landmarks) + nearness.T @ known
    found = np.vstack([old, around[is_new]]) + 1e-12
    return replace(meaning, landmarks=landmarks, proportions=found / found.sum(axis=1, keepdims=True))


def agreement(directions: np.ndarray, proportions: np.ndarray) -> float:
    """How well the nearest centre foretells a document's topics: 0 by chance, and 1 if it names the first."""
    n_documents, n_topics = proportions.shape
    if n_topics == 1 or not n_documents:
        return 0.0
    nearest = held_out_cosines(directions, leading(proportions)).argmax(axis=1)
    shares = proportions.mean(axis=0, dtype=float)
    gains = proportions[np.arange(n_documents), nearest] - shares[nearest]
    most = (proportions.max(axis=1) - shares[proportions.argmax(axis=1)]).mean()
    found = (gains.mean() - CHANCE_ERRORS * gains.std() / np.sqrt(n_documents)) / max(most, 1e-9)
    return float(min(found, 1)) if found >= MIN_AGREEMENT else 0.0


def leading(proportions: np.ndarray) -> np.ndarray:
    """Memberships that favour a document's first topics, lest centres lean to what a topic is mixed with."""
    squares = proportions**2
    return squares / squares.sum(axis=1, keepdims=True)


def find_landmarks(
    frame: Frame, directions: np.ndarray, members: np.ndarray, proportions: np.ndarray, weight: float
) -> Meaning:
    """Halve each topic's ``members``, and average the ``proportions`` around the halves' centres."""
    if not weight:
        return no_meaning(len(frame.mean), proportions.shape[1])
    cosines = directions @ centres_of(directions, halve(directions, members)).T
    landmarks = centres_of(directions, softmax(GROUP_SHARPNESS / spread_of(cosines) * cosines))
    cosines = directions @ landmarks.T
    sharpness = LANDMARK_SHARPNESS / spread_of(cosines)
    nearness = softmax(sharpness * cosines)
    around = (nearness.T @ proportions / column_sums(nearness)[:, None]).astype(float) + 1e-12
    return Meaning(*frame, landmarks, around / around.sum(axis=1, keepdims=True), float(sharpness), weight)
