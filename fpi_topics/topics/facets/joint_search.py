"""The dedicated facet solver for text: all K facets at once, under each document's own tolerance."""

import logging
from dataclasses import dataclass
from functools import partial

import numpy as np

from fpi_topics.runtime.quasi_newton import minimise
from fpi_topics.runtime.threads import map_in_threads
from fpi_topics.topics.facets.heights import HeightModel, band_widths
from fpi_topics.topics.facets.starts import sparse_rotation, word_corners
from fpi_topics.topics.projection import Points, Projection

# The starts race on this many documents, and only the better one meets the whole sample.
RACE_SIZE, RACE_SIZE_PER_TOPIC = 3000, 30
# A round refits the height model and then moves the facets for this many quasi-Newton steps.
STEPS_PER_ROUND = 10
RACE_ROUNDS, FINAL_ROUNDS = 8, 3
# Rounds stop once one lowers the loss by less than this, in nats for each document and facet.
CONVERGED = 1e-3
# A start this ill-conditioned has two facets in the same place, and cannot be descended from.
MAX_CONDITION = 1e8

progress = logging.getLogger("fpi_topics.progress")


@dataclass(frozen=True)
class _Candidate:
    facets: np.ndarray
    model: HeightModel | None = None
    loss: float = np.inf


def search_facets(projection: Projection, sample: Points) -> np.ndarray:
    """The most crowded facets that bound a simplex, as unit rows of shape (n_topics, n_topics)."""
    progress.info("Searching for the facets")
    size = race_size(len(projection.to_words))
    few = Points(*(column[:size] for column in sample))

    def race(from_words: bool) -> _Candidate:
        start = word_corners(projection) if from_words else sparse_rotation(few.coordinates)
        if not np.linalg.cond(start) < MAX_CONDITION:
            return _Candidate(start)
        return _descend(_Candidate(unit_rows(start)), few, projection.noise_covariance, RACE_ROUNDS)

    best = min(map_in_threads(race, (False, True)), key=lambda candidate: candidate.loss)
    return _descend(best, sample, projection.noise_covariance, FINAL_ROUNDS).facets


def search_near(topics: np.ndarray, projection: Projection, sample: Points) -> np.ndarray:
    """The crowded facets near those of the simplex whose vertices are ``topics`` (topics x words)."""
    start = unit_rows(np.linalg.inv(topics @ projection.basis @ projection.whitening).T)
    return _descend(_Candidate(start), sample, projection.noise_covariance, n_rounds=1).facets


def race_size(n_topics: int) -> int:
    """The most documents that the starts race on."""
    return max(RACE_SIZE, RACE_SIZE_PER_TOPIC * n_topics)


def unit_rows(rows: np.ndarray) -> np.ndarray:
    """Facets scaled so that their heights have a root mean square of one."""
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def facet_loss(
    flat: np.ndarray, coordinates: np.ndarray, mean: np.ndarray, precisions: np.ndarray, model: HeightModel
) -> tuple[float, np.ndarray]:
    """Minus the mean log-likelihood of ``coordinates`` (n_topics x n_documents), and its gradient.

    The determinant keeps the facets apart, as the paper's margin does. The last term allows for the
    heights of a document summing to a constant, which would otherwise reward a facet at infinity, and so
    does the work of the paper's boundedness constraint.
    """
    rows = flat.reshape(len(coordinates), -1)
    norms = np.linalg.norm(rows, axis=1, keepdims=True)
    facets = rows / norms
    found = model.evaluate(facets.astype(np.float32) @ coordinates, precisions)
    n_documents, inverse = coordinates.shape[1], np.linalg.inv(facets)
    loss = -np.log(found.density, out=found.density).sum(axis=1).sum(dtype=float) / n_documents
    loss -= np.linalg.slogdet(facets)[1]
    gradient = found.slope @ coordinates.T / n_documents - inverse.T

    # Weighted by these masses, a document's heights sum to one.
    masses, mean_heights = mean @ inverse, facets @ mean
    bounded, variances = masses.clip(min=0), (1 - mean_heights**2).clip(min=1e-9)
    limited = bounded * mean_heights > 1
    bounded[limited] = 1 / mean_heights[limited]
    spread = bounded**2 @ variances + 1e-12
    loss -= np.log(spread) / 2
    gradient += np.outer(masses, inverse @ (bounded * variances * ~limited)) / spread
    gradient += np.outer(bounded**2 * (mean_heights + limited * bounded * variances), mean) / spread

    gradient -= facets * np.einsum("kj,kj->k", gradient, facets)[:, None]
    return float(loss), (gradient / norms).ravel()


def _descend(start: _Candidate, points: Points, noise_covariance: np.ndarray, n_rounds: int) -> _Candidate:
    coordinates = np.ascontiguousarray(points.coordinates.T)
    mean = coordinates.mean(axis=1, dtype=float)
    facets, model, loss = start.facets, start.model, np.inf
    for _ in range(n_rounds):
        widths = band_widths(facets, noise_covariance, points.noise)
        heights = facets.astype(np.float32) @ coordinates
        model = (model or HeightModel.initial(widths)).refitted(heights, widths)
        judge = partial(facet_loss, coordinates=coordinates, mean=mean, precisions=1 / widths, model=model)
        rows, reached = minimise(judge, facets.ravel(), STEPS_PER_ROUND, 2 * STEPS_PER_ROUND, tolerance=1e-6)
        facets, loss, earlier = unit_rows(rows.reshape(facets.shape)), reached, loss
        if abs(earlier - loss) < CONVERGED * len(facets):
            break
    return _Candidate(facets, model, loss)
